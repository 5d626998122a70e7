/* The work of a step, or of a solve, as the summary counts it. */
#ifndef FALC_METHODS_COUNTS_H
#define FALC_METHODS_COUNTS_H

#include "base/index.h"

typedef struct {
    Index outer_iterations, iterations, svds;
} Counts;

#endif
