/* A sparse vector that is summed in any order: Gustavson's accumulator. */
#ifndef FALC_LINALG_ACCUMULATOR_H
#define FALC_LINALG_ACCUMULATOR_H

#include "linalg/assembly.h"

#include <math.h>

typedef struct {
    double *values, *magnitudes; /* by position: the sum, and the sum of its terms' sizes */
    int32_t *positions;          /* those in use */
    Index count;
} Accumulator;

bool accumulator_create(Index size, Arena *arena, Accumulator *sum);
void accumulator_release(const Accumulator *sum, Arena *arena);

static inline void accumulator_add(Accumulator *sum, Index position, double value) {
    if (sum->magnitudes[position] == 0 && value != 0)
        sum->positions[sum->count++] = (int32_t)position;
    sum->values[position] += value;
    sum->magnitudes[position] += fabs(value);
}

/* sum += factor x that column */
void accumulator_add_column(Accumulator *sum, const Sparse *s, Index column, double factor);

/* Sorts the positions, and drops the entries that have cancelled to rounding: whoever scales a row
 * up must not meet one of noise. */
void accumulator_settle(Accumulator *sum);

void accumulator_clear(Accumulator *sum);

/* Settles the sum, makes it the assembly's next column, and clears it. */
bool accumulator_emit(Accumulator *sum, Assembly *assembly, Arena *arena);

#endif
