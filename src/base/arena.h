/* An arena owns every block taken from it, until arena_free. It also carries the Error that a
 * function given the arena reports to, whether memory or anything else went wrong. */
#ifndef FALC_BASE_ARENA_H
#define FALC_BASE_ARENA_H

#include "base/error.h"
#include "base/index.h"

typedef struct ArenaBlock ArenaBlock;

typedef struct {
    Error *error;
    ArenaBlock *newest;
    char *spare; /* what is left of a reserve */
    size_t spare_bytes;
    bool exhausted; /* some allocation failed: take several, then test this once */
} Arena;

static inline Arena arena_create(Error *error) {
    return (Arena){.error = error};
}

/* Zeroed and aligned to a cache line; not NULL for a count of 0. Pages cost nothing until they
 * are written. A request beyond the machine's memory is an input error. */
void *arena_alloc(Arena *arena, Index count, size_t size);

#define ARENA_NEW(arena, type, count) ((type *)arena_alloc(arena, count, sizeof(type)))

static inline double *arena_doubles(Arena *arena, Index count) {
    return ARENA_NEW(arena, double, count);
}

/* For many arrays of middling size, which will all be written: they then share huge pages. None of
 * them returns its memory before arena_free, or may be moved to another arena. */
bool arena_reserve(Arena *arena, double bytes);

/* A block of the new size that starts with the old one's bytes; `block` may be NULL, and stays
 * valid on failure. */
void *arena_resize(Arena *arena, void *block, Index count, size_t size);

PRINTF_LIKE(2, 3) char *arena_format(Arena *arena, const char *format, ...);

/* Calls release(resource) in arena_free, newest first; on failure, at once. */
bool arena_defer(Arena *arena, void (*release)(void *), void *resource);

/* Returns one block early. Accepts NULL. */
void arena_release(Arena *arena, void *block);

/* Whether a block of the arena starts at this address. Searches them all. */
bool arena_owns(const Arena *arena, const void *address);

/* Makes `to` the owner of a block of `from`. Accepts NULL. */
void arena_move(Arena *from, void *block, Arena *to);

/* Gives the block's pages back until they are written again. Its contents are lost. */
void arena_discard(void *block);

/* Returns everything. The arena can be used again. */
void arena_free(Arena *arena);

/* Frees an arena that did some work for another, which learns whether memory ran out. */
static inline void arena_free_scratch(Arena *scratch, Arena *parent) {
    parent->exhausted |= scratch->exhausted;
    arena_free(scratch);
}

#endif
