/* What scipy.sparse.save_npz writes: the arrays format, shape and data, and the indices. */
#ifndef FALC_IO_NPZ_SPARSE_H
#define FALC_IO_NPZ_SPARSE_H

#include "io/npz/zip.h"
#include "io/read/reader.h"

bool sparse_detect(const Zip *zip);
bool sparse_scan(Reader *reader, const Zip *zip);

#endif
