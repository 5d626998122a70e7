/* A whole file in memory. */
#ifndef FALC_IO_BYTES_H
#define FALC_IO_BYTES_H

#include "base/arena.h"

#include <string.h>

typedef struct {
    const unsigned char *at;
    Index size;
} Bytes;

/* Reads a file, or standard input for "-". A NUL follows the bytes. Errors do not name the file. */
bool bytes_read(const char *path, Arena *arena, Bytes *bytes);

/* The same for all that a descriptor still has to give. `capacity` is the room to start with. */
bool bytes_drain(int descriptor, Index capacity, Arena *arena, Bytes *bytes);

/* What messages call the file. */
static inline const char *bytes_origin(const char *path) {
    return strcmp(path, "-") == 0 ? "stdin" : path;
}

static inline bool bytes_start_with(Bytes bytes, const char *prefix) {
    size_t length = strlen(prefix);
    return bytes.size >= (Index)length && memcmp(bytes.at, prefix, length) == 0;
}

/* Splits off the first `size` bytes, which must be there. */
static inline Bytes bytes_take(Bytes *bytes, Index size) {
    Bytes taken = {bytes->at, size};
    *bytes = (Bytes){bytes->at + size, bytes->size - size};
    return taken;
}

#endif
