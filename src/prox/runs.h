/* A vector cut into runs of one length, each measured by its l2 norm: the moduli of complex
 * entries, or the columns of a matrix. An `out` may be the input. */
#ifndef FALC_PROX_RUNS_H
#define FALC_PROX_RUNS_H

#include "prox/function.h"

typedef struct {
    Index count, length;
} Runs;

void runs_norms(Runs runs, const double *x, double *norms);
double runs_norm_sum(Runs runs, const double *x);

/* Each run keeps its direction, and its norm goes through the clamp. The dead zone is multiplied by
 * the scale of the run's first double, if there are scales. */
void runs_clamp(Runs runs, Clamp c, const double *scales, const double *v, double *out);

#endif
