/* The elastic net, with the lasso, the group lasso and least squares as its special cases:
 *
 *     minimise |A x - b|^2 / 2 + penalty sum_g |weight_g x_g| + sum_j ridge_j x_j^2 / 2
 *
 * over blocks x_g of entries, some of which may have to be nonnegative.
 *
 * A form is one if it has one sum of squares of matrices times the variables, perhaps in some of
 * its rows only, or with weights on them; and on the entries themselves l1 or group norms, squares,
 * signs and zeros. The variables lie end to end in x, and the objective is divided by twice the
 * weight of that sum. */
#ifndef FALC_MODEL_LASSO_H
#define FALC_MODEL_LASSO_H

#include "linalg/design.h"
#include "model/form.h"

#include <math.h>

/* Of one entry of x. */
typedef struct {
    double weight, ridge; /* an infinite weight holds it at 0 */
    bool nonnegative;
} Regulariser;

/* In a block of several entries, each has a weight above 0, and ridge / weight^2 is the same. */
typedef struct {
    Index count;
    Index *starts, *members; /* NULL if each entry is a block of its own */
} Blocks;

typedef struct {
    Design a;
    const double *b;
    const Regulariser *regularisers;
    Blocks blocks;
    double unit; /* the form's objective over this one */
    double
        rounding; /* if A and b stand in for others: the relative error of their inner products */
    const double *norms; /* of the columns, from lasso_measure */
} Lasso;

/* That sum of squares, or NULL if the form is no elastic net. */
const Atom *lasso_fit_atom(const Form *form);

/* The length of x. */
static inline Index lasso_columns(const Form *form) {
    return form_start_of(form, form->variable_count);
}

/* With the form's own weights, so for a penalty of 1. The form need not be compiled. */
bool lasso_read(const Form *form, Arena *arena, Lasso *lasso);

/* The doubles that it copies of the matrices. */
double lasso_read_storage(const Form *form);

/* The regularisers, the blocks and the unit alone. */
bool lasso_read_regularisers(const Form *form, Arena *arena, Lasso *lasso);

bool lasso_measure(Lasso *lasso, Arena *arena);

/* Only where there are `members`. */
static inline Subset block_members(const Blocks *blocks, Index g) {
    return (Subset){blocks->starts[g + 1] - blocks->starts[g], blocks->members + blocks->starts[g]};
}

/* Whether only the data hold the entry, so that its gradient must vanish exactly. */
static inline bool regulariser_is_free(Regulariser r) {
    return r.weight == 0 && r.ridge == 0;
}

/* How fast the fit falls as an entry leaves 0 in a direction that is allowed, given its gradient.
 */
static inline double regulariser_correlation(Regulariser r, double gradient) {
    return r.nonnegative ? -gradient : fabs(gradient);
}

/* A block as if it were one entry, whose regulariser is penalty weight size + ridge size^2 / 2. It
 * is optimal at 0 if its correlation is at most penalty x weight. */
typedef struct {
    double weight, ridge;
    double size, correlation;
    double norm; /* of its columns: at most this times |y| is the correlation of a multiplier y */
} BlockState;

/* In the variables weight x, where the weight of the block is 1. */
BlockState block_state_of_group(const Lasso *lasso, Subset members, const double *x,
                                const double *gradient);

/* `gradient` is A^T y, with a place for each column. */
static inline BlockState block_state(const Lasso *lasso, Index g, const double *x,
                                     const double *gradient) {
    Subset members = lasso->blocks.members ? block_members(&lasso->blocks, g) : (Subset){1, NULL};
    if (members.count > 1)
        return block_state_of_group(lasso, members, x, gradient);
    Index j = members.at ? members.at[0] : g;
    Regulariser r = lasso->regularisers[j];
    return (BlockState){r.weight, r.ridge, fabs(x[j]), regulariser_correlation(r, gradient[j]),
                        lasso->norms[j]};
}

#endif
