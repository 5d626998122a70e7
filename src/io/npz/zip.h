/* A zip archive in memory, through libzip. */
#ifndef FALC_IO_NPZ_ZIP_H
#define FALC_IO_NPZ_ZIP_H

#include "io/bytes.h"

typedef struct {
    const char *name;
    Index size;
    struct zip *archive;
    Index number;
} ZipMember;

typedef struct {
    ZipMember *members; /* the files, without folders and what macOS adds */
    Index count;
} Zip;

static inline bool zip_detect(Bytes bytes) {
    return bytes_start_with(bytes, "PK\x03\x04") || bytes_start_with(bytes, "PK\x05\x06");
}

/* It is closed with the arena, and the bytes must last as long. */
bool zip_list(Bytes bytes, Arena *arena, Zip *zip);

/* NULL if there is none. */
const ZipMember *zip_find(const Zip *zip, const char *name);

/* Its first `most` bytes, and a NUL. If that is all of it, the checksum is tested. */
bool zip_unpack(const ZipMember *member, Index most, Arena *arena, Bytes *bytes);

#endif
