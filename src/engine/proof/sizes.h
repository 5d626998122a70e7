/* The natural sizes of a model's operators, points and objective, against which "small" is judged.
 */
#ifndef FALC_ENGINE_PROOF_SIZES_H
#define FALC_ENGINE_PROOF_SIZES_H

#include "model/lower/parts.h"

typedef struct {
    double *gains;    /* an estimate of each term's ||K||; never 0 */
    double point;     /* the ||x|| at which the terms are as large as their data */
    double objective; /* the objective's terms at that size */
} Sizes;

/* Costs a few products with each operator. Does nothing the second time. */
bool sizes_measure(const Layout *layout, const Part *parts, Arena *arena, Sizes *sizes);

/* The size against which a miss of the constraint is judged; 0 if it has no data. */
double constraint_yardstick(const Term *term, const Part *part);

#endif
