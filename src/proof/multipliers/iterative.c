/* The least change that balances, by conjugate gradients: with N = sum_i K_i^T W_i^2 K_i over the
 * terms that may move, solve N z = -imbalance, and add W_i^2 K_i z to each y_i. */
#include "base/machine.h"
#include "linalg/vector.h"
#include "proof/multipliers/duals.h"
#include "proof/tolerances.h"

#include <math.h>

enum { MAX_STEPS = 3000 };
/* On a singular system, rounding errors take over once the residual is down to them, and it grows
 * again: by so much before a proof is in hand, and after. */
static const double RUNAWAY = 1e8, RELAPSE = 100;

typedef struct {
    Duals *duals;
    const double *mask;
    double *weights; /* of each term; 0 if it stays */
    Packed solution, direction, image;
    double *residual, *preconditioner, *iterate; /* the solution is the best iterate */
} System;

/* out += N in, and if y is given, y_i += weight K_i in. */
static void add_normal(const System *s, const Packed *in, const Packed *out, double *const *y) {
    Duals *d = s->duals;
    for (Index i = 0; i < d->form->atom_count; i++) {
        const Atom *atom = &d->form->atoms[i];
        if (s->weights[i] == 0)
            continue;
        linear_map_apply(atom->map, in->of, d->scratch);
        vector_scale(atom->size, s->weights[i], d->scratch, d->scratch);
        linear_map_add_adjoint(atom->map, d->scratch, out->of);
        if (y)
            vector_combine(atom->size, 1, y[i], 1, d->scratch, y[i]);
    }
}

static void apply_mask(const System *s, const double *in, double *out) {
    for (Index i = 0; i < s->image.size; i++)
        out[i] = s->mask[i] * in[i];
}

/* Where N is diagonal it is its product with ones, and one step solves the system. */
static void fill_preconditioner(const System *s) {
    const Form *form = s->duals->form;
    Index n = s->image.size;
    for (Index j = 0; j < n; j++)
        s->preconditioner[j] = s->duals->column_weights ? s->duals->column_weights[j] : 1;
    for (Index i = 0; i < form->atom_count; i++)
        if (s->weights[i] != 0 && form->atoms[i].chain.variable == NONE)
            return;
    vector_fill(n, 1, s->direction.all);
    add_normal(s, &s->direction, &s->image, NULL);
    for (Index i = 0; i < n; i++)
        s->preconditioner[i] = s->image.all[i] > 0 ? 1 / s->image.all[i] : 1;
}

static bool system_create(Duals *d, Submatrix of, Arena *arena, System *s) {
    const Form *form = d->form;
    *s = (System){.duals = d,
                  .mask = of.chosen,
                  .weights = arena_doubles(arena, form->atom_count),
                  .residual = arena_doubles(arena, d->imbalance.size),
                  .preconditioner = arena_doubles(arena, d->imbalance.size),
                  .iterate = arena_doubles(arena, d->imbalance.size)};
    if (arena->exhausted || !packed_create(form, arena, &s->solution) ||
        !packed_create(form, arena, &s->direction) || !packed_create(form, arena, &s->image))
        return false;
    for (Index i = 0; i < form->atom_count; i++)
        s->weights[i] = of.weights[i] ? pow(of.weights[i][0], 2) : 0;
    fill_preconditioner(s);
    return true;
}

static bool is_worth_a_step(const Duals *d, double norm, double least, double size) {
    double deadline = d->form->context->workspace.deadline;
    return (deadline == 0 || clock_seconds() < deadline) && norm > BALANCE_DISTANCE * size &&
           norm < (least <= PROOF_ROUNDING * size ? RELAPSE : RUNAWAY) * least;
}

static void conjugate_gradients(const System *s, double size) {
    Duals *d = s->duals;
    Index n = s->image.size, steps = index_min(d->allowance, index_min(MAX_STEPS, 50 + 10 * n));
    double *r = s->residual, *p = s->direction.all, *image = s->image.all, before = INFINITY;
    double norm = duals_weighted_norm(d, r), least = norm;
    for (; steps > 0 && is_worth_a_step(d, norm, least, size); steps--, d->allowance--) {
        for (Index i = 0; i < n; i++)
            image[i] = s->preconditioner[i] * r[i];
        double alignment = vector_dot(n, r, image);
        vector_combine(n, 1, image, alignment / before, p, p);
        before = alignment;
        vector_fill(n, 0, image);
        add_normal(s, &s->direction, &s->image, NULL);
        apply_mask(s, image, image);
        double curvature = vector_dot(n, p, image);
        if (!(curvature > 0))
            return;
        vector_combine(n, 1, s->iterate, alignment / curvature, p, s->iterate);
        vector_combine(n, 1, r, -alignment / curvature, image, r);
        norm = duals_weighted_norm(d, r);
        if (norm < least) {
            least = norm;
            vector_copy(n, s->iterate, s->solution.all);
        }
    }
}

static bool solve(const System *s, double *const *y, const Packed *imbalance, double size) {
    Index n = imbalance->size;
    apply_mask(s, imbalance->all, s->residual);
    vector_scale(n, -1, s->residual, s->residual);
    conjugate_gradients(s, size);

    /* The recurrence's residual drifts from the true one, which alone counts. */
    vector_copy(n, imbalance->all, s->image.all);
    add_normal(s, &s->solution, &s->image, NULL);
    apply_mask(s, s->image.all, s->residual);
    if (!(duals_weighted_norm(s->duals, s->residual) <= PROOF_ROUNDING * size))
        return false;
    add_normal(s, &s->solution, imbalance, y);
    return true;
}

bool duals_iterate(Duals *d, Submatrix of, double *const *y) {
    double size = duals_size(d, y);
    if (isnan(size) || !duals_measure_columns(d))
        return false;
    duals_imbalance(d, y);
    Arena scratch = arena_create(d->arena->error);
    System system;
    bool balanced = system_create(d, of, &scratch, &system) && solve(&system, y, &d->spare, size);
    arena_free_scratch(&scratch, d->arena);
    return balanced;
}
