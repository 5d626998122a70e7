/* The constants that, with the user's tol and feas_tol, define `optimal`, `infeasible` and
 * `unbounded`. A number anywhere else can make a proof fail, but cannot make one pass. */
#ifndef FALC_PROOF_TOLERANCES_H
#define FALC_PROOF_TOLERANCES_H

#include <float.h>

/* The bound */

/* The error of a sum in double precision is taken to be at most this share of its terms' sizes. */
#define SUM_ROUNDING (2 * DBL_EPSILON)

/* Where such errors could cost more than this share of tol, the sums are taken again in twice the
 * precision. Below it they are just subtracted from the bound. */
#define PLAIN_ERROR_SHARE 1e-4

/* An operator that is no data matrix is taken so only if it has no more entries than this. */
#define MOST_TWOFOLD_ENTRIES 4e6

/* What may still be put down to rounding, beside the terms that cancel in it: by this much a
 * multiplier may lie outside a curved cone, and multipliers may fail to balance on columns that are
 * dependent, or too many to factorise. Residuals with larger errors, beside their data, are summed
 * in twice the precision. */
#define PROOF_ROUNDING 1e-13

/* All of that together, after the last changes, may be this much. */
#define UNACCOUNTED_IMBALANCE (10 * PROOF_ROUNDING)

/* Multipliers count as balanced if exactly balanced ones lie this near, relatively. */
#define BALANCE_DISTANCE 1e-15

/* Multipliers prove nothing once their rounding errors reach this share of the objective's slope: a
 * linear term that falls for ever could hide in them. */
#define HIDDEN_SLOPE 1e-5

/* A bound shows the optimum to be above 0 if it is at least this share of the products that cancel
 * in it. */
#define BOUND_MARGIN 1e-13

/* A spectral norm that is bounded by Lanczos steps is too low for this share of random starts. */
#define LANCZOS_RISK 1e-12

/* Dependent columns, each scaled to unit length */

/* Columns are factorised if that takes few multiplications, m n min(m, n) for m rows and n columns.
 * Near dependence comes from data, so each entry of a data matrix allows more, up to a limit. Cones
 * may need several factors for each proof, and allow less. */
#define LEAST_FACTOR_WORK 1e10
#define LEAST_FACTOR_WORK_WITH_CONES 1e9
#define FACTOR_WORK_PER_DATUM 2e4
#define MOST_FACTOR_WORK 1e11
#define MOST_FACTOR_ENTRIES 5e7

/* Up to this condition their Gram matrix may be factorised in their place. */
#define MODERATE_CONDITION 1e5

/* A column nearer than this to the span of the others is too near to solve with. It must then be
 * shown to lie in that span. */
#define LEAST_PIVOT 1e-13

/* So many random mixes of such columns are tried. */
#define NULL_PROBES 2

/* One does if its distance is within this share of the entries that were rounded when they were
 * stored. An entry is taken for exact if it is a whole number, or so many of its last bits are 0.
 */
#define DATA_ROUNDING DBL_EPSILON
#define EXACT_ZERO_BITS 6

/* Where all entries are exact, the distance is known to about DBL_EPSILON^2. Up to so many times
 * that, it is 0. */
#define TWOFOLD_ROUNDINGS 100

/* A least change that a factor gives is taken to be wrong by this share of itself, times the
 * factor's condition. */
#define FACTOR_ROUNDING (100 * DBL_EPSILON)

/* A lasso path bounds the condition of its unpenalised columns from their Gram matrix, which tells
 * no more than this. Beyond it each penalty goes to the general proof. */
#define MOST_GRAM_CONDITION 1e5

/* Where a Gram matrix stands in for a tall A, its diagonal is raised by the first share times the
 * root of its order, so that dependent columns have pivots above their rounding. A fold's is
 * subtracted from the whole only if the second share of each column's square lies outside that
 * fold. The bound is charged for both. */
#define GRAM_DAMPING (16 * DBL_EPSILON)
#define LEAST_OUTSIDE_FOLD 0.25

/* The gap and the infeasibility */

/* An optimum that the bound does not show to be above 0 has no size of its own. Its gap is relative
 * to the first share of the objective at the data's scale, or to the second over tol if that is
 * more. */
#define ZERO_OPTIMUM_SHARE 1e-6
#define OBJECTIVE_ROUNDING 1e-14

/* A constraint without data is missed relative to its own argument or, where that vanishes, to this
 * share of the point or of the other data. */
#define DATALESS_SHARE 1e-6

/* A ball is missed relative to so many radii, but to no more than the norm of its centre, and no
 * less than this share of that. */
#define BALL_RADII 100
#define BALL_LEAST_SHARE 1e-6

/* The parts */

/* objective - bound must be under the first share of the least term, and no entry of a constraint
 * may be missed by the second share of its row's or column's spread. These are loose, to refuse
 * only what a user would call wrong. Loose tolerances widen them to so many times tol and feas_tol.
 */
#define TERM_PROMISE 0.1
#define LINE_PROMISE 0.01
#define TERM_TOLS 10
#define LINE_TOLS 1000

/* A term below this share of them all is lost in their rounding errors, and a warning says so. */
#define LEAST_TERM_SHARE 1e-11

/* A row or column needs so many entries to have a spread; fewer may lie close by chance. */
#define LEAST_FOR_SPREAD 4

/* Levels that differ from row to row, or column to column, raise the data's variation to at most so
 * many times that within them. */
#define BETWEEN_LINES 10

/* Rows without data are judged at a point no smaller than this share of what the data suggest, and
 * by the largest of so many random images of it. */
#define PROBE_LEAST_SHARE 1e-3
#define MOST_PROBES 4

/* A point is too large to prove anything if the rounding of its entries moves a residual by this
 * share of its data. That is not measured where it is foreseen to be so many times less. */
#define MOST_RESIDUAL_ROUNDING 1e-5
#define RESIDUAL_ROUNDING_MARGIN 1e3

/* The data of an l1 fit have gross outliers if one lies so many spreads from their median, or if
 * they do so many on average. The parts are then judged with the outliers moved in to WINSOR_REACH
 * times the size of the fit, and an outlier variable must match each to OUTLIER_ACCURACY. */
#define GROSS_DATUM 1000
#define GROSS_MEAN 5
#define WINSOR_REACH 10
#define OUTLIER_ACCURACY 1e-3

/* Stored factors are a singular value decomposition of a stored matrix if their Gram matrices are
 * within the first of I, and their product is within the second of it, relatively. */
#define ORTHONORMAL 1e-9
#define SAME_PRODUCT 1e-13

/* No optimum */

/* Where a ray is not exact, it must hold out to this many times the size that the data suggest. */
#define RAY_REACH 1e9

/* What a ray proves must be at least this share of the terms that cancel in it. */
#define RAY_MARGIN 1e-11

#endif
