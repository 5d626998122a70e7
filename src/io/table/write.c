#include "io/table/table.h"

static void put_dense(Sink *sink, const Matrix *matrix, char separator) {
    Shape shape = matrix->shape;
    for (Index i = 0; i < shape.rows && !sink->cause; i++)
        for (Index j = 0; j < shape.cols; j++)
            sink_number(sink, matrix->values[i + j * shape.rows],
                        (char)(j + 1 < shape.cols ? separator : '\n'));
}

static bool put_sparse(Sink *sink, const Matrix *matrix, char separator, Arena *arena) {
    Shape shape = matrix->shape;
    Index *next = ARENA_NEW(arena, Index, shape.cols); /* each column's first unwritten entry */
    if (!next)
        return false;
    for (Index k = matrix->count - 1; k >= 0; k--)
        next[matrix->positions[k] / shape.rows] = k;
    for (Index i = 0; i < shape.rows && !sink->cause; i++)
        for (Index j = 0; j < shape.cols && !sink->cause; j++) {
            bool stored =
                next[j] < matrix->count && matrix->positions[next[j]] == i + j * shape.rows;
            sink_number(sink, stored ? matrix->values[next[j]++] : 0,
                        (char)(j + 1 < shape.cols ? separator : '\n'));
        }
    arena_release(arena, next);
    return true;
}

bool table_write(Sink *sink, const Matrix *matrix, char separator, Arena *arena) {
    Shape shape = matrix->shape;
    if (shape_size(shape) == 0)
        sink_format(sink, TABLE_EMPTY "%" PRI_INDEX " x %" PRI_INDEX "\n", shape.rows, shape.cols);
    else if (matrix->positions)
        return put_sparse(sink, matrix, separator, arena);
    else
        put_dense(sink, matrix, separator);
    return true;
}
