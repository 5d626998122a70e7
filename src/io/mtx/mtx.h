/* MatrixMarket: a banner, comments, a line of sizes, and then an entry a line. */
#ifndef FALC_IO_MTX_MTX_H
#define FALC_IO_MTX_MTX_H

#include "io/read/reader.h"
#include "io/write/sink.h"

bool mtx_detect(Text text);
bool mtx_scan(Reader *reader, Text text);

void mtx_write(Sink *sink, const Matrix *matrix);

#endif
