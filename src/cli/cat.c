/* falc cat: a matrix as rows of text, or converted to another format. */
#include "cli/command.h"
#include "cli/messages.h"
#include "cli/result.h"
#include "io/path.h"
#include "io/read.h"
#include "io/write.h"
#include "spec/data_source.h"

#include <ctype.h>
#include <string.h>

enum { OUTPUT };

static const Option OPTIONS[] = {
    [OUTPUT] = {'o', "output", "FILE",
                "write FILE in the format of its extension: .mat, .mtx, .mtx.gz, .npy, .csv, .tsv, "
                ".txt or .dat"},
};

/* A variable keeps its name, and s.field becomes field; anything else is called X. */
static const char *name_to_write(const char *variable) {
    const char *dot = variable ? strrchr(variable, '.') : NULL, *name = dot ? dot + 1 : variable;
    return name && isalpha((unsigned char)name[0]) && !strpbrk(name, "({") ? name : "X";
}

static bool cat(const char *data, const char *output, Arena *arena) {
    DataSource typed = {0}, source = {0};
    if (!data_source_parse(data, arena, &typed) || !result_source_parse(data, arena, &source))
        return false;
    if (output && path_same_file(source.path, output))
        return fail_input(arena->error, "%s is the input; give -o another file", output);

    Warnings warnings = {.arena = arena};
    Array array;
    if (!read_array(&source, arena, &warnings, &array))
        return false;
    message_warnings(NULL, &warnings);
    if (!output || strcmp(output, "-") == 0)
        return write_rows(stdout, &(NamedMatrix){.matrix = array.matrix}, arena);
    NamedMatrix variable = {.name = name_to_write(typed.variable), .matrix = array.matrix};
    return write_matrix(output, &variable, arena);
}

static ExitCode run(const Arguments *arguments, Arena *arena) {
    bool done = cat(arguments->operands[0], option_text(arguments, OUTPUT), arena);
    return done ? EXIT_OK : report_failure(arena->error);
}

const Command COMMAND_CAT = {
    .name = "cat",
    .operand = "DATA",
    .summary = "print a matrix as rows, or convert it",
    .description = "Print a matrix as tab-separated rows, each number with the digits that read "
                   "back exactly. DATA is a file, file.mat:variable, RESULT:variable for a result "
                   "folder, or - for stdin.",
    .options = OPTIONS,
    .option_count = COUNT_OF(OPTIONS),
    .run = run,
};
