#include "io/select/axes.h"

#include <math.h>

/* Seen as inner x length x outer, the array becomes inner x outer x length. */
static bool move_to_end(Index axis, Arena *arena, Array *array) {
    Axes axes = array->axes;
    Index length = axes.sizes[axis], inner = 1;
    for (Index k = 0; k < axis; k++)
        inner *= axes.sizes[k];
    axes.count--;
    memmove(axes.sizes + axis, axes.sizes + axis + 1, (size_t)(axes.count - axis) * sizeof(Index));
    Shape shape = shape_resized(array->matrix.shape, axes_size(&axes), length);
    axes.sizes[axes.count++] = length;
    Matrix moved;
    if (shape.rows > MAX_DIMENSION)
        return fail_input(arena->error, "too large: the limit is %" PRI_INDEX " rows",
                          MAX_DIMENSION);
    if (!matrix_create(shape, arena, &moved))
        return false;
    for (Index row = 0, from = 0, parts = shape_parts(shape); from < moved.count; row += inner)
        for (Index column = 0; column < length; column++)
            for (Index i = 0; i < inner; i++)
                entry_copy(parts, array->matrix.values, from++, moved.values,
                           row + i + column * shape.rows);
    array_replace(array, moved, arena);
    array->axes = axes;
    array->legend = (Legend){.bits = array->legend.bits};
    return true;
}

bool axes_arrange(Reader *reader, Arena *arena, Array *array) {
    const Axes *axes = &array->axes;
    Index axis = reader->selection.axis;
    if (axis && axes->count < 3)
        return reader_fail(reader, "\"axis\" is for an array of three or more axes; for a matrix, "
                                   "use \"transpose\"");
    if (axis > axes->count)
        return reader_fail(reader, "\"axis\": the array has %d, which count from 1", axes->count);
    if (axis && axis < axes->count && !move_to_end(axis - 1, arena, array))
        return false;
    bool wants_color = reader->selection.color == ANSWER_YES;
    if (wants_color && axes->count == 4 && axes->sizes[2] == COLORS)
        array->legend.color = true;
    if (axes->count == 3 + array->legend.color)
        array->legend.frame = (Shape){axes->sizes[0], axes->sizes[1]};
    return !wants_color || array->legend.color ||
           reader_fail(reader, "\"color\" is for pictures, video, or an array of rows x columns x "
                               "3 x frames");
}

/* The mean of |x[k + stride] - x[k]| along an axis of this length, over a sample of the entries. */
static double mean_step(const Matrix *matrix, Index stride, Index length) {
    enum { SAMPLES = 1 << 16 };
    double sum = 0, count = 0;
    for (Index k = 0; k < matrix->count; k += 2 * (matrix->count / SAMPLES) + 1) {
        double step = k / stride % length + 1 < length
                          ? fabs(matrix->values[k + stride] - matrix->values[k])
                          : NAN;
        sum += isnan(step) ? 0 : step;
        count += !isnan(step);
    }
    return count > 0 ? sum / count : NAN;
}

bool axes_suggest_time_first(const Array *array) {
    static const double FAR_LESS = 0.5;
    const Matrix *matrix = &array->matrix;
    const Axes *axes = &array->axes;
    if (axes->count < 3 || array->legend.bits || matrix->lazy || matrix->shape.is_complex)
        return false;
    return mean_step(matrix, 1, axes->sizes[0]) <
           FAR_LESS * mean_step(matrix, matrix->shape.rows, matrix->shape.cols);
}
