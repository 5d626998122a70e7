/* Putting a real sparse matrix together: a column at a time, or from entries in any order. */
#ifndef FALC_LINALG_ASSEMBLY_H
#define FALC_LINALG_ASSEMBLY_H

#include "linalg/sparse.h"

static inline Index sparse_count(const Sparse *s) {
    return s->starts[s->shape.cols];
}

static inline Index sparse_column_count(const Sparse *s, Index column) {
    return s->starts[column + 1] - s->starts[column];
}

/* Compressed columns, to which entries are appended. */
typedef struct {
    Index *starts;
    int32_t *rows;
    double *values;
    Index cols, count, capacity;
} Assembly;

/* Room for `cols` columns, and at first for `entries`. */
bool assembly_create(Index cols, Index entries, Arena *arena, Assembly *assembly);

/* Makes room for so many more entries. */
bool assembly_reserve(Assembly *assembly, Index entries, Arena *arena);

static inline void assembly_append(Assembly *assembly, Index row, double value) {
    assembly->rows[assembly->count] = (int32_t)row;
    assembly->values[assembly->count++] = value;
}

static inline void assembly_end_column(Assembly *assembly) {
    assembly->starts[++assembly->cols] = assembly->count;
}

static inline Sparse assembly_view(const Assembly *assembly, Index rows) {
    return (Sparse){.shape = {rows, assembly->cols},
                    .starts = assembly->starts,
                    .rows = assembly->rows,
                    .values = assembly->values};
}

/* Sorts entries into columns, where they keep their order. It hears each twice: first to count it,
 * then to place it. */
typedef struct {
    Assembly *assembly;
    bool placing;
} Listing;

static inline void listing_put(Listing listing, Index row, Index column, double value) {
    Assembly *a = listing.assembly;
    Index place = a->starts[column + (listing.placing ? 1 : 2)]++;
    if (listing.placing) {
        a->rows[place] = (int32_t)row;
        a->values[place] = value;
    }
}

/* The same, but a 0 is left out. */
static inline void listing_add(Listing listing, Index row, Index column, double value) {
    if (value != 0)
        listing_put(listing, row, column, value);
}

/* The matrix of the entries that list(source, listing) adds. */
bool assembly_from_list(Shape shape, void (*list)(const void *source, Listing listing),
                        const void *source, Arena *arena, Sparse *sparse);

#endif
