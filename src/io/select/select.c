#include "io/select/select.h"

#include "io/number.h"
#include "io/read/entries.h"
#include "io/select/axes.h"
#include "io/select/choice.h"
#include "io/select/like.h"
#include "linalg/entry.h"

#include <math.h>

enum { TILE = 32 }; /* the side of a block that is transposed within the cache */

static void transpose_dense(const Matrix *from, Matrix *to) {
    Index rows = from->shape.rows, cols = from->shape.cols, parts = shape_parts(from->shape);
    for (Index top = 0; top < rows && cols > 0; top += TILE)
        for (Index j = 0; j < cols; j++)
            for (Index i = top; i < index_min(top + TILE, rows); i++)
                entry_copy(parts, from->values, i + j * rows, to->values, j + i * cols);
}

/* Not conjugated. */
static bool transpose(Arena *arena, Array *array) {
    Matrix to = array->matrix;
    Shape shape = to.shape;
    to.shape = shape_resized(shape, shape.cols, shape.rows);
    array->legend = legend_transposed(array->legend);
    array->axes = (Axes){2, {shape.cols, shape.rows}};
    if (to.positions) {
        for (Index k = 0; k < to.count; k++)
            to.positions[k] =
                to.positions[k] / shape.rows + to.positions[k] % shape.rows * shape.cols;
        array->matrix = to;
        return entries_sort(arena, &array->matrix);
    }
    if (!matrix_create(to.shape, arena, &to))
        return false;
    transpose_dense(&array->matrix, &to);
    array_replace(array, to, arena);
    return true;
}

/* The first stored entry at or after the top of a column. */
static Index column_start(const Matrix *matrix, Index column) {
    Index position = column * matrix->shape.rows;
    return matrix->positions ? matrix_first_from(matrix, position) : position;
}

static bool gather_columns(const Matrix *from, Places places, Arena *arena, Matrix *to) {
    Shape shape = shape_resized(from->shape, from->shape.rows, places.count);
    Index count = 0, parts = shape_parts(shape);
    for (Index j = 0; j < places.count; j++)
        count += column_start(from, places.at[j] + 1) - column_start(from, places.at[j]);
    if (from->positions ? !matrix_create_sparse(shape, count, arena, to)
                        : !matrix_create(shape, arena, to))
        return false;
    for (Index j = 0, kept = 0; j < places.count; j++) {
        Index end = column_start(from, places.at[j] + 1);
        for (Index k = column_start(from, places.at[j]); k < end; k++, kept++) {
            entry_copy(parts, from->values, k, to->values, kept);
            if (from->positions)
                to->positions[kept] = from->positions[k] + (j - places.at[j]) * shape.rows;
        }
    }
    return true;
}

/* The axes within a column stay. */
static bool keep_columns(Places places, Arena *arena, Array *array) {
    Matrix kept;
    Axes axes = array->axes;
    if (!gather_columns(&array->matrix, places, arena, &kept))
        return false;
    array_replace(array, kept, arena);
    if (axes.count > 2) {
        axes.sizes[axes.count - 1] = places.count;
        array->axes = axes;
    }
    Legend *legend = &array->legend;
    return labels_pick(legend->columns, places.count, places.at, arena, &legend->columns);
}

/* As a table's reader codes the words of a column. */
static bool encode(Dictionary *words, Index column, Matrix *matrix) {
    Index rows = matrix->shape.rows, parts = shape_parts(matrix->shape);
    for (Index i = 0; i < rows; i++) {
        double *entry = &matrix->values[(i + column * rows) * parts];
        if (isnan(*entry))
            continue;
        EntryText word = entry_text(entry, parts == 2 && entry[1] != 0 ? 2 : 1);
        Index code = dictionary_add(words, word.text, strlen(word.text));
        if (code == NONE)
            return false;
        *entry = (double)code;
    }
    return true;
}

static PickAxis columns_of(Reader *reader, const Array *array, const char *noun) {
    return (PickAxis){reader, noun, array->matrix.shape.cols, array->legend.columns};
}

static bool choose_columns(Reader *reader, const DataSelection *selection, Arena *arena,
                           Array *array) {
    bool coded = selection->categories.items || selection->triplets.items;
    if (!coded && !selection->columns.items && !selection->except.items)
        return true;
    PickAxis axis = columns_of(reader, array, "column");
    ColumnChoice choice;
    if (!choice_make(selection, axis, axis.count, reader->scratch, &choice) ||
        !keep_columns(choice.places, arena, array) ||
        (coded && !matrix_make_dense(&array->matrix, arena)))
        return false;
    for (Index j = 0; j < choice.places.count; j++)
        if (choice.words[j] && !encode(choice.words[j], j, &array->matrix))
            return false;
    return !coded || choice_decode(reader, &choice, arena, array);
}

static bool choose_rows(Reader *reader, Arena *arena, Array *array) {
    Places places;
    return transpose(arena, array) &&
           picks_resolve(reader->selection.rows, NULL, columns_of(reader, array, "row"),
                         reader->scratch, &places) &&
           keep_columns(places, arena, array);
}

static void blank_out_marks(const MissingMarks *marks, Matrix *matrix) {
    Index parts = shape_parts(matrix->shape);
    for (Index k = 0; marks->number_count > 0 && k < matrix->count; k++) {
        double *entry = matrix->values + k * parts;
        if ((parts == 1 || entry[1] == 0) && marks_hold_number(marks, *entry))
            *entry = NAN;
    }
}

/* What a table's loader does as it reads. */
static bool mark_and_choose(Reader *reader, Arena *arena, Array *array) {
    blank_out_marks(&reader->selection.missing, &array->matrix);
    return like_select(reader, array->legend.columns) &&
           choose_columns(reader, &reader->selection, arena, array);
}

bool select_apply(Reader *reader, bool columns_are_chosen, Arena *arena, Array *array) {
    const DataSelection *selection = &reader->selection;
    DataSelection of_triplets = {.columns = selection->columns, .except = selection->except};
    bool by_rows = selection->rows.items != NULL; /* which leaves the array transposed */
    if (!axes_arrange(reader, arena, array) ||
        (!columns_are_chosen && !mark_and_choose(reader, arena, array)))
        return false;
    if (reader->source->as_list)
        return true;
    return (!selection->triplets.items || choose_columns(reader, &of_triplets, arena, array)) &&
           (!by_rows || choose_rows(reader, arena, array)) &&
           (by_rows == selection->transpose || transpose(arena, array));
}
