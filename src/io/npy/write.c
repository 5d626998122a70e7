#include "io/npy/npy.h"

void npy_write_header(Sink *sink, Shape shape) {
    enum { DICTIONARY_BYTES = NPY_HEADER_BYTES - 10 }; /* less the magic word, version and size */
    char dictionary[DICTIONARY_BYTES];
    snprintf(
        dictionary, sizeof dictionary,
        "{'descr': '%c%s', 'fortran_order': True, 'shape': (%" PRI_INDEX ", %" PRI_INDEX "), }",
        HOST_IS_BIG_ENDIAN ? '>' : '<', shape.is_complex ? "c16" : "f8", shape.rows, shape.cols);
    sink_format(sink, NPY_MAGIC);
    sink_bytes(sink, (char[]){1, 0, DICTIONARY_BYTES, 0}, 4);
    sink_format(sink, "%-*s\n", DICTIONARY_BYTES - 1, dictionary);
}

void npy_write(Sink *sink, const Matrix *matrix) {
    npy_write_header(sink, matrix->shape);
    if (!matrix->positions) {
        sink_values(sink, matrix);
        return;
    }
    static const double zero[2];
    Index parts = shape_parts(matrix->shape), k = 0;
    for (Index position = 0; position < shape_size(matrix->shape) && !sink->cause; position++) {
        bool stored = k < matrix->count && matrix->positions[k] == position;
        sink_bytes(sink, stored ? matrix->values + parts * k++ : zero,
                   parts * (Index)sizeof(double));
    }
}
