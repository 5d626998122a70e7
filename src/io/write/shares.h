/* An .npy file that every rank writes its own share of, in place. */
#ifndef FALC_IO_WRITE_SHARES_H
#define FALC_IO_WRITE_SHARES_H

#include "linalg/lazy.h"

/* The file exists, and has its header. Messages call it `shown`. */
bool shares_write(const char *path, const Matrix *matrix, bool durable, const char *shown,
                  Arena *arena);

#endif
