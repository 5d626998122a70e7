/* LIBSVM's text: a line for each sample, with its response and then index:value for each feature
 * that is not 0. It holds the sparse matrix A and the column b. */
#ifndef FALC_IO_LIBSVM_LIBSVM_H
#define FALC_IO_LIBSVM_LIBSVM_H

#include "io/read/reader.h"

bool libsvm_detect(Text text);
bool libsvm_scan(Reader *reader, Text text);

#endif
