/* The augmented system of least squares,
 *
 *     [ diag(d)   A ] [u]   [f]
 *     [ A^T      -I ] [v] = [g],
 *
 * factorised again and again for one pattern of A. It comes down to N = diag(d) + A A^T. */
#ifndef FALC_LINALG_AUGMENTED_AUGMENTED_H
#define FALC_LINALG_AUGMENTED_AUGMENTED_H

#include "linalg/ordered.h"

/* Work is in multiplications at the pace of a dense matrix times a vector. */
typedef struct {
    double work, bytes;
} Expense;

/* The work that one multiplication counts for: in a product of matrices, and at an index. */
#define BLOCKED_PACE 0.125
#define SCATTERED_PACE 2.0

typedef struct Factorisation Factorisation;

typedef struct {
    const Factorisation *kind;
    const Sparse *a; /* borrowed: its rows ascend in each column, and its values may change */
    Expense expense; /* of one factorisation; infinite if the kind does not apply */
    Arena *arena;
    void *state;      /* the kind's own */
    double *diagonal; /* d as it was last factorised */
    double boost;     /* the share by which N's diagonal had to be raised */
} Augmented;

struct Factorisation {
    const char *name;
    /* Sets the expense from the pattern, and takes no memory of the factor's size. May leave it
     * infinite if the work would be over `ceiling`. */
    bool (*analyse)(Augmented *system, double ceiling);
    /* False at a pivot that is not positive, or if the arena is exhausted. */
    bool (*factorise)(Augmented *system);
    /* One of the two: u = N^-1 u, or the whole of augmented_solve. */
    void (*solve_normal)(const Augmented *system, double *u);
    void (*solve)(const Augmented *system, double *u, double *v);
};

/* Cholesky factors of N; and QR factors of A^T, which do not square its condition. Each list ends
 * in NULL. */
extern const Factorisation FACTOR_DENSE, FACTOR_BANDED, FACTOR_SPARSE;
extern const Factorisation FACTOR_REFLECTIONS, FACTOR_ROTATIONS;
extern const Factorisation *const CHOLESKY_FACTORS[], *const QR_FACTORS[];

/* Takes the cheapest of the kinds. One dearer than `ceiling` is not sought. */
bool augmented_create(const Sparse *a, const Factorisation *const *kinds, double ceiling,
                      Arena *arena, Augmented *system);

/* Over the columns of A: the multiplications of one triangle of A A^T, and the most entries. */
typedef struct {
    double products, longest;
} ColumnTally;

static inline void column_tally_add(ColumnTally *tally, double columns, double entries) {
    tally->products += columns * entries * (entries + 1) / 2;
    tally->longest = entries > tally->longest ? entries : tally->longest;
}

/* A lower bound on the work of any kind. */
double augmented_least_work(ColumnTally tally);

/* About the least work, if a row of N has `degree` entries. */
double augmented_work_by_degree(double order, double degree);

/* For d > 0. Where rounding makes N indefinite, its diagonal is raised as little as will do, and
 * the caller's refinement has to make up for that. */
bool augmented_factorise(Augmented *system, const double *d);

/* u and v come in as f and g. */
void augmented_solve(const Augmented *system, double *u, double *v);

/* The same, refined until the first equation holds to rounding, if it can. Returns that
 * equation's residual over |f|. `scratch` has room for two of u and one of v. */
double augmented_solve_refined(const Augmented *system, const double *d, double *u, double *v,
                               double *scratch);

#endif
