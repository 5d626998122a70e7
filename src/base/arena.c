#include "base/arena.h"

#include "base/machine.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { MOST_RESERVED = 32 << 20 }; /* of a larger total, most arrays have huge pages of their own */
enum {
    CACHE_LINE = 64,
    HUGE_PAGE = 2 << 20,
    LEAST_HUGE = HUGE_PAGE / 4 * 3,
    CHECKED_FROM = 64 << 20
};

/* Stands just before the bytes handed out. */
struct ArenaBlock {
    ArenaBlock *older, *newer;
    void *allocation;
    size_t bytes;
    void (*release)(void *);
    void *resource;
};

static char *align_up(char *address, size_t alignment) {
    return address + (alignment - (uintptr_t)address % alignment) % alignment;
}

static void *exhaust(Arena *arena) {
    arena->exhausted = true;
    return NULL;
}

static void link_block(Arena *arena, ArenaBlock *block) {
    block->older = arena->newest;
    block->newer = NULL;
    if (arena->newest)
        arena->newest->newer = block;
    arena->newest = block;
}

static ArenaBlock *unlink_block(Arena *arena, void *start) {
    ArenaBlock *block = (ArenaBlock *)start - 1;
    if (block->older)
        block->older->newer = block->newer;
    if (block->newer)
        block->newer->older = block->older;
    else
        arena->newest = block->older;
    return block;
}

static void *carve(Arena *arena, size_t bytes) {
    char *start = align_up(arena->spare + sizeof(ArenaBlock), CACHE_LINE);
    arena->spare_bytes -= (size_t)(start - arena->spare) + bytes;
    arena->spare = start + bytes;
    ArenaBlock *block = (ArenaBlock *)(void *)start - 1;
    block->bytes = bytes;
    link_block(arena, block);
    return start;
}

void *arena_alloc(Arena *arena, Index count, size_t size) {
    double wanted = count < 0 ? (double)SIZE_MAX : (double)count * (double)size;
    if (wanted >= CHECKED_FROM && !machine_can_hold(wanted, "an array", arena->error))
        return exhaust(arena);

    if (wanted < LEAST_HUGE &&
        wanted + sizeof(ArenaBlock) + CACHE_LINE <= (double)arena->spare_bytes)
        return carve(arena, (size_t)wanted);

    /* Huge pages spare a large array most of its page faults, which rival a solve's arithmetic. */
    size_t bytes = (size_t)count * size;
    size_t alignment = bytes >= LEAST_HUGE ? HUGE_PAGE : CACHE_LINE;
    size_t rounded = alignment == HUGE_PAGE ? (bytes + HUGE_PAGE / 4) / HUGE_PAGE * HUGE_PAGE : 0;
    char *allocation =
        calloc(1, sizeof(ArenaBlock) + alignment + (rounded > bytes ? rounded : bytes));
    if (!allocation) {
        error_set(arena->error, ERROR_SYSTEM, "out of memory (asked for %s)",
                  byte_size(wanted).text);
        return exhaust(arena);
    }
    char *start = align_up(allocation + sizeof(ArenaBlock), alignment);
    if (rounded)
        madvise(start, rounded, MADV_HUGEPAGE);

    ArenaBlock *block = (ArenaBlock *)(void *)start - 1;
    *block = (ArenaBlock){.allocation = allocation, .bytes = bytes};
    link_block(arena, block);
    return start;
}

bool arena_reserve(Arena *arena, double bytes) {
    if (bytes < LEAST_HUGE)
        return true;
    size_t whole = (size_t)(bytes < MOST_RESERVED ? bytes : MOST_RESERVED) / HUGE_PAGE * HUGE_PAGE;
    whole = whole ? whole : HUGE_PAGE;
    arena->spare = arena_alloc(arena, (Index)whole, 1);
    arena->spare_bytes = arena->spare ? whole : 0;
    return arena->spare != NULL;
}

void *arena_resize(Arena *arena, void *block, Index count, size_t size) {
    void *resized = arena_alloc(arena, count, size);
    if (resized && block) {
        size_t held = ((ArenaBlock *)block - 1)->bytes, bytes = (size_t)count * size;
        memcpy(resized, block, held < bytes ? held : bytes);
        arena_release(arena, block);
    }
    return resized;
}

char *arena_format(Arena *arena, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char *text = ARENA_NEW(arena, char, length < 0 ? -1 : (Index)length + 1);
    if (text) {
        va_start(arguments, format);
        vsnprintf(text, (size_t)length + 1, format, arguments);
        va_end(arguments);
    }
    return text;
}

bool arena_defer(Arena *arena, void (*release)(void *), void *resource) {
    if (!arena_alloc(arena, 0, 1)) {
        release(resource);
        return false;
    }
    arena->newest->release = release;
    arena->newest->resource = resource;
    return true;
}

void arena_release(Arena *arena, void *block) {
    if (block)
        free(unlink_block(arena, block)->allocation);
}

bool arena_owns(const Arena *arena, const void *address) {
    const ArenaBlock *block = arena->newest;
    while (block && block + 1 != address)
        block = block->older;
    return block != NULL;
}

void arena_move(Arena *from, void *block, Arena *to) {
    if (block)
        link_block(to, unlink_block(from, block));
}

void arena_discard(void *block) {
    size_t whole_pages = ((ArenaBlock *)block - 1)->bytes / HUGE_PAGE * HUGE_PAGE;
    if (whole_pages)
        madvise(block, whole_pages, MADV_DONTNEED);
}

void arena_free(Arena *arena) {
    for (ArenaBlock *block = arena->newest, *older; block; block = older) {
        older = block->older;
        if (block->release)
            block->release(block->resource);
        free(block->allocation);
    }
    *arena = arena_create(arena->error);
}
