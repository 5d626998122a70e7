/* The largest eigenvalue of a positive semidefinite operator, from below and from above. */
#ifndef FALC_LINALG_LANCZOS_H
#define FALC_LINALG_LANCZOS_H

#include "base/arena.h"
#include "base/random.h"

typedef struct {
    Index size;
    void (*apply)(void *context, const double *in, double *out);
    void *context;
} SymmetricAction;

typedef struct {
    Index max_steps;
    double risk;         /* the share of random starts for which `upper` may be wrong */
    double width;        /* stop once upper <= (1 + width) x max(lower, enough) */
    double enough;       /* a value under which the caller does not care */
    double excess_share; /* or once the bracket is this share of lower - enough */
} LanczosGoal;

typedef struct {
    double lower, upper;
} Bracket;

/* `lower` is a Ritz value. For `upper`: the k-th Lanczos vector is p_k(A) v, of unit length, so
 * |p_k(top)| <= 1 / |<v, top eigenvector>|; a random v makes that product smaller than
 * risk / sqrt(size) with probability below `risk`, and p_k rises steeply beyond its roots. */
bool lanczos_bracket(const SymmetricAction *action, LanczosGoal goal, Random *random, Arena *arena,
                     Bracket *bracket);

#endif
