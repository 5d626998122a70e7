/* How an eliminated variable is read off the residual, by whichever iterate. */
#ifndef FALC_METHODS_PRESOLVE_ELIMINATION_H
#define FALC_METHODS_PRESOLVE_ELIMINATION_H

/* Entries up to this many times the iteration's noise are taken for zeros. */
static const double NOISE_MARGIN = 3;
static const double MISS_SHARE = 0.9; /* of the allowed miss, which leaves room for rounding */

#endif
