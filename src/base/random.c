#include "base/random.h"

#include <math.h>

uint64_t random_bits(Random *random) {
    uint64_t bits = random->state += 0x9e3779b97f4a7c15U;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31);
}

double random_uniform(Random *random) {
    return (double)(random_bits(random) >> 11) * 0x1p-53;
}

Index random_below(Random *random, Index bound) {
    /* Rejecting the incomplete last run of residues keeps all equally likely. */
    uint64_t range = (uint64_t)bound, limit = UINT64_MAX - UINT64_MAX % range, bits;
    do
        bits = random_bits(random);
    while (bits >= limit);
    return (Index)(bits % range);
}

/* Marsaglia's polar method: a point of the unit disc gives two. The points are drawn a batch ahead,
 * so that a rejection costs no mispredicted branch. */
void random_normals(Random *random, Index count, double *values) {
    enum { BATCH = 64 };
    double a[BATCH] = {0}, b[BATCH] = {0}, squares[BATCH] = {0};
    for (Index i = 0; i < count;) {
        Index points = index_min((count - i + 1) / 2, BATCH);
        for (Index k = 0; k < points; k += (squares[k] < 1) & (squares[k] > 0)) {
            a[k] = 2 * random_uniform(random) - 1;
            b[k] = 2 * random_uniform(random) - 1;
            squares[k] = a[k] * a[k] + b[k] * b[k];
        }
        for (Index k = 0; k < points; k++) {
            double factor = sqrt(-2 * log(squares[k]) / squares[k]);
            values[i++] = a[k] * factor;
            if (i < count)
                values[i++] = b[k] * factor;
        }
    }
}
