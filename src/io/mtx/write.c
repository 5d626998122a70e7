#include "io/mtx/mtx.h"

void mtx_write(Sink *sink, const Matrix *matrix) {
    bool sparse = matrix->positions != NULL;
    Index rows = matrix->shape.rows, parts = shape_parts(matrix->shape);
    sink_format(sink, "%%%%MatrixMarket matrix %s %s general\n", sparse ? "coordinate" : "array",
                parts == 2 ? "complex" : "real");
    sink_natural(sink, rows, ' ');
    sink_natural(sink, matrix->shape.cols, sparse ? ' ' : '\n');
    if (sparse)
        sink_natural(sink, matrix->count, '\n');
    for (Index k = 0; k < matrix->count && !sink->cause; k++) {
        if (sparse) {
            sink_natural(sink, matrix->positions[k] % rows + 1, ' ');
            sink_natural(sink, matrix->positions[k] / rows + 1, ' ');
        }
        if (parts == 2)
            sink_number(sink, matrix->values[2 * k], ' ');
        sink_number(sink, matrix->values[(k + 1) * parts - 1], '\n');
    }
}
