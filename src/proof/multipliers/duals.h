/* Multipliers y_i for all of a model's terms, on their way to a bound (see judge.h). They must
 * balance, sum_i K_i^T y_i = 0, and each must lie in the domain of its conjugate.
 *
 * A method's multipliers do so only nearly. balance.c and repair.c make them balance and enter
 * their domains as far as double precision can. Then confirm.c accounts for what rounding has left.
 * An implied multiplier is one that is not stored, since balancing gives it. */
#ifndef FALC_PROOF_MULTIPLIERS_DUALS_H
#define FALC_PROOF_MULTIPLIERS_DUALS_H

#include "proof/columns.h"
#include "proof/scales.h"

/* Which multipliers a least-squares change may move, and on which columns it balances them. */
typedef enum {
    MOVE_ALL_BUT_CONES, /* and absorbers; on the free columns */
    MOVE_CONES_TOO,
    MOVE_ABSORBERS_TOO, /* on every column */
    MOVES
} Movers;

/* The operator of such a change, and its factor if that is affordable. Starts zeroed. */
typedef struct {
    Submatrix of;
    ColumnFactor *factor;
} LeastChange;

/* Balanced multipliers strictly inside every domain. Starts zeroed. */
typedef struct {
    double **y;        /* NULL until 0 has failed to serve */
    double *excess;    /* of each term */
    Index searches[2]; /* that were wanted at infeasible points, and at feasible ones */
} Anchor;

typedef struct {
    const Form *form;
    Scales *scales;
    Arena *arena;
    bool *active; /* the terms that take part */
    double **y;
    /* For each variable, a term on the variable itself whose multiplier takes up whatever the
     * others leave unbalanced; or NONE. */
    Index *absorber;
    double *is_free; /* 1 at the columns that no absorber reaches; NULL if there are none */

    Movers movers;    /* those that last balanced the free columns */
    bool needs_cones; /* the others are not to be tried alone first */
    LeastChange changes[MOVES];
    double condition; /* the largest of their factors', or 0 */
    Anchor anchor;
    bool is_infeasible; /* the point is, so its bound can prove nothing yet */
    bool wants_room;    /* to be strictly inside each curved cone, as straying has cost too much */
    double outside;     /* the share by which repair left a multiplier outside a bounded domain */
    bool is_rounded;    /* the absorbers may be off by more than the rounding of a sum */
    Index allowance;    /* the steps that conjugate gradients may still take */

    bool columns_measured;
    double *column_lengths; /* estimates, as shares of the gains; NULL if the columns are even */
    double *column_weights; /* (the largest length / each)^2 */

    TwofoldMaps maps;
    Packed imbalance, spare;
    Twofold *sums;   /* one for each variable, for duals_exact_imbalance */
    double *low;     /* their low parts */
    double *scratch; /* as large as any term */
    double *excess;  /* scratch, two for each term */
    struct Confirmation *confirmation;
} Duals;

/* With `constraints_only` the objective is left out, and a positive bound proves infeasibility. */
bool duals_create(const Form *form, Scales *scales, bool constraints_only, Duals *duals);

/* Works in the given multipliers from now on, and changes them. */
void duals_adopt(Duals *duals, const Matrix *given);

static inline bool duals_is_absorber(const Duals *d, Index term) {
    Index variable = d->form->atoms[term].chain.variable;
    return variable != NONE && d->absorber[variable] == term;
}

/* Leaves sum_i K_i^T y_i in `spare`, and returns its norm. */
double duals_imbalance(const Duals *duals, double *const *y);

/* The same sum in twice the precision, for the variables that have a chosen column. */
bool duals_exact_imbalance(Duals *duals, double *const *y, const double *chosen);

/* The largest |K_i| |y_i|, against which an imbalance is judged. */
double duals_size(const Duals *duals, double *const *y);

/* Sets column_lengths and column_weights, the first time. */
bool duals_measure_columns(Duals *duals);

/* The norm of an imbalance with every column at the same length. One in a column of small units
 * counts as much as one in a large, as x is that much larger there. */
double duals_weighted_norm(const Duals *duals, const double *imbalance);

/* Leaves in `spare`, for each column, about the size of the terms that cancel in sum K^T y. */
void duals_measure_cancellation(const Duals *duals);

/* Projects each of `y` on its conjugate's domain, `margin` deep (relatively). */
void duals_confine(const Duals *duals, double *const *y, double margin);

typedef struct {
    double bound;
    double magnitude; /* the sum of the absolute values of the products in it */
    double error;     /* of rounding, at most */
} DualValue;

/* For the form's atoms, or for a copy of them with other offsets. */
DualValue duals_value(const Duals *duals, const Atom *atoms);

/* balance.c, iterative.c: the least change that balances. */

/* Derives the implied multipliers, and moves the others as little as it takes to balance. False if
 * they could not be balanced. */
bool duals_balance(Duals *duals);

/* Balances `y`, one array a term, by moving only those. */
bool duals_move(Duals *duals, Movers movers, double *const *y);

/* Its submatrix is made at once, and its factor if that is affordable. NULL on an error. */
const LeastChange *duals_least_change(Duals *duals, Movers movers);

/* Iterative refinement, until exactly balanced multipliers y - W^2 K z lie within BALANCE_DISTANCE
 * of y; z is then the factor's. Sets *moved if it changed y. */
bool duals_refine(Duals *duals, const ColumnFactor *factor, double *const *y, bool *moved);

/* Without a factor: by conjugate gradients, until the imbalance is within PROOF_ROUNDING. */
bool duals_iterate(Duals *duals, Submatrix of, double *const *y);

/* repair.c */

/* Balances them, and moves them into their domains as far as rounding allows. Returns the share of
 * the way to the anchor that this took, or NAN if it failed. */
double duals_repair(Duals *duals);

/* confirm.c */

/* What repaired multipliers prove, and what is left that it does not account for. */
typedef struct {
    DualValue value; /* its bound is NAN if they were not confirmed */
    /* For each term, how far its multiplier lies outside a curved cone; or NULL. */
    const double *strays;
    /* For each column, the imbalance that no factor was affordable for; or NULL. */
    const double *unbalanced;
    bool cancels; /* double precision was not enough */
} Confirmed;

/* `objective` is that of any point, and only sets the scale of what is negligible. */
Confirmed duals_confirm(Duals *duals, double objective, double tol);

/* What the strays and the unbalanced columns amount to, as an imbalance. */
double duals_unaccounted(Duals *duals, const Confirmed *confirmed);

#endif
