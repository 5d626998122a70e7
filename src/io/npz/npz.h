/* NumPy's .npz: a zip archive with an .npy for each array. SciPy's sparse matrices are such too. */
#ifndef FALC_IO_NPZ_NPZ_H
#define FALC_IO_NPZ_NPZ_H

#include "io/npz/zip.h"
#include "io/read/reader.h"

bool npz_detect(const Zip *zip);
bool npz_scan(Reader *reader, const Zip *zip);

#endif
