/* A column of categories becomes a 0/1 column for each of its values but the first. */
#include "io/select/coded.h"

#include <math.h>

/* The place of a value among all of a column's, as 1 in the row where it occurs. */
static void put_indicator(const Matrix *from, Index column, Index level, Matrix *to, Index place) {
    Index rows = from->shape.rows, parts = shape_parts(from->shape);
    for (Index i = 0; i < rows; i++) {
        double code = from->values[(i + column * rows) * parts];
        to->values[(i + place * rows) * parts] = isnan(code) ? code : code == (double)level;
    }
}

static bool expand(const ColumnChoice *choice, const Array *from, const Labels *const *levels,
                   Arena *arena, Matrix *to, Labels *names) {
    const Labels *given = from->legend.columns;
    Index length = shape_doubles(shape_resized(to->shape, to->shape.rows, 1));
    for (Index j = 0, place = 0; j < from->matrix.shape.cols; j++) {
        const char *name = given ? given->names[j]
                                 : arena_format(arena, "%" PRI_INDEX,
                                                choice->places.at[j] - choice->unnumbered + 1);
        if (!name)
            return false;
        if (!levels[j]) {
            memcpy(to->values + place * length, from->matrix.values + j * length,
                   (size_t)length * sizeof(double));
            names->names[place++] = name;
        }
        for (Index level = 1; levels[j] && level < levels[j]->count; level++) {
            put_indicator(&from->matrix, j, level, to, place);
            names->names[place++] = arena_format(arena, "%s=%s", name, levels[j]->names[level]);
        }
    }
    return !arena->exhausted;
}

bool categories_decode(Reader *reader, const ColumnChoice *choice, Arena *arena, Array *array) {
    Shape shape = array->matrix.shape;
    const Labels **levels = ARENA_NEW(reader->scratch, const Labels *, shape.cols);
    if (!levels)
        return false;
    for (Index j = 0; j < array->matrix.shape.cols; j++)
        if (choice->words[j]) {
            levels[j] =
                coded_settle(choice->words[j], ORDER_OF_BYTES, reader->scratch, &array->matrix, j);
            if (!levels[j])
                return false;
            shape.cols += index_max(levels[j]->count - 1, 0) - 1;
        }
    Matrix expanded;
    Labels *names = labels_create(shape.cols, NULL, arena);
    if (!names || !reader_check_shape(reader, shape) || !matrix_create(shape, arena, &expanded) ||
        !expand(choice, array, levels, arena, &expanded, names))
        return false;
    array_replace(array, expanded, arena);
    array->legend.columns = names;
    return true;
}
