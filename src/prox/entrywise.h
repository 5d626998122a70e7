/* The two halves of a vector cut at +-level x scales[i]; scales may be NULL. */
#ifndef FALC_PROX_ENTRYWISE_H
#define FALC_PROX_ENTRYWISE_H

#include "base/index.h"

/* What lies beyond the cut. */
void soft_threshold(Index n, const double *v, double level, const double *scales, double *out);

/* What lies within +-level. */
void clip(Index n, const double *v, double level, double *out);

#endif
