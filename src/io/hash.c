#include "io/hash.h"

#include "base/ranks.h"
#include "io/bytes.h"

#include <sys/mman.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

enum { PART_BYTES = 1 << 22 };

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

/* A file of several parts is mapped, so each part's pages can go once it is hashed. */
static uint64_t hash_own_parts(Bytes bytes, uint64_t seed) {
    Index parts = index_max(1, (bytes.size + PART_BYTES - 1) / PART_BYTES);
    Ranks all = ranks();
    uint64_t sum = 0;
    for (Index k = parts * all.own / all.count; k < parts * (all.own + 1) / all.count; k++) {
        void *part = (void *)(bytes.at + k * PART_BYTES);
        size_t size = (size_t)index_min(PART_BYTES, bytes.size - k * PART_BYTES);
        sum += hash_bytes(seed + (uint64_t)k, part, size);
        if (parts > 1)
            madvise(part, size, MADV_DONTNEED);
    }
    return sum;
}

bool hash_file_in_parts(const char *path, Arena *arena, uint64_t *hash) {
    Arena scratch = arena_create(arena->error);
    Bytes bytes;
    bool ok = bytes_read(path, &scratch, &bytes);
    uint64_t sum = ok ? hash_own_parts(bytes, *hash) : 0;
    arena_free(&scratch);
    double halves[] = {(double)(sum >> 32), (double)(uint32_t)sum}; /* their sums are exact */
    if (!ok)
        return fail_at(arena->error, "%s", path);
    if (!ranks_sum(COUNT_OF(halves), halves, arena->error))
        return false;
    *hash = ((uint64_t)halves[0] << 32) + (uint64_t)halves[1];
    return true;
}
