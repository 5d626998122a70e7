#include "linalg/augmented/augmented.h"

#include "linalg/augmented/normal.h"
#include "linalg/vector.h"

#include <math.h>

/* A larger boost is surer to succeed, and leaves more to refinement. */
static const double FIRST_BOOST = 1e-15, LAST_BOOST = 1e-6, BOOST_GROWTH = 30;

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
double augmented_least_work(const Sparse *a) {
    double longest = 0;
    for (Index j = 0; j < a->shape.cols; j++)
        longest = fmax(longest, (double)sparse_column_count(a, j));
    return BLOCKED_PACE * (normal_products(a) + pow(longest, 3) / 6);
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
