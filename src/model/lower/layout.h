/* The decisions of the lowering, all made from the graph's structure: which term is whose prox,
 * what is eliminated, how to precondition. Nothing here takes memory of the problem's size. */
#ifndef FALC_MODEL_LOWER_LAYOUT_H
#define FALC_MODEL_LOWER_LAYOUT_H

#include "model/model.h"
#include "model/structure.h"

typedef enum {
    LOWERING_LIGHT, /* preconditions only where that costs next to nothing */
    LOWERING_HEAVY, /* factorises whatever fits: for when the light one proves slow */
    LOWERING_PAPER, /* explicit slacks, and no preconditioning */
} Lowering;

typedef enum {
    USE_NOT,    /* its weight is 0 */
    USE_LINEAR, /* a constant in the gradient */
    USE_PROX,   /* its variable's prox, or the sign constraint or l1 term folded into one */
    USE_BLOCK,  /* through a multiplier */
    USE_SLACK,  /* through a multiplier and a slack variable */
} TermUse;

typedef struct {
    FunctionSpec function; /* the term's, with a ball of radius 0 made an equality */
    Traits traits;
    Chain chain;
    TermUse use;
    const Expr *expr; /* what a block applies: the term's, less the outlier */
    Index outlier;    /* a variable that is minimised out of this block, or NONE */
    bool whitened;
} TermLayout;

typedef struct {
    /* The term that suits its prox best, and a `nonnegative` that folds into it; or NONE. They do
     * not depend on the lowering, and their multipliers follow from the others'. */
    Index own, sign;
    bool eliminated;
} VariableLayout;

/* The metric M of the prox step, which must dominate K^T K. */
typedef enum {
    METRIC_SCALAR,   /* a number for each variable */
    METRIC_DIAGONAL, /* K^T K itself */
    METRIC_DENSE,    /* K^T K itself, by its Cholesky factor */
} MetricForm;

typedef struct {
    const Model *model;
    Lowering lowering;
    TermLayout *terms;
    VariableLayout *variables;
    Index primal_size, dual_size, block_count;
    MetricForm metric;
    bool identity; /* one variable, one block, K = I */
    bool factored; /* one variable, kept as U Sigma V^T and only ever sampled */
    bool has_linear;
    double step_cost;  /* of one step's products, in multiplications */
    double heavy_cost; /* of the heavy lowering's factorisations; 0 if it adds none */
} Layout;

bool layout_create(const Model *model, Lowering lowering, Arena *arena, Layout *layout);

static inline bool term_has_multiplier(const TermLayout *term) {
    return term->use == USE_BLOCK || term->use == USE_SLACK;
}

static inline double layout_own_weight(const Layout *layout, Index variable) {
    return layout->terms[layout->variables[variable].own].function.weight;
}

/* Whether the term is some variable's own or sign term. */
bool layout_implies_dual(const Layout *layout, Index term);

/* Whether a Point has a dual for the term: it is neither implied, nor constant. */
bool layout_keeps_dual(const Layout *layout, Index term);

#endif
