/* A fast 64-bit fingerprint, to notice that data changed. It is no defence against forgery. */
#ifndef FALC_IO_HASH_H
#define FALC_IO_HASH_H

#include "base/arena.h"

/* Each folds its input into a running hash, which may start as 0. */
uint64_t hash_bytes(uint64_t hash, const void *bytes, size_t size);
bool hash_file(const char *path, Arena *arena, uint64_t *hash);

/* The same for a regular file that ranks read a part each of, and none holds. The hash does not
 * depend on their number; for a small file it is that of hash_file. */
bool hash_file_in_parts(const char *path, Arena *arena, uint64_t *hash);

#endif
