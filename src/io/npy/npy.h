/* NumPy's .npy: a magic word, a Python dictionary of type, order and shape, and the numbers. */
#ifndef FALC_IO_NPY_NPY_H
#define FALC_IO_NPY_NPY_H

#include "io/read/reader.h"
#include "io/write/sink.h"

#define NPY_MAGIC "\x93NUMPY"

bool npy_detect(Bytes bytes);
bool npy_scan(Reader *reader, Bytes bytes);

void npy_write(Sink *sink, const Matrix *matrix);

#endif
