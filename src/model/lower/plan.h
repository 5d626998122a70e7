/* The lowered problem: minimise <q, x> + sum_j p_j(x_j) + sum_i g_i(K_i x - c_i), where each p_j is
 * handled by its prox and each g_i through a multiplier w_i. x and w are single arrays. */
#ifndef FALC_MODEL_LOWER_PLAN_H
#define FALC_MODEL_LOWER_PLAN_H

#include "base/random.h"
#include "model/lower/parts.h"
#include "model/lower/whitening.h"

/* A variable or a slack. An eliminated variable has size 0. */
typedef struct {
    Index start, size;
    const Function *p;    /* of selection(x) - offset; or NULL */
    const double *offset; /* or NULL */
    Selection selection;
    bool nonnegative;
    double radius;             /* the paper's bound on the norm p; or infinite */
    double metric;             /* METRIC_SCALAR */
    double *argument, *scales; /* of p's prox, where they differ from x and from 1 */
} Unknown;

typedef struct {
    Index term, start, size;
    const Expr *expr;
    const LinearMap *map;
    const Function *g;
    const double *offset;
    double cap;    /* on the multiplier: the l1 weight of an eliminated variable, or infinite */
    double weight; /* the block's penalty is lambda / weight */
    Index slack;   /* the unknown, or NONE */
    const Whitening *whitening; /* or NULL */
} Block;

static inline double block_penalty(const Block *block, double lambda) {
    return lambda / block->weight;
}

/* The multiplier as a function of v, for a block that has a ClampForm. */
static inline Clamp block_clamp(const Block *block, const double *v, double lambda) {
    return block->g->spec.kind->dual_clamp(block->g, v, block_penalty(block, lambda), block->cap);
}

typedef struct {
    const Layout *layout;
    const Part *parts;
    Unknown *unknowns; /* the model's variables, then the slacks */
    Block *blocks;
    Index unknown_count, block_count, primal_size, dual_size;
    double *linear;   /* q, or NULL */
    double *diagonal; /* METRIC_DIAGONAL */
    double *cholesky; /* METRIC_DENSE */
    bool exact;       /* M = K^T W K, for the blocks' weights W */
    bool tight;       /* M is known to dominate it; until then M is an estimate */
    double **views;   /* scratch for plan_views */
    Random random;
} Plan;

/* The metric is left for metric_create. */
bool plan_create(const Layout *layout, const Part *parts, FunctionContext *context, Plan *plan);

/* Whether whitening met equalities that cannot all hold. */
bool plan_contradicts_itself(const Plan *plan);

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

/* Gives each slack, which must be 0, the value that meets its equality; then z = K x. */
void plan_settle_slacks(const Plan *plan, double *x, double *z);

/* x = argmin p(x') + ||x' - x||_M^2 / (2 step) */
void plan_prox(const Plan *plan, double step, double *x);

#endif
