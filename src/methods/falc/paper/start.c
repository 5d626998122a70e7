/* The start of section 4: the shortest feasible point, and the multiplier (75). */
#include "linalg/spectral_bound.h"
#include "linalg/vector.h"
#include "methods/falc/paper/paper.h"

enum { MAX_STEPS = 1000 };
/* Misses beside the data: what least squares aims at, and what counts as feasible. */
static const double AIMED_MISS = 1e-12, FEASIBLE_MISS = 1e-9;

typedef struct {
    const Plan *plan;
    const Form *given; /* without slacks */
    Index movable;     /* entries of x, from the first */
    bool constraints;  /* fit the constraints' data only, else all the terms' */
    double *residual, *image, *gradient, *direction;
} FeasibleFit;

static void keep_fitted_blocks(const FeasibleFit *fit, double *z) {
    const Plan *plan = fit->plan;
    for (const Block *b = plan->blocks; b < plan->blocks + plan->block_count; b++)
        if (fit->constraints && !atom_is_constraint(&fit->given->atoms[plan_atom_of(plan, b)]))
            vector_fill(b->size, 0, z + b->start);
}

/* The shortest x with K x = c, by conjugate gradients on the normal equations; true if exact. */
static bool least_squares(const FeasibleFit *fit, double *x) {
    const Plan *plan = fit->plan;
    Index n = fit->movable, m = plan->dual_size;
    for (const Block *b = plan->blocks; b < plan->blocks + plan->block_count; b++)
        vector_copy(b->size, b->offset, fit->residual + b->start);
    keep_fitted_blocks(fit, fit->residual);
    vector_fill(plan->primal_size, 0, x);
    vector_fill(plan->primal_size, 0, fit->direction);
    double target = AIMED_MISS * vector_norm(m, fit->residual), before = INFINITY;
    for (int step = 0; step < MAX_STEPS && vector_norm(m, fit->residual) > target; step++) {
        plan_adjoint(plan, fit->residual, fit->gradient);
        double square = vector_dot(n, fit->gradient, fit->gradient);
        vector_combine(n, 1, fit->gradient, square / before, fit->direction, fit->direction);
        before = square;
        plan_apply(plan, fit->direction, fit->image);
        keep_fitted_blocks(fit, fit->image);
        double length = square / vector_dot(m, fit->image, fit->image);
        if (!(length * square > target * target / 1e4))
            break;
        vector_combine(n, 1, x, length, fit->direction, x);
        vector_combine(m, 1, fit->residual, -length, fit->image, fit->residual);
    }
    return vector_norm(m, fit->residual) <= FEASIBLE_MISS / AIMED_MISS * target;
}

/* The first variable alone if it can, as X = D and S = 0; else all. True if that is feasible. */
static bool meet_constraints(State *state, Arena *scratch) {
    const Plan *plan = &state->plan;
    const Form *given = &state->reduction->parent->form;
    FeasibleFit fit = {plan,
                       given,
                       plan->unknowns[0].size,
                       false,
                       arena_doubles(scratch, plan->dual_size),
                       arena_doubles(scratch, plan->dual_size),
                       arena_doubles(scratch, plan->primal_size),
                       arena_doubles(scratch, plan->primal_size)};
    if (scratch->exhausted)
        return false;
    for (Index i = 0; i < given->atom_count; i++)
        fit.constraints |= atom_is_constraint(&given->atoms[i]);
    bool met = least_squares(&fit, state->at.x);
    if (!met && given->variable_count > 1) {
        const Unknown *last = &plan->unknowns[given->variable_count - 1];
        fit.movable = last->start + last->size;
        met = least_squares(&fit, state->at.x);
    }
    paper_settle_slacks(state);
    return met || !fit.constraints;
}

/* (75), for an equality or a ball around a matrix: theta = sign(D) / max(||sign D||_2, sqrt(n)). */
static void guess_multipliers(State *state) {
    const Plan *plan = &state->plan;
    const Form *given = &state->reduction->parent->form;
    for (const Block *b = plan->blocks; b < plan->blocks + plan->block_count; b++) {
        Shape shape = b->atom->term->of->shape;
        if (!atom_is_constraint(&given->atoms[plan_atom_of(plan, b)]) ||
            shape_short_side(shape) == 1)
            continue;
        double *w = state->w + b->start;
        for (Index i = 0; i < b->size; i++)
            w[i] = (b->offset[i] < 0) - (b->offset[i] > 0);
        double norm = spectral_bound(&state->context->workspace, shape, w, (SpectralHint){0});
        vector_scale(b->size, 1 / fmax(norm, sqrt((double)index_max(shape.rows, shape.cols))), w,
                     w);
    }
}

static double objective_if_feasible(const State *state) {
    const Plan *plan = &state->plan;
    double value = plan->linear ? INFINITY : 0;
    for (const Unknown *u = plan->unknowns; u < plan->unknowns + plan->unknown_count; u++) {
        double here = u->p ? function_value(u->p, state->at.x + u->start) : 0;
        if (u->p && u->p->spec.kind->role == ROLE_SET)
            here = here <= FEASIBLE_MISS * state->data_norm ? 0 : INFINITY;
        value += here;
    }
    return value;
}

bool paper_start(State *state, bool is_warm, PaperStart *start) {
    Arena scratch = arena_create(state->arena->error);
    bool feasible = !is_warm && meet_constraints(state, &scratch), failed = scratch.exhausted;
    arena_free(&scratch);
    if (failed)
        return false;
    if (is_warm)
        paper_settle_slacks(state);
    else
        guess_multipliers(state);
    Shape shape = state->plan.form->model->variables[0].shape;
    *start = (PaperStart){
        spectral_bound(&state->context->workspace, shape, state->at.x, (SpectralHint){0}),
        feasible ? objective_if_feasible(state) : INFINITY};
    return !state->arena->exhausted;
}
