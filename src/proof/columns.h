/* Some columns of a form's stacked operator K, with its rows weighted by W, factorised as
 *
 *     W K = Q [R11 R12] diag(lengths),     in a pivoted order.
 *
 * It tells which of them are dependent, and how far multipliers y are from balancing on them: the
 * least change is W Q d, where d = R11^-T (K^T y) / lengths. Q is never formed. */
#ifndef FALC_PROOF_COLUMNS_H
#define FALC_PROOF_COLUMNS_H

#include "model/form.h"
#include "proof/twofold_map.h"

/* A compiled form's operators in twice the precision, each made when it is first asked for. */
typedef struct {
    const Form *form;
    TwofoldMap **maps; /* NULL at first */
} TwofoldMaps;

/* NULL if memory ran out. */
const TwofoldMap *twofold_map_of(TwofoldMaps *maps, Index atom);

/* Which rows and columns. */
typedef struct {
    double **weights;     /* for each atom, those of its rows; or NULL to leave them all out */
    const double *chosen; /* not 0 for a chosen column, over the variables end to end */
} Submatrix;

typedef struct {
    const Form *form;
    Submatrix of;
    Index count, rank;
    Index *positions; /* of the columns: the `rank` independent ones come first */
    double *lengths;
    double *r; /* [R11 R12]: rank x count */
    /* About |R11^-1|. The factor is of no use if that is infinite, as the rest may or may not be
     * dependent; or NAN, as there was no time for it before the context's deadline. */
    double condition;
    double *scratch; /* `count` long */
    Packed z;        /* what the functions below return */
} ColumnFactor;

/* Whether the factor would cost little beside a solve. */
bool column_factor_is_affordable(const Form *form, Submatrix of);

/* The submatrix is borrowed. False on an error. */
bool column_factor_create(TwofoldMaps *maps, Submatrix of, Arena *arena, ColumnFactor *factor);

/* For an imbalance e = K^T y: sets z so that y - W^2 K z balances on the independent columns, and
 * returns |d|. *leftover is the most that it would leave on a dependent column, over its length. */
double column_factor_solve(const ColumnFactor *factor, const double *e, double *leftover);

/* Sets z to the direction with K z = 0 that equals v on all but the independent columns. */
void column_factor_null_vector(const ColumnFactor *factor, const double *v);

/* Sets z so that W K z = Q t, for `rank` numbers t. */
void column_factor_combine(const ColumnFactor *factor, const double *t);

#endif
