#include "problem/entry_list.h"

#include "io/dictionary.h"
#include "io/number.h"
#include "problem/data.h"

#include <string.h>

bool data_is_triplets(const cJSON *node) {
    const cJSON *triplets = cJSON_IsObject(node) ? json_member(node, "triplets") : NULL;
    return triplets && !cJSON_IsFalse(triplets);
}

static Index place_by_number(const char *id, Index side) {
    Index number;
    const char *end = number_scan_natural(id, &number);
    return end && !*end && number >= 1 && number <= side ? number - 1 : NONE;
}

bool labels_locate(const Labels *ids, const Labels *axis, Index side, Arena *scratch,
                   Index *places) {
    Dictionary known = {.pool.arena = scratch};
    for (Index k = 0; k < ids->count; k++) {
        places[k] = axis ? NONE : place_by_number(ids->names[k], side);
        if (dictionary_add(&known, ids->names[k], strlen(ids->names[k])) == NONE)
            return false;
    }
    for (Index at = axis ? axis->count - 1 : NONE; at >= 0; at--) {
        Index k = dictionary_find(&known, axis->names[at]);
        if (k != NONE)
            places[k] = at;
    }
    return true;
}

/* One side of a list, which gives each entry's id as its place among `ids`. */
static Labels *locate(const Matrix *list, Index column, const Labels *ids, const Labels *axis,
                      Index side, Arena *arena, const Index **located) {
    Index count = list->shape.rows, parts = shape_parts(list->shape);
    Arena scratch = arena_create(arena->error);
    Index *places = ARENA_NEW(&scratch, Index, ids->count), *found = ARENA_NEW(arena, Index, count);
    Labels *spelled = labels_create(count, ids->title, arena);
    bool ok = places && found && spelled && labels_locate(ids, axis, side, &scratch, places);
    for (Index k = 0; ok && k < count; k++) {
        Index code = (Index)list->values[(k + column * count) * parts];
        found[k] = places[code];
        spelled->names[k] = ids->names[code];
    }
    arena_free(&scratch);
    *located = found;
    return ok ? spelled : NULL;
}

static bool check_whole_list(ProblemTree *tree, const cJSON *node) {
    const DataSelection *s = &data_file_of(tree, node)->source.selection;
    return !(s->rows.items || s->columns.items || s->except.items) ||
           refuse(tree, node,
                  "these triplets are a list, to be taken whole; remove rows, columns and except");
}

/* Triplets that were read as a matrix have lost their order, and are read again. */
static const Array *read_as_list(Builder *builder, const cJSON *node) {
    const DataFile *file = data_file_of(builder->tree, node);
    if (!file->was_read || file->source.as_list)
        return check_whole_list(builder->tree, node) ? data_read_array(builder, node, DATA_LIST)
                                                     : NULL;
    DataSource source = file->source;
    source.as_list = true;
    Array *array = ARENA_NEW(builder->arena, Array, 1);
    Warnings told_before = {.arena = builder->arena};
    return array && read_array(&source, builder->arena, &told_before, array) ? array : NULL;
}

static bool share_a_title(const Labels *ids, const Labels *axis) {
    return axis && ids->title && axis->title && strcmp(ids->title, axis->title) == 0;
}

static int count_shared_titles(Legend ids, Legend wanted) {
    return share_a_title(ids.rows, wanted.rows) + share_a_title(ids.columns, wanted.columns);
}

bool ids_are_transposed(const DataSelection *selection, Legend ids, Legend wanted) {
    int straight = count_shared_titles(ids, wanted);
    int crossed = count_shared_titles(legend_transposed(ids), wanted);
    return selection->triplets.count == 0 && straight != crossed ? crossed > straight
                                                                 : selection->transpose;
}

bool entry_list_read(Builder *builder, const char *key, Shape shape, Legend legend,
                     EntryList *list) {
    const cJSON *node = json_member(builder->root, key);
    const Array *array = read_as_list(builder, node);
    if (!array)
        return false;
    Shape listed = array->matrix.shape;
    Index count = listed.rows;
    *list = (EntryList){.count = count};
    bool transposed = ids_are_transposed(&data_file_of(builder->tree, node)->source.selection,
                                         array->legend, legend);
    Legend ids = transposed ? legend_transposed(array->legend) : array->legend;
    Labels *rows = locate(&array->matrix, transposed, ids.rows, legend.rows, shape.rows,
                          builder->arena, &list->rows);
    if (!rows || !(rows->inner = locate(&array->matrix, !transposed, ids.columns, legend.columns,
                                        shape.cols, builder->arena, &list->columns)))
        return false;
    list->ids = rows;
    Shape column = shape_resized(listed, count, 1);
    if (listed.cols > 2)
        list->values = matrix_view(column, array->matrix.values + 2 * shape_doubles(column));
    return true;
}
