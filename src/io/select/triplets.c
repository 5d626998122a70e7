/* A list of row id, column id and value becomes a sparse matrix, whose labels are the ids. */
#include "io/read/entries.h"
#include "io/select/coded.h"
#include "io/table/cell.h"

#include <math.h>

enum { ROW, COLUMN, VALUE };

static const Labels *settle_ids(const ColumnChoice *choice, Index side, Arena *arena,
                                Array *array) {
    Labels *ids = coded_settle(choice->words[side], ORDER_OF_PEOPLE, arena, &array->matrix, side);
    if (ids && array->legend.columns)
        ids->title = array->legend.columns->names[side];
    return ids;
}

/* Without values, each entry is 1. */
static bool gather(const Matrix *list, Legend ids, Arena *arena, Matrix *sparse) {
    Index count = list->shape.rows, parts = shape_parts(list->shape), rows = ids.rows->count;
    if (!matrix_create_sparse(shape_resized(list->shape, rows, ids.columns->count), count, arena,
                              sparse))
        return false;
    for (Index k = 0; k < count; k++) {
        sparse->positions[k] = (Index)list->values[(k + ROW * count) * parts] +
                               (Index)list->values[(k + COLUMN * count) * parts] * rows;
        if (list->shape.cols > VALUE)
            entry_copy(parts, list->values, k + VALUE * count, sparse->values, k);
        else
            sparse->values[k * parts] = 1;
    }
    return true;
}

static bool check_ids(Reader *reader, const Matrix *list) {
    Index count = list->shape.rows, parts = shape_parts(list->shape);
    for (Index k = 0; k < VALUE * count; k++)
        if (isnan(list->values[k * parts]))
            return reader_fail(reader,
                               "triplet %" PRI_INDEX " lacks its %s id; add it, or remove "
                               "the entry",
                               k % count + 1, k < count ? "row" : "column");
    return true;
}

/* Any word may be an id, so the line stays. */
static bool warn_of_total(Reader *reader, const Matrix *list, const Labels *ids) {
    Index last = list->shape.rows - 1;
    const char *id =
        last > 0 ? ids->names[(Index)list->values[last * shape_parts(list->shape)]] : "";
    return !cell_names_a_total((Cell){.begin = id, .end = id + strlen(id)}) ||
           reader_warn(reader,
                       "read the last line, '%s', as an entry; if it is a footer, remove it", id);
}

bool triplets_decode(Reader *reader, const ColumnChoice *choice, Arena *arena, Array *array) {
    if (!check_ids(reader, &array->matrix))
        return false;
    Legend ids = {.rows = settle_ids(choice, ROW, arena, array),
                  .columns = settle_ids(choice, COLUMN, arena, array)};
    if (!ids.rows || !ids.columns || !warn_of_total(reader, &array->matrix, ids.rows))
        return false;
    array->legend = ids;
    if (reader->source->as_list)
        return true;
    Matrix sparse;
    if (!gather(&array->matrix, ids, arena, &sparse))
        return false;
    array_replace(array, sparse, arena);
    return entries_settle_labelled(reader, ids, arena, &array->matrix);
}
