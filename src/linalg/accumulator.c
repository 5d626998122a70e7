#include "linalg/accumulator.h"

#include <stdlib.h>

static const double CANCELLED = 1e-14; /* a sum's share of its terms */

bool accumulator_create(Index size, Arena *arena, Accumulator *sum) {
    *sum = (Accumulator){arena_doubles(arena, size), arena_doubles(arena, size),
                         ARENA_NEW(arena, int32_t, size), 0};
    return !arena->exhausted;
}

void accumulator_release(const Accumulator *sum, Arena *arena) {
    arena_release(arena, sum->values);
    arena_release(arena, sum->magnitudes);
    arena_release(arena, sum->positions);
}

void accumulator_add_column(Accumulator *sum, const Sparse *s, Index column, double factor) {
    for (Index k = s->starts[column]; k < s->starts[column + 1]; k++)
        accumulator_add(sum, s->rows[k], factor * s->values[k]);
}

static int ascending(const void *first, const void *second) {
    int32_t a = *(const int32_t *)first, b = *(const int32_t *)second;
    return (a > b) - (a < b);
}

void accumulator_settle(Accumulator *sum) {
    Index kept = 0;
    bool sorted = true;
    for (Index k = 0; k < sum->count; k++) {
        int32_t at = sum->positions[k];
        if (fabs(sum->values[at]) < CANCELLED * sum->magnitudes[at]) {
            sum->values[at] = sum->magnitudes[at] = 0;
            continue;
        }
        sorted &= kept == 0 || sum->positions[kept - 1] < at;
        sum->positions[kept++] = at;
    }
    sum->count = kept;
    if (!sorted)
        qsort(sum->positions, (size_t)kept, sizeof *sum->positions, ascending);
}

void accumulator_clear(Accumulator *sum) {
    for (Index k = 0; k < sum->count; k++)
        sum->values[sum->positions[k]] = sum->magnitudes[sum->positions[k]] = 0;
    sum->count = 0;
}

bool accumulator_emit(Accumulator *sum, Assembly *assembly, Arena *arena) {
    accumulator_settle(sum);
    if (!assembly_reserve(assembly, sum->count, arena))
        return false;
    for (Index k = 0; k < sum->count; k++)
        assembly_append(assembly, sum->positions[k], sum->values[sum->positions[k]]);
    assembly_end_column(assembly);
    accumulator_clear(sum);
    return true;
}
