/* NumPy's .npy: a magic word, a Python dictionary of type, order and shape, and the numbers. */
#ifndef FALC_IO_NPY_NPY_H
#define FALC_IO_NPY_NPY_H

#include "io/read/numbers.h"
#include "io/read/reader.h"
#include "io/write/sink.h"

#define NPY_MAGIC "\x93NUMPY"

enum { NPY_HEADER_BYTES = 128 }; /* in the files that we write */

/* What npy_scan gives its variable's loader. */
typedef struct {
    Numbers numbers;
    bool by_rows; /* the last axis runs fastest, as in C */
} NpyData;

/* Where the numbers start, from the first NPY_PREAMBLE_BYTES of a file; 0 if those are not valid.
 */
enum { NPY_PREAMBLE_BYTES = 12 };
Index npy_data_start(Bytes bytes);

bool npy_detect(Bytes bytes);
bool npy_scan(Reader *reader, Bytes bytes);

/* The header alone: sets the entry's class, field and axes. The type may be NUMBER_NONE. */
bool npy_describe(Bytes bytes, Arena *arena, ContentsEntry *entry, NpyData *data);

void npy_write_header(Sink *sink, Shape shape);
void npy_write(Sink *sink, const Matrix *matrix);

#endif
