/* Multipliers y_i for all of a model's terms. They prove the bound
 *     optimum >= -sum_i (f_i*(y_i) + <c_i, y_i>)
 * if they balance (sum_i K_i^T y_i = 0) and each lies where its conjugate is finite. */
#ifndef FALC_ENGINE_PROOF_DUALS_H
#define FALC_ENGINE_PROOF_DUALS_H

#include "engine/proof/scales.h"

typedef struct {
    const Form *form;
    Scales *scales;
    Arena *arena;
    bool *active; /* the terms that take part */
    /* For each variable, a term on the variable itself whose multiplier takes up whatever the
     * others leave unbalanced; or NONE. */
    Index *absorber;
    double **y;
    Packed imbalance, spare;
    double *uncovered; /* 1 at the entries that no absorber reaches; NULL if there are none */
    double *scratch;   /* as large as any term */
    Index scratch_size;
    double *excess;   /* scratch, one for each term */
    bool needs_cones; /* the other terms have failed to balance those entries by themselves */
    bool columns_measured;
    double *column_weights; /* of an imbalance's entries; NULL if the columns are even */
    double *column_lengths; /* then also these, as shares of the atoms' gains */
    Index allowance;        /* the steps that least squares may still take */
} Duals;

/* With `constraints_only` the objective is left out, and a positive bound proves infeasibility. */
bool duals_create(const Form *form, Scales *scales, bool constraints_only, Duals *duals);

/* Works in the given multipliers from now on, and changes them. */
void duals_adopt(Duals *duals, const Matrix *given);

/* Derives the implied multipliers, and moves the others as little as it takes to balance. False if
 * they could not be balanced to rounding. */
bool duals_balance(Duals *duals);

/* Balances `y`, one array a term, by least squares in all the terms at once. */
bool duals_project(Duals *duals, double *const *y);

/* Projects each of `y` on its conjugate's domain, `margin` deep (relatively). */
void duals_confine(const Duals *duals, double *const *y, double margin);

/* The multiplier of an l1 norm is a sum over a column, and may be lost in that sum's rounding if
 * the column is huge, as time stamps are. Where no more than that puts it outside its domain, this
 * moves it in: the imbalance is what a free variable is allowed. False if that does not apply. */
bool duals_round_into_domain(Duals *duals, Index term);

/* The function_dual_excess of a term's multiplier, or 0 if that is only rounding. */
double duals_excess(Duals *duals, double *const *y, Index term);

/* Leaves sum_i K_i^T y_i in `spare`, and returns its norm. */
double duals_imbalance(const Duals *duals, double *const *y);

/* The largest ||K_i|| ||y_i||, against which an imbalance is judged. */
double duals_size(const Duals *duals, double *const *y);

typedef struct {
    double bound;
    double magnitude; /* of the terms that were added: rounding errors are relative to it */
} DualValue;

/* For the form's atoms, or for a copy of them with other offsets. */
DualValue duals_value(const Duals *duals, const Atom *atoms);

#endif
