#include "problem/folds.h"

#include "linalg/entry.h"
#include "problem/data.h"
#include "problem/entry_list.h"
#include "problem/legends.h"

#include <math.h>
#include <stdlib.h>

static bool deal(Builder *builder, const cJSON *node, const Samples *samples, Folds *folds) {
    folds->count = (Index)node->valuedouble;
    if (folds->count > samples->count)
        return refuse(builder->tree, node,
                      "is %" PRI_INDEX " but there are only %" PRI_INDEX " %s; take fewer folds",
                      folds->count, samples->count, samples->name);
    folds_deal(folds, builder->problem->settings.seed);
    return true;
}

/* The place of a mark among the distinct ones so far, which a new one joins. NONE if too many. */
static Index find_mark(double mark, double *distinct, Index *count) {
    Index fold = 0;
    while (fold < *count && distinct[fold] != mark)
        fold++;
    if (fold == MAX_LIST_LENGTH)
        return NONE;
    distinct[fold] = mark;
    *count = index_max(*count, fold + 1);
    return fold;
}

/* The mark of sample k is at places[k], or at k if there are no places. */
static bool group(Builder *builder, const cJSON *node, const Samples *samples, const Matrix *marks,
                  const Index *places, Folds *folds) {
    double *distinct = arena_doubles(builder->arena, MAX_LIST_LENGTH);
    if (!distinct)
        return false;
    for (Index k = 0; k < samples->count; k++) {
        double mark = matrix_entry(marks, places ? places[k] : k);
        if (isnan(mark))
            return refuse(builder->tree, node, "has a missing value; each of the %s needs a fold",
                          samples->name);
        if ((folds->of_sample[k] = find_mark(mark, distinct, &folds->count)) == NONE)
            return refuse(builder->tree, node,
                          "has over %d different values; give the %s of a fold one value",
                          MAX_LIST_LENGTH, samples->name);
    }
    return folds->count > 1 ||
           refuse(builder->tree, node, "has one value only; cross-validation needs two folds");
}

static int compare_positions(const void *a, const void *b) {
    return (*(const Index *)a > *(const Index *)b) - (*(const Index *)a < *(const Index *)b);
}

/* The line that gives each sample, and how many lines there are. NULL on failure. */
static Index *find_lines(Builder *builder, const Samples *samples, Index *count) {
    EntryList list;
    Index *lines = ARENA_NEW(builder->arena, Index, samples->count);
    if (!lines || !entry_list_read(builder, samples->list, samples->shape,
                                   legend_of_key(builder, samples->list), &list))
        return NULL;
    for (Index line = 0; samples->positions && line < list.count; line++) {
        Index position = list.rows[line] + list.columns[line] * samples->shape.rows;
        const Index *found = bsearch(&position, samples->positions, (size_t)samples->count,
                                     sizeof position, compare_positions);
        if (found && list.rows[line] != NONE && list.columns[line] != NONE)
            lines[found - samples->positions] = line;
    }
    *count = list.count;
    return lines;
}

/* A column of words was read as 0/1 columns. The mark is the place of a row's 1, or 0. */
static bool join_categories(Arena *arena, Matrix *marks) {
    Matrix columns = *marks;
    Index rows = columns.shape.rows;
    if (!matrix_create((Shape){rows, 1}, arena, marks))
        return false;
    for (Index k = 0; k < columns.count; k++) {
        Index position = matrix_position(&columns, k), place = position / rows + 1;
        marks->values[position % rows] += (double)place * columns.values[k];
    }
    return true;
}

static bool read_marks(Builder *builder, const cJSON *node, const Samples *samples, Folds *folds) {
    const Array *array = data_read_array(builder, node, DATA_SAMPLES);
    if (!array)
        return false;
    Matrix marks = array->matrix;
    if (json_member(node, "categories") && !join_categories(builder->arena, &marks))
        return false;
    Shape shape = marks.shape;
    if (samples->positions && shapes_agree(shape, samples->shape))
        return group(builder, node, samples, &marks, samples->positions, folds);
    Index wanted = samples->count;
    const Index *lines = NULL;
    if (samples->list && !(lines = find_lines(builder, samples, &wanted)))
        return false;
    if (!is_row_or_column(shape) || shape_size(shape) != wanted)
        return refuse(builder->tree, node,
                      "is " PRI_SHAPE " but there are %" PRI_INDEX
                      " %s; give a fold for each, or the number of folds",
                      SHAPE_SIDES(shape), wanted, lines ? "lines of triplets" : samples->name);
    return group(builder, node, samples, &marks, lines, folds);
}

bool folds_read(Builder *builder, const cJSON *node, const Samples *samples, Folds *folds) {
    *folds = (Folds){.samples = samples->count,
                     .of_sample = ARENA_NEW(builder->arena, Index, samples->count)};
    return folds->of_sample &&
           (cJSON_IsNumber(node) ? deal(builder, node, samples, folds)
                                 : read_marks(builder, node, samples, folds)) &&
           folds_measure(folds, samples->weights, builder->arena);
}
