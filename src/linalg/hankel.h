/* The block Hankel matrix H(x) of a sequence x, whose block (i, j) is sample i + j. A product with
 * it is a correlation, so it takes two FFTs a column and the matrix is never formed. */
#ifndef FALC_LINALG_HANKEL_H
#define FALC_LINALG_HANKEL_H

#include "linalg/subspace.h"

/* A sequence holds its samples one after another, each by columns. */
typedef struct {
    Shape block;        /* of a sample */
    Index length, rows; /* the samples, and the rows of blocks */
} HankelLayout;

static inline Shape hankel_shape(HankelLayout h) {
    return shape_resized(h.block, h.rows * h.block.rows, (h.length - h.rows + 1) * h.block.cols);
}

static inline Index hankel_sequence_doubles(HankelLayout h) {
    return h.length * shape_doubles(h.block);
}

/* In how many blocks a sample stands. H^T H is the diagonal matrix of these counts. */
static inline Index hankel_count(HankelLayout h, Index sample) {
    return index_min(index_min(sample + 1, h.length - sample),
                     index_min(h.rows, h.length - h.rows + 1));
}

/* |H(x)|_F */
double hankel_norm(HankelLayout layout, const double *x);

/* out = H(x) + beta out, for a dense `out` and a beta of 0 or 1. */
void hankel_form(HankelLayout layout, const double *x, double beta, double *out);

/* A cautious guess at the time of one step of subspace iteration, to plan for a deadline by. */
static inline double hankel_step_seconds(HankelLayout h, Index width) {
    return (double)hankel_sequence_doubles(h) * (double)width * (4e-8 + 5e-10 * (double)width);
}

typedef struct Hankel Hankel;

/* Of the sequence 0. It owns its work space, so one thread at a time may use it. */
Hankel *hankel_create(HankelLayout layout, Arena *arena);

/* Takes a copy of the sequence. */
void hankel_assign(Hankel *hankel, const double *x);

/* Its products, which cannot fail. */
Action hankel_action(const Hankel *hankel);

/* x = the sequence whose Hankel matrix is nearest to P diag(weights) Q^T: the means along the
 * antidiagonals of blocks. P and Q have `width` columns, and `weights` may be NULL. */
void hankel_average(const Hankel *hankel, Index width, const double *p, const double *weights,
                    const double *q, double *x);

#endif
