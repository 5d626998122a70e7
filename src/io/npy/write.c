#include "io/npy/npy.h"

#include "io/read/numbers.h"

void npy_write(Sink *sink, const Matrix *matrix) {
    /* With the 10 bytes before it, the dictionary ends on a multiple of 64. */
    enum { DICTIONARY_BYTES = 118 };
    char dictionary[DICTIONARY_BYTES];
    snprintf(dictionary, sizeof dictionary,
             "{'descr': '%cf8', 'fortran_order': True, 'shape': (%" PRI_INDEX ", %" PRI_INDEX
             "), }",
             HOST_IS_BIG_ENDIAN ? '>' : '<', matrix->shape.rows, matrix->shape.cols);
    sink_format(sink, NPY_MAGIC);
    sink_bytes(sink, (char[]){1, 0, DICTIONARY_BYTES, 0}, 4);
    sink_format(sink, "%-*s\n", DICTIONARY_BYTES - 1, dictionary);

    if (!matrix->positions) {
        sink_bytes(sink, matrix->values, matrix->count * (Index)sizeof(double));
        return;
    }
    for (Index position = 0, k = 0; position < shape_size(matrix->shape) && !sink->cause;
         position++) {
        double value =
            k < matrix->count && matrix->positions[k] == position ? matrix->values[k++] : 0;
        sink_bytes(sink, &value, sizeof value);
    }
}
