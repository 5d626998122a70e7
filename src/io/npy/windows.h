/* An .npy file that is read a window at a time. */
#ifndef FALC_IO_NPY_WINDOWS_H
#define FALC_IO_NPY_WINDOWS_H

#include "io/read.h"

/* A real array as a lazy matrix, which stays in its file. The path must outlive it. */
bool npy_open(const char *path, Arena *arena, Array *array);

#endif
