/* falc info: the variables of a data file. */
#include "cli/command.h"
#include "cli/escape.h"
#include "cli/messages.h"
#include "cli/operand.h"
#include "io/path.h"
#include "io/read.h"

#include <string.h>
#include <unistd.h>

enum { NAME, SHAPE, CLASS, STORED, MISSING, COLUMNS };

typedef struct {
    const char *cells[COLUMNS];
} InfoRow;

static const char *shape_text(const Axes *axes, Arena *arena) {
    const char *text = axes->count ? "" : "-";
    for (int i = 0; text && i < axes->count; i++)
        text = arena_format(arena, "%s%s%" PRI_INDEX, text, i ? "x" : "", axes->sizes[i]);
    return text;
}

static InfoRow describe(const ContentsEntry *entry, const char *path, Arena *arena) {
    return (InfoRow){{
        [NAME] = entry->name[0] ? entry->name : path_name(path),
        [SHAPE] = shape_text(&entry->axes, arena),
        [CLASS] = arena_format(arena, "%s%s%s", entry->sparse ? "sparse " : "",
                               entry->complex ? "complex " : "", entry->class_name),
        [STORED] = entry->readable ? arena_format(arena, "%" PRI_INDEX, entry->stored) : "NaN",
        [MISSING] = entry->readable ? arena_format(arena, "%" PRI_INDEX, entry->missing) : "NaN",
    }};
}

/* Aligned for a reader, tab-separated for a program. */
static void print_table(const InfoRow *rows, Index count, bool aligned) {
    Index widths[COLUMNS] = {0};
    for (Index i = 0; i < count; i++)
        for (int column = 0; column < COLUMNS; column++)
            widths[column] = index_max(widths[column], (Index)strlen(rows[i].cells[column]));
    for (Index i = 0; i < count; i++)
        for (int column = 0; column < COLUMNS; column++) {
            const char *cell = rows[i].cells[column];
            escape_write(cell, DIALECT_PLAIN, stdout);
            if (column + 1 < COLUMNS && aligned)
                printf("%*s", (int)(widths[column] + 2 - (Index)strlen(cell)), "");
            else
                putchar(column + 1 < COLUMNS ? '\t' : '\n');
        }
}

static bool list(const Operand *data, Arena *arena, Warnings *warnings, Contents *contents) {
    if (!data->result ||
        (data->format != FORMAT_CSV && selection_is_blank(&data->source.selection)))
        return read_contents(&data->source, arena, warnings, contents);
    /* Only the result as a whole knows of its labels. */
    Array array;
    *contents = (Contents){ARENA_NEW(arena, ContentsEntry, 1), 1};
    if (!contents->entries || !operand_read(data, false, arena, warnings, &array))
        return false;
    *contents->entries = (ContentsEntry){.name = data->name, .class_name = "double"};
    contents_describe(&array, contents->entries);
    return true;
}

static bool info(const char *text, Arena *arena) {
    Operand data;
    Warnings warnings = {.arena = arena};
    Contents contents;
    if (!operand_parse(text, arena, &data) || !list(&data, arena, &warnings, &contents))
        return false;
    message_warnings(NULL, &warnings);

    InfoRow *rows = ARENA_NEW(arena, InfoRow, contents.count + 1);
    if (!rows)
        return false;
    rows[0] = (InfoRow){{"name", "shape", "class", "stored", "missing"}};
    for (Index i = 0; i < contents.count; i++)
        rows[i + 1] = describe(&contents.entries[i], data.source.path, arena);
    if (arena->exhausted)
        return false;
    print_table(rows, contents.count + 1, isatty(STDOUT_FILENO));
    return true;
}

static ExitCode run(const Arguments *arguments, Arena *arena) {
    return info(arguments->operands[0], arena) ? EXIT_OK : report_failure(arena->error);
}

const Command COMMAND_INFO = {
    .name = "info",
    .operand = "FILE",
    .summary = "list the variables of a data file",
    .description = "List the variables of a data file, struct fields and cells included: name, "
                   "shape, class, stored entries, and how many of those are missing (NaN). The "
                   "table is tab-separated unless stdout is a terminal. FILE may be any DATA that "
                   "'falc cat' takes.",
    .run = run,
};
