/* The constants that, with the user's tol and feas_tol, define `optimal`, `infeasible` and
 * `unbounded`. No other number in the engine can change what those words mean. */
#ifndef FALC_ENGINE_PROOF_TOLERANCES_H
#define FALC_ENGINE_PROOF_TOLERANCES_H

/* A sum counts as 0 if it is this small beside the terms that cancel in it: a few hundred rounding
 * errors. Multipliers must balance so, and may lie so far outside a cone. */
#define PROOF_ROUNDING 1e-13

/* A lasso path judges each unpenalised column a by itself: <a, y> counts as 0 beside |a| |y|. */
#define COLUMN_BALANCE 1e-12

/* Balancing aims finer, at a few rounding errors. */
#define BALANCE_AIM 1e-15

/* Multipliers prove nothing once their imbalance may be this share of the objective's slope: a
 * linear term that falls for ever could hide in it. */
#define HIDDEN_SLOPE 1e-5

/* An optimum that the bound does not show to be above 0 has no size of its own. Its gap is judged
 * against this share of the objective at the data's scale, or against what tol leaves above the
 * objective's rounding errors, if that is more. */
#define ZERO_OPTIMUM_SHARE 1e-6
#define OBJECTIVE_ROUNDING 1e-14

/* A bound shows the optimum to be above 0 if it stands out by this share from the products that
 * cancel in it. */
#define BOUND_MARGIN 1e-13

/* A constraint without data is judged against its own argument, but where that vanishes, against
 * this share of the point or of the other data. */
#define DATALESS_SHARE 1e-6

/* No part may hide in the tolerance of the others. `optimal` promises a gap below this share of the
 * least term, and that no entry of a constraint is missed by this share of its row's or column's
 * spread. These are loose, to refuse only what a user would call wrong. */
#define TERM_PROMISE 0.1
#define LINE_PROMISE 0.01

/* A solve aims finer, for a while: an evenly scaled problem comes out this well anyway. */
static inline double term_aim(double tol) {
    return 10 * tol;
}

static inline double line_aim(double feas_tol) {
    return 1000 * feas_tol;
}

/* The aim eases for a term above this share of the objective, so that from ten times the share it
 * asks no more than tol does. */
#define FAINT_TERM 1e-3

/* It also aims at this many times tol of what a matrix's typical lines add to the objective. */
#define TYPICAL_AIM 100

/* Levels that differ from line to line raise the data's variation to at most so many times that
 * within the lines. */
#define BETWEEN_LINES 10

/* A term below this share of them all is lost in their rounding errors, and a warning says so. */
#define LEAST_TERM_SHARE 1e-11

/* A point is too large to prove anything if rounding blurs a residual by this share of its data. */
#define MOST_BLUR 1e-5

/* Rows without data are judged at a point no smaller than this share of what the data suggest. */
#define PROBE_LEAST_SHARE 1e-3

/* The data of an l1 fit are wild if one lies so many spreads from their median, or so many on
 * average. The parts are then judged with the outliers moved in to WINSOR_REACH times the size of
 * the fit, and an outlier variable must give each of those to OUTLIER_ACCURACY. */
#define WILD_DATUM 1000
#define WILD_MEAN 5
#define WINSOR_REACH 10
#define OUTLIER_ACCURACY 1e-3

/* A ray proves that there is no feasible point, or no end to the descent, out to this many times
 * the size that the data suggests. Beyond that, the data's own rounding would decide. */
#define RAY_REACH 1e9

/* What a ray proves must stand out by this share from the terms that cancel in it. */
#define RAY_MARGIN 1e-11

#endif
