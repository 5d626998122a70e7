#include "base/arena.h"

#include "base/machine.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20, CHECKED_FROM = 64 << 20 };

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

void *arena_alloc(Arena *arena, Index count, size_t size) {
    double wanted = count < 0 ? (double)SIZE_MAX : (double)count * (double)size;
    if (wanted >= CHECKED_FROM && !machine_can_hold(wanted, "an array", arena->error))
        return exhaust(arena);

    /* Huge pages spare a large array most of its page faults, which rival a solve's arithmetic. */
    size_t bytes = (size_t)count * size;
    size_t alignment = bytes >= HUGE_PAGE * 3 / 4 ? HUGE_PAGE : CACHE_LINE;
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
    *block = (ArenaBlock){.older = arena->newest, .allocation = allocation, .bytes = bytes};
    if (arena->newest)
        arena->newest->newer = block;
    arena->newest = block;
    return start;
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
    if (!block)
        return;
    ArenaBlock *header = (ArenaBlock *)block - 1;
    if (header->older)
        header->older->newer = header->newer;
    if (header->newer)
        header->newer->older = header->older;
    else
        arena->newest = header->older;
    free(header->allocation);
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
