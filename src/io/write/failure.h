/* A failed write, in words. */
#ifndef FALC_IO_WRITE_FAILURE_H
#define FALC_IO_WRITE_FAILURE_H

#include "base/error.h"

/* `cause` is an errno. A place that cannot be written to is an input error; a full disk and the
 * like are the machine's. */
void error_set_write(Error *error, const char *path, int cause);

static inline bool fail_to_write(const char *path, int cause, Error *error) {
    error_set_write(error, path, cause);
    return false;
}

#endif
