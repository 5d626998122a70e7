/* The integer type of every size and position. */
#ifndef FALC_BASE_INDEX_H
#define FALC_BASE_INDEX_H

#include <inttypes.h>
#include <stdbool.h>
#include <stddef.h>

typedef int64_t Index;

enum { NONE = -1 }; /* in place of an index */

#define PRI_INDEX PRId64
#define COUNT_OF(array) ((Index)(sizeof(array) / sizeof((array)[0])))

static inline bool indices_ascend(Index count, const Index *indices) {
    for (Index k = 1; k < count; k++)
        if (indices[k] <= indices[k - 1])
            return false;
    return true;
}

static inline Index index_min(Index a, Index b) {
    return a < b ? a : b;
}

static inline Index index_max(Index a, Index b) {
    return a > b ? a : b;
}

#endif
