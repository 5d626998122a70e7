/* matio, loaded when a file first needs it. It brings HDF5, curl and some 35 more shared objects,
 * which would otherwise take most of the time and memory that falc needs to start. */
#ifndef FALC_IO_MAT_LIBRARY_H
#define FALC_IO_MAT_LIBRARY_H

#include "base/error.h"

#include <matio.h>

#define MATIO_FUNCTIONS(X)                                                                         \
    X(LogInitFunc)                                                                                 \
    X(Open)                                                                                        \
    X(Close)                                                                                       \
    X(SizeOf)                                                                                      \
    X(VarReadNextInfo)                                                                             \
    X(VarReadDataAll)                                                                              \
    X(VarGetNumberOfFields)                                                                        \
    X(VarGetStructFieldnames)                                                                      \
    X(VarFree)

/* matio.Open is Mat_Open, and so on. */
typedef struct {
#define DECLARE(name) __typeof__(Mat_##name) *(name);
    MATIO_FUNCTIONS(DECLARE)
#undef DECLARE
} Matio;

/* The library stays loaded. */
bool matio_load(Matio *matio, Error *error);

#endif
