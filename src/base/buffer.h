/* Scratch whose size follows a rank that is not known in advance. It only grows, so an iteration
 * that has settled allocates nothing. */
#ifndef FALC_BASE_BUFFER_H
#define FALC_BASE_BUFFER_H

#include "base/arena.h"

/* Starts zeroed. */
typedef struct {
    double *values;
    Index capacity;
} Buffer;

/* Room for `count` doubles, keeping those that are there. */
static inline double *buffer_reserve(Buffer *buffer, Index count, Arena *arena) {
    if (!buffer->values || count > buffer->capacity) {
        Index capacity = index_max(count, buffer->capacity + buffer->capacity / 2);
        double *values = arena_resize(arena, buffer->values, capacity, sizeof *values);
        if (!values)
            return NULL;
        *buffer = (Buffer){values, capacity};
    }
    return buffer->values;
}

static inline void buffer_swap(Buffer *a, Buffer *b) {
    Buffer held = *a;
    *a = *b;
    *b = held;
}

#endif
