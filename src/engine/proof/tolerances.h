/* The constants that, with the user's tol and feas_tol, define `optimal`, `infeasible` and
 * `unbounded`. No other number in the engine can change what those words mean. */
#ifndef FALC_ENGINE_PROOF_TOLERANCES_H
#define FALC_ENGINE_PROOF_TOLERANCES_H

/* A sum counts as 0 if it is this small beside the terms that cancel in it: a few hundred rounding
 * errors. Multipliers must balance so, and may lie so far outside a cone. */
#define PROOF_ROUNDING 1e-13

/* An optimum that the bound does not show to be above 0 has no size of its own. Its gap is judged
 * against this share of the objective at the data's scale, or against what tol leaves above the
 * objective's rounding errors, if that is more. */
#define ZERO_OPTIMUM_SHARE 1e-6
#define OBJECTIVE_ROUNDING 1e-14

/* A constraint without data is judged against its own argument, but where that vanishes, against
 * this share of the point or of the other data. */
#define DATALESS_SHARE 1e-6

/* A ray proves that there is no feasible point, or no end to the descent, out to this many times
 * the size that the data suggests. Beyond that, the data's own rounding would decide. */
#define RAY_REACH 1e9

/* What a ray proves must stand out by this share from the terms that cancel in it. */
#define RAY_MARGIN 1e-11

#endif
