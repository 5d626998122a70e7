/* A version 7.3 file that matio cannot cope with, read by HDF5 directly. */
#ifndef FALC_IO_MAT_HDF5_H
#define FALC_IO_MAT_HDF5_H

#include "io/read/reader.h"

/* Each numeric variable gets a PayloadSource for its data. It is for a process that ends soon
 * after: nothing is closed, and a failure that sets no error means that the file is damaged. */
bool hdf5_list(Reader *reader, const char *path);

#endif
