#include "cli/command.h"

#include "problem/spelling.h"

#include <getopt.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* What getopt_long returns: an operand, and the long form of the option in row 0. */
enum { CODE_OPERAND = 1, CODE_FIRST_ROW = 256 };

/* The command's table in the two forms that getopt_long reads. */
typedef struct {
    char *letters;
    struct option *names;
} GetoptTables;

static bool syntax_create(const Command *command, Arena *arena, GetoptTables *syntax) {
    syntax->letters = ARENA_NEW(arena, char, 2 * command->option_count + 4);
    syntax->names = ARENA_NEW(arena, struct option, command->option_count + 2);
    if (!syntax->letters || !syntax->names)
        return false;
    /* "-" keeps the words in order, whatever POSIXLY_CORRECT says; ":" leaves messages to us. */
    char *letter = stpcpy(syntax->letters, "-:h");
    for (Index row = 0; row < command->option_count; row++) {
        const Option *option = &command->options[row];
        syntax->names[row] =
            (struct option){option->name, option->value != NULL, NULL, CODE_FIRST_ROW + (int)row};
        if (option->letter)
            *letter++ = option->letter;
        if (option->letter && option->value)
            *letter++ = ':';
    }
    syntax->names[command->option_count] = (struct option){"help", no_argument, NULL, 'h'};
    return true;
}

/* -1 if the code is no option's. */
static Index row_of_code(const Command *command, int code) {
    for (Index row = 0; code && row < command->option_count; row++)
        if (code == CODE_FIRST_ROW + row || code == command->options[row].letter)
            return row;
    return -1;
}

static bool refuse_option(const Command *command, const char *word, Error *error) {
    Index row = row_of_code(command, optopt);
    if (row >= 0) {
        const Option *option = &command->options[row];
        if (!option->value)
            return fail_input(error, "--%s takes no value", option->name);
        return fail_input(error, "--%s needs a value: --%s %s", option->name, option->name,
                          option->value);
    }
    char typed[64];
    snprintf(typed, sizeof typed, "%.*s", (int)strcspn(word, "="), word);
    Speller speller = {.typed = typed + strspn(typed, "-")};
    for (row = 0; row < command->option_count; row++)
        speller_offer(&speller, command->options[row].name);
    if (speller.nearest && speller.distance <= index_min(2, (Index)strlen(speller.typed) - 1))
        return fail_input(error, "%s has no option '%s'; did you mean --%s?", command->name, typed,
                          speller.nearest);
    return fail_input(error, "%s has no option '%s'; see 'falc %s --help'", command->name, typed,
                      command->name);
}

static bool check_operands(const Arguments *arguments, Error *error) {
    const Command *command = arguments->command;
    if (arguments->operand_count == 0)
        return fail_input(error, "%s needs %s; see 'falc %s --help'", command->name,
                          command->operand, command->name);
    if (command->optional_operand)
        return arguments->operand_count <= 2 ||
               fail_input(error, "%s takes %s and one %s, but '%s' is a third", command->name,
                          command->operand, command->optional_operand, arguments->operands[2]);
    if (arguments->operand_count > 1 && !command->takes_several)
        return fail_input(error, "%s takes one %s, but '%s' is a second", command->name,
                          command->operand, arguments->operands[1]);
    return true;
}

bool arguments_parse(const Command *command, int argc, char **argv, Arena *arena,
                     Arguments *arguments) {
    Index most_options = argc;
    for (int i = 0; i < argc; i++) /* -qv is two options in one word */
        most_options += argv[i][0] == '-' ? (Index)strlen(argv[i]) : 0;
    *arguments = (Arguments){.command = command,
                             .given = ARENA_NEW(arena, GivenOption, most_options),
                             .operands = ARENA_NEW(arena, char *, argc)};
    GetoptTables syntax;
    if (arena->exhausted || !syntax_create(command, arena, &syntax))
        return false;

    for (int code, word = optind;
         (code = getopt_long(argc, argv, syntax.letters, syntax.names, NULL)) != -1;
         word = optind) {
        Index row = row_of_code(command, code);
        arguments->wants_quiet |= row >= 0 && command->options[row].letter == 'q';
        if (code == CODE_OPERAND)
            arguments->operands[arguments->operand_count++] = optarg;
        else if (code == 'h')
            arguments->wants_help = true;
        else if (row < 0)
            return refuse_option(command, argv[word], arena->error);
        else if (optarg && !*optarg)
            return fail_input(arena->error, "--%s is empty; give it a %s",
                              command->options[row].name, command->options[row].value);
        else
            arguments->given[arguments->given_count++] = (GivenOption){row, optarg ? optarg : ""};
    }
    while (optind < argc)
        arguments->operands[arguments->operand_count++] = argv[optind++];
    return arguments->wants_help || check_operands(arguments, arena->error);
}

const char *option_text(const Arguments *arguments, Index option) {
    for (Index i = arguments->given_count - 1; i >= 0; i--)
        if (arguments->given[i].option == option)
            return arguments->given[i].value;
    return NULL;
}

bool option_number(const Arguments *arguments, Index option, Error *error, double *value) {
    const char *text = option_text(arguments, option);
    if (!text)
        return true;
    char *end;
    double number = strtod(text, &end);
    if (*end || !isfinite(number))
        return fail_input(error, "--%s: '%s' is not a number such as 0.5 or 1e-4",
                          arguments->command->options[option].name, text);
    *value = number;
    return true;
}

bool option_integer(const Arguments *arguments, Index option, Index least, Index most, Error *error,
                    Index *value) {
    const char *text = option_text(arguments, option);
    if (!text)
        return true;
    char *end;
    double number = strtod(text, &end); /* so that 1e4 will do */
    if (*end || number != trunc(number) || number < (double)least || number > (double)most)
        return fail_input(error,
                          "--%s: '%s' is not a whole number from %" PRI_INDEX " to %" PRI_INDEX,
                          arguments->command->options[option].name, text, least, most);
    *value = (Index)number;
    return true;
}

/* As 144x192 */
bool option_shape(const Arguments *arguments, Index option, Error *error, Shape *value) {
    const char *text = option_text(arguments, option);
    if (!text)
        return true;
    char *end;
    *value = (Shape){strtoll(text, &end, 10), 0};
    if (*end == 'x' || *end == 'X')
        value->cols = strtoll(end + 1, &end, 10);
    return (!*end && shape_short_side(*value) >= 1 &&
            index_max(value->rows, value->cols) <= MAX_DIMENSION) ||
           fail_input(error, "--%s: '%s' is not ROWSxCOLS, such as 144x192",
                      arguments->command->options[option].name, text);
}
