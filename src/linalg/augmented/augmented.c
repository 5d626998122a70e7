#include "linalg/augmented/augmented.h"

#include "linalg/vector.h"

#include <float.h>
#include <math.h>

/* A larger boost is surer to succeed, and leaves more to refinement. */
static const double FIRST_BOOST = 1e-15, LAST_BOOST = 1e-6, BOOST_GROWTH = 30;

/* An N that is fuller than this fills in nearly all the way, in any order. */
static const double FULL_SHARE = 0.3;

enum { MOST_REFINEMENTS = 3 };
static const double SOLVED = 1e-13; /* of the right-hand side, for a residual */

const Factorisation *const CHOLESKY_FACTORS[] = {&FACTOR_DENSE, &FACTOR_BANDED, &FACTOR_SPARSE,
                                                 NULL};
const Factorisation *const QR_FACTORS[] = {&FACTOR_REFLECTIONS, &FACTOR_ROTATIONS, NULL};

bool augmented_create(const Sparse *a, const Factorisation *const *kinds, double ceiling,
                      Arena *arena, Augmented *system) {
    const Augmented unknown = {
        .kind = *kinds, .a = a, .expense = {INFINITY, INFINITY}, .arena = arena};
    for (*system = unknown; *kinds; kinds++) {
        Augmented rival = unknown;
        rival.kind = *kinds;
        if (!rival.kind->analyse(&rival, fmin(ceiling, system->expense.work)))
            return false;
        if (rival.expense.work < system->expense.work)
            *system = rival;
    }
    system->diagonal = arena_doubles(arena, a->shape.rows);
    return system->diagonal != NULL;
}

/* Each column of A makes a dense block of N. */
double augmented_least_work(ColumnTally tally) {
    return BLOCKED_PACE * (tally.products + pow(tally.longest, 3) / 6);
}

/* Even without fill, a column of the factor has half of them. */
double augmented_work_by_degree(double order, double degree) {
    return BLOCKED_PACE * order *
           (degree > FULL_SHARE * order ? order * order / 6 : degree * degree / 8);
}

/* diagonal = d + boost diag(N) */
static void raise_diagonal(Augmented *system, const double *d) {
    const Sparse *a = system->a;
    vector_scale(a->shape.rows, 1 + system->boost, d, system->diagonal);
    for (Index k = 0; system->boost > 0 && k < sparse_count(a); k++)
        system->diagonal[a->rows[k]] += system->boost * a->values[k] * a->values[k];
}

bool augmented_factorise(Augmented *system, const double *d) {
    while (system->boost <= LAST_BOOST && !system->arena->exhausted) {
        raise_diagonal(system, d);
        if (system->a->shape.rows == 0 || system->kind->factorise(system))
            return true;
        system->boost = fmax(FIRST_BOOST, BOOST_GROWTH * system->boost);
    }
    return false;
}

void augmented_solve(const Augmented *system, double *u, double *v) {
    const Sparse *a = system->a;
    if (system->kind->solve && a->shape.rows > 0) {
        system->kind->solve(system, u, v);
        return;
    }
    ordered_add_product(a, v, u);
    if (a->shape.rows > 0)
        system->kind->solve_normal(system, u);
    ordered_subtract_from_transposed(a, u, v);
}

double augmented_solve_refined(const Augmented *system, const double *d, double *u, double *v,
                               double *scratch) {
    Index n = system->a->shape.rows, m = system->a->shape.cols;
    double *f = scratch, *du = f + n, *dv = du + n, before = INFINITY;
    vector_copy(n, u, f);
    augmented_solve(system, u, v);
    for (int round = 0;; round++) {
        for (Index i = 0; i < n; i++)
            du[i] = d[i] * u[i] - f[i];
        ordered_add_product(system->a, v, du);
        double error = vector_norm(n, du) / fmax(vector_norm(n, f), DBL_MIN);
        if (!(error > SOLVED && error < before / 2) || round == MOST_REFINEMENTS)
            return error;
        before = error;
        vector_fill(m, 0, dv);
        augmented_solve(system, du, dv);
        vector_combine(n, 1, u, -1, du, u);
        vector_combine(m, 1, v, -1, dv, v);
    }
}
