/* falc cat: a matrix as rows of text, or converted to another format. */
#include "cli/destination.h"
#include "cli/messages.h"
#include "cli/operand.h"

#include <ctype.h>
#include <string.h>

static const Option OPTIONS[] = {OPTIONS_OF_DESTINATION};

/* A variable keeps its name, and s.field becomes field; anything else is called X. */
static const char *name_to_write(const char *variable) {
    const char *dot = variable ? strrchr(variable, '.') : NULL, *name = dot ? dot + 1 : variable;
    for (const char *c = name; c && *c; c++)
        if (!isalnum((unsigned char)*c) && *c != '_')
            return "X";
    return name && isalpha((unsigned char)name[0]) ? name : "X";
}

static bool cat(const Arguments *arguments, Arena *arena) {
    Operand data;
    Destination to;
    if (!operand_parse(arguments->operands[0], arena, &data) ||
        !destination_parse(arguments, data.source.path, data.result ? data.name : NULL,
                           arena->error, &to))
        return false;
    Warnings warnings = {.arena = arena};
    Array array;
    if (!operand_read(&data, to.labelled || to.is_video || to.shading.as_mask, arena, &warnings,
                      &array))
        return false;
    message_warnings(NULL, &warnings);
    return destination_write(&to, name_to_write(data.name), array, arena);
}

static ExitCode run(const Arguments *arguments, Arena *arena) {
    return cat(arguments, arena) ? EXIT_OK : report_failure(arena->error);
}

const Command COMMAND_CAT = {
    .name = "cat",
    .operand = "DATA",
    .summary = "print a matrix as rows, or convert it",
    .description = "Print a matrix as tab-separated rows, each number with the digits that read "
                   "back exactly. DATA is a file, file.mat:variable, table.csv:column, "
                   "RESULT:variable for a result folder, - for stdin, or a JSON object as in a "
                   "problem, such as {\"file\": \"t.csv\", \"rows\": [\"1:10\"]}.",
    .options = OPTIONS,
    .option_count = COUNT_OF(OPTIONS),
    .run = run,
};
