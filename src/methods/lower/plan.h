/* The lowered problem: minimise <q, x> + sum_j p_j(x_j) + sum_i g_i(K_i x - c_i), where each p_j is
 * handled by its prox and each g_i through a multiplier w_i. x and w are single arrays. */
#ifndef FALC_METHODS_LOWER_PLAN_H
#define FALC_METHODS_LOWER_PLAN_H

#include "base/random.h"
#include "methods/metric/metric.h"

/* A variable's stretch of x. */
typedef struct {
    Index start, size;
    const Atom *own;   /* what its prox handles, or NULL */
    const Function *p; /* that atom's function */
    bool nonnegative;
    double metric;             /* its factor in M */
    double *argument, *scales; /* of p's prox, where they differ from x and from 1 */
} Unknown;

/* An atom's stretch of w. */
typedef struct {
    const Atom *atom;
    Index start, size;
    const Function *g;
    const double *offset; /* zeros if the atom has none */
    double weight;        /* its penalty is lambda / weight */
} Block;

static inline double block_penalty(const Block *block, double lambda) {
    return lambda / block->weight;
}

/* The multiplier as a function of v, for a block that has a ClampForm. */
static inline Clamp block_clamp(const Block *block, const double *v, double lambda) {
    return block->g->spec.kind->dual_clamp(block->g, v, block_penalty(block, lambda),
                                           block->atom->cap);
}

static inline bool block_adds_to_objective(const Block *block) {
    return !atom_is_constraint(block->atom) || block->atom->cap < INFINITY;
}

struct Plan {
    const Form *form;
    Census census;
    Unknown *unknowns;
    Block *blocks;
    Index unknown_count, block_count, primal_size, dual_size;
    double *linear; /* q, or NULL */
    bool identity;  /* K = M = I, and K x is x itself */
    Metric metric;
    double **views; /* scratch for plan_views */
};

/* For a compiled form. With a NULL kind, the first metric that suits is taken. */
bool plan_create(const Form *form, const MetricKind *kind, Lowering *lowering, Plan *plan);

/* The number of the block's atom. */
static inline Index plan_atom_of(const Plan *plan, const Block *block) {
    return block->atom - plan->form->atoms;
}

/* The shorter side of the largest block whose prox shrinks singular values, or 0. */
Index plan_spectral_side(const Plan *plan);

/* Where each unknown starts in x; valid until the next call. */
double *const *plan_views(const Plan *plan, const double *x);

/* z = K x; z may be x where K = I. */
void plan_apply(const Plan *plan, const double *x, double *z);

/* x = K^T w */
void plan_adjoint(const Plan *plan, const double *w, double *x);

/* x = K^T w + q */
void plan_gradient(const Plan *plan, const double *w, double *x);

/* x = argmin p(x') + ||x' - x||_M^2 / (2 step) */
void plan_prox(const Plan *plan, double step, double *x);

#endif
