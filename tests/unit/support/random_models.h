/* Small random models of every function and most operators, whose answers are known by
 * construction. They are complex if the fixture is. */
#ifndef FALC_TESTS_RANDOM_MODELS_H
#define FALC_TESTS_RANDOM_MODELS_H

#include "models.h"

typedef struct {
    Model model;
    double optimum;
    double size; /* the sum of the terms' magnitudes there */
} Known;

/* The units of the variables' entries span so many decades. */
Known random_optimal_model(Fixture *f, double decades);

/* No multipliers that balance lie strictly inside their cones, and the optimum may not be attained.
 */
Known random_degenerate_model(Fixture *f);

const Model *random_infeasible_model(Fixture *f);
const Model *random_unbounded_model(Fixture *f);

#endif
