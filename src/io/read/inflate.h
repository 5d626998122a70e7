/* Compressed bytes, inflated up to their checksum. */
#ifndef FALC_IO_READ_INFLATE_H
#define FALC_IO_READ_INFLATE_H

#include "io/bytes.h"

static inline bool inflate_detect_gzip(Bytes bytes) {
    return bytes_start_with(bytes, "\x1F\x8B");
}

/* Both give a block of the arena, in which a NUL follows the bytes. */
bool inflate_gzip(Bytes packed, Arena *arena, Bytes *bytes);
bool inflate_zlib(Bytes packed, Index expected_size, Arena *arena, Bytes *bytes);

/* The first `size` bytes of a zlib stream, unchecked; zeros where there are none. */
void inflate_peek(Bytes packed, Index size, unsigned char *out);

#endif
