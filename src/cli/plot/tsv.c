#include "cli/plot/tsv.h"

#include "io/number.h"
#include "io/path.h"
#include "io/text.h"

#include <string.h>

/* The cell after this one on its line, or NULL. */
static const char *next_cell(const char *cell) {
    cell += strcspn(cell, "\t\n");
    return *cell == '\t' ? cell + 1 : NULL;
}

bool tsv_read(const char *folder, const char *file, Arena *arena, Tsv *tsv) {
    Text text;
    *tsv = (Tsv){.path = path_join(folder, file, arena)};
    if (!tsv->path || !text_read(tsv->path, arena, &text))
        return false;
    tsv->body = text_next_line(text.chars);
    for (const char *line = tsv->body; *line; line = text_next_line(line))
        tsv->rows++;
    for (const char *cell = text.chars; cell; cell = next_cell(cell))
        tsv->columns++;
    tsv->names = ARENA_NEW(arena, const char *, tsv->columns);
    const char *cell = text.chars;
    for (Index j = 0; tsv->names && cell; j++, cell = next_cell(cell))
        if (!(tsv->names[j] = arena_format(arena, "%.*s", (int)strcspn(cell, "\t\n"), cell)))
            return false;
    return tsv->names != NULL;
}

Index tsv_find(const Tsv *tsv, const char *name) {
    for (Index j = 0; j < tsv->columns; j++)
        if (strcmp(tsv->names[j], name) == 0)
            return j;
    return NONE;
}

bool tsv_column(const Tsv *tsv, Index column, Error *error, double *values) {
    const char *line = tsv->body, *cell = column == NONE ? NULL : line;
    for (Index i = 0; cell && i < tsv->rows; i++, line = text_next_line(line)) {
        cell = line;
        for (Index j = 0; cell && j < column; j++)
            cell = next_cell(cell);
        const char *end = cell ? number_scan(cell, '.', &values[i]) : NULL;
        if (cell && (!end || !strchr("\t\n", *end))) /* "infeasible" starts as Inf does */
            values[i] = strncmp(cell, "optimal", strlen("optimal")) == 0;
    }
    return cell || fail_input(error, "%s is not as 'falc solve' wrote it; solve again", tsv->path);
}
