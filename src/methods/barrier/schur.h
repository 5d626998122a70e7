/* Two ways to bring Newton's equations,
 *
 *     [ 0   K^T ] [dx]   [f]
 *     [ K   -H  ] [dy] = [g],      H = diag(curvature) + B^T W^-1 W^-T B,
 *
 * to an augmented system: one whose order is the number of variables, and one whose order is the
 * number of rows that couple them. Both solve the equations only as regularised. */
#ifndef FALC_METHODS_BARRIER_SCHUR_H
#define FALC_METHODS_BARRIER_SCHUR_H

#include "linalg/augmented/augmented.h"
#include "methods/barrier/program.h"

/* A vector with the shape of (x, y). The two parts are one array. */
typedef struct {
    double *x, *y;
} Pair;

/* What stands in for a diagonal entry that is 0 by structure. */
typedef struct {
    double x, y;        /* the units of K^T y / x and of K x / y */
    double zero, pivot; /* times those: for one that is only added, and one that is divided by */
} Regularisation;

static inline double regularised(double entry, double delta) {
    return entry > 0 ? entry : delta;
}

typedef struct SchurKind SchurKind;

typedef struct {
    const SchurKind *kind;
    const Program *program;
    const double *h;   /* H's diagonal, for the rows outside the cones */
    double least_work; /* of a factorisation; infinite if the kind does not apply */
    Sparse a;
    double *values, *d; /* of the augmented system */
    bool divides_by_zeros;
    void *state; /* the kind's own */
} Schur;

struct SchurKind {
    /* Sets least_work and the flags, without forming A. h is 0 where it always will be. */
    bool (*survey)(Schur *schur, Arena *arena);
    /* Sets the pattern of A. */
    bool (*prepare)(Schur *schur, Arena *arena);
    /* Sets `values` and d, from h and the cones' scalings. */
    void (*update)(const Schur *schur, Regularisation delta);
    /* (f, g) becomes (dx, dy). Returns the relative error that it leaves in the rows of cones. */
    double (*solve)(const Schur *schur, const Augmented *system, Pair pair);
    bool eliminates_direct_cones; /* so they are never whitened */
};

extern const SchurKind TO_VARIABLES, TO_ROWS;

#endif
