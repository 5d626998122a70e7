#include "io/hash.h"

#include "io/bytes.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

uint64_t hash_bytes(uint64_t hash, const void *bytes, size_t size) {
    return XXH3_64bits_withSeed(bytes, size, hash);
}

bool hash_file(const char *path, Arena *arena, uint64_t *hash) {
    Arena scratch = arena_create(arena->error);
    Bytes bytes;
    bool ok = bytes_read(path, &scratch, &bytes);
    if (ok)
        *hash = hash_bytes(*hash, bytes.at, (size_t)bytes.size);
    arena_free(&scratch);
    return ok || fail_at(arena->error, "%s", bytes_origin(path));
}
