/* Eliminates every multiplier: with H = R^T R, A = K^T R^-1 and v = R dy. For tall models. */
#include "linalg/vector.h"
#include "methods/barrier/schur.h"

static bool prepare(Schur *schur, Arena *arena) {
    const Program *p = schur->program;
    Index zeros = 0;
    for (Index i = 0; i < p->rows; i++)
        zeros += schur->h[i] == 0;
    for (Index k = 1; k < p->cone_count; k++)
        zeros -= p->cones[k].block.rows;
    schur->divides_by_zeros = zeros > 0;
    schur->a = p->k;
    schur->state = arena_doubles(arena, p->rows); /* R^-1 outside the cones, and 1 in them */
    return schur->state != NULL;
}

static void update(const Schur *schur, Regularisation delta) {
    const Program *p = schur->program;
    const Cone *end = p->cones + p->cone_count;
    const Sparse *k = &p->k;
    const double *h = schur->h;
    double *weights = schur->state;
    vector_fill(p->variables, delta.x * delta.zero, schur->d);
    for (Index i = 0; i < p->rows; i++)
        weights[i] = 1 / sqrt(regularised(h[i], delta.y * delta.pivot));
    for (const Cone *cone = p->cones + 1; cone < end; cone++)
        vector_fill(cone->block.rows, 1, weights + cone->block.first_row);
    ordered_scale_columns(k, weights, schur->values);
    for (const Cone *cone = p->cones + 1; cone < end; cone++)
        cone->kind->whiten(cone, sparse_column_count(k, cone->block.first_row),
                           schur->values + k->starts[cone->block.first_row]);
}

static void solve(const Schur *schur, const Augmented *system, Pair pair) {
    const Program *p = schur->program;
    const Cone *end = p->cones + p->cone_count;
    const double *weights = schur->state;
    for (Index i = 0; i < p->rows; i++)
        pair.y[i] *= weights[i];
    for (const Cone *cone = p->cones + 1; cone < end; cone++)
        cone->kind->whiten(cone, 1, pair.y + cone->block.first_row);
    augmented_solve(system, pair.x, pair.y);
    for (Index i = 0; i < p->rows; i++)
        pair.y[i] *= weights[i];
    for (const Cone *cone = p->cones + 1; cone < end; cone++)
        cone->kind->unwhiten(cone, pair.y + cone->block.first_row);
}

const SchurKind TO_VARIABLES = {prepare, update, solve};
