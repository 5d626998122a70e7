/* A command is a table of options and a function. The parser and the help both read the table. */
#ifndef FALC_CLI_COMMAND_H
#define FALC_CLI_COMMAND_H

#include "cli/exit_code.h"
#include "linalg/matrix.h"

typedef struct {
    char letter;       /* the short form, or 0 */
    const char *name;  /* the long form */
    const char *value; /* what the help calls its value, or NULL for a flag */
    const char *help;
} Option;

/* main acts on this one, for every command that lists it. */
#define OPTION_QUIET                                                                               \
    { 'q', "quiet", NULL, "nothing on stderr but errors" }

typedef struct {
    Index option;      /* its row in the command's table */
    const char *value; /* "" for a flag */
} GivenOption;

typedef struct Command Command;

typedef struct {
    const Command *command;
    GivenOption *given; /* in the order typed */
    char **operands;
    Index given_count, operand_count;
    bool wants_help, wants_quiet;
} Arguments;

struct Command {
    const char *name;
    const char *operand; /* as the usage line shows it; the command needs exactly one ... */
    bool takes_several;  /* ... or at least one */
    const char *optional_operand; /* a second one that it may be given, or NULL */
    const char *summary;          /* one line for `falc --help` */
    const char *description;      /* paragraphs, which the help wraps */
    const Option *options;        /* --help is implied */
    Index option_count;
    bool uses_blas;
    ExitCode (*run)(const Arguments *arguments, Arena *arena);
};

extern const Command COMMAND_SOLVE, COMMAND_CHECK, COMMAND_VERIFY, COMMAND_APPLY, COMMAND_GENERATE,
    COMMAND_INFO, COMMAND_CAT, COMMAND_PLOT;

/* argv[0] is the command's name. */
bool arguments_parse(const Command *command, int argc, char **argv, Arena *arena,
                     Arguments *arguments);

/* The value last given to the option in that row, or NULL. */
const char *option_text(const Arguments *arguments, Index option);

/* Up to this, a double holds every whole number. */
#define MAX_OPTION_INTEGER ((INT64_C(1) << 53) - 1)

/* These leave *value alone if the option was not given; a bad value's error names the option. */
bool option_integer(const Arguments *arguments, Index option, Index least, Index most, Error *error,
                    Index *value);
bool option_number(const Arguments *arguments, Index option, Error *error, double *value);
bool option_shape(const Arguments *arguments, Index option, Error *error, Shape *value);

#endif
