/* The matrix S whose singular values the steps shrink, held as a Hankel matrix plus a matrix L of
 * low rank.
 *
 * Each update takes a shrunk matrix Z off L, so its rank would grow without end. But Z settles, and
 * then L needs only its part in the tangent space at S's leading singular vectors U and V: the
 * matrices U A^T + B V^T. It is cut back to that each time. */
#ifndef FALC_METHODS_HANKEL_STATE_H
#define FALC_METHODS_HANKEL_STATE_H

#include "linalg/hankel.h"
#include "linalg/low_rank.h"

typedef struct {
    HankelLayout layout;
    Hankel *hankel;
    Workspace workspace;
    Subspace subspace;    /* the leading triplets of S, and a few to spare */
    LowRank l;            /* [U B] diag(scale) [A V]^T, which is no SVD */
    LowRank next;         /* scratch for that */
    double *mean_of_l;    /* along its antidiagonals */
    double *sequence;     /* scratch */
    Buffer shrunk, small; /* the singular values of Z; scratch */
    Index rank;           /* of Z */
} HankelState;

/* With L = 0. It must stay where it is. */
bool hankel_state_create(HankelLayout layout, uint64_t seed, Arena *arena, HankelState *state);

/* One step of subspace iteration on the S whose antidiagonal means are `mean`. */
bool hankel_state_decompose(HankelState *state, const double *mean);

/* Z has those singular values less the threshold. Sets its antidiagonal means. */
bool hankel_state_shrink(HankelState *state, double threshold, double *mean_of_z);

/* next = scale (L - Z), cut back to the tangent space. */
bool hankel_state_subtract(HankelState *state, double scale);

/* L = next */
void hankel_state_commit(HankelState *state);

#endif
