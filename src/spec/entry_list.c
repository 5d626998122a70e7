#include "spec/entry_list.h"

#include "io/dictionary.h"
#include "io/number.h"
#include "spec/data.h"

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

/* places[k] is where the id k lies along an axis. Of equal names, the first counts. */
static bool match_ids(const Labels *ids, const Labels *axis, Index side, Arena *scratch,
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
static Labels *locate(Index count, const double *codes, const Labels *ids, const Labels *axis,
                      Index side, Arena *arena, const Index **located) {
    Arena scratch = arena_create(arena->error);
    Index *places = ARENA_NEW(&scratch, Index, ids->count), *found = ARENA_NEW(arena, Index, count);
    Labels *spelled = labels_create(count, ids->title, arena);
    bool ok = places && found && spelled && match_ids(ids, axis, side, &scratch, places);
    for (Index k = 0; ok && k < count; k++) {
        found[k] = places[(Index)codes[k]];
        spelled->names[k] = ids->names[(Index)codes[k]];
    }
    arena_free(&scratch);
    *located = found;
    return ok ? spelled : NULL;
}

static bool warn_of_strangers(Builder *builder, const char *key, const EntryList *list) {
    Index strangers = 0, first = NONE;
    for (Index k = 0; k < list->count; k++)
        if ((list->rows[k] == NONE || list->columns[k] == NONE) && strangers++ == 0)
            first = k;
    return strangers == 0 ||
           warnings_add(&builder->problem->warnings,
                        "%s: %" PRI_INDEX " of %" PRI_INDEX " entries have an id that the data "
                        "lacks; the first is (%.40s, %.40s)",
                        key, strangers, list->count, list->ids->names[first],
                        list->ids->inner->names[first]);
}

bool entry_list_read(Builder *builder, const char *key, Shape shape, Legend legend,
                     EntryList *list) {
    const Array *array = data_read_array(builder, json_member(builder->root, key), DATA_LIST);
    if (!array)
        return false;
    Index count = array->matrix.shape.rows;
    double *codes = array->matrix.values;
    *list = (EntryList){.count = count};
    Labels *rows = locate(count, codes, array->legend.rows, legend.rows, shape.rows, builder->arena,
                          &list->rows);
    if (!rows || !(rows->inner = locate(count, codes + count, array->legend.columns, legend.columns,
                                        shape.cols, builder->arena, &list->columns)))
        return false;
    list->ids = rows;
    if (array->matrix.shape.cols > 2)
        list->values = matrix_view((Shape){count, 1}, codes + 2 * count);
    return warn_of_strangers(builder, key, list);
}
