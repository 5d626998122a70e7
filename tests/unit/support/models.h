/* Seeded models for the engine's tests, built without a problem file. */
#ifndef FALC_TESTS_MODELS_H
#define FALC_TESTS_MODELS_H

#include "engine/engine.h"
#include "testing.h"

typedef struct {
    Model model;
    Matrix *data;  /* what the last term subtracts */
    Matrix *truth; /* of the first variable, as planted */
} Planted;

#define EQUALITY ((FunctionSpec){.kind = &SET_ZERO})
#define SQUARES ((FunctionSpec){.kind = &FN_SUM_SQUARES, .weight = 0.5})
#define BALL(kind_of_norm, size)                                                                   \
    ((FunctionSpec){.kind = &SET_BALL, .norm = &(kind_of_norm), .radius = (size)})

const Expr *test_variable(Fixture *f, Model *model, Index rows, Index cols);
void test_term(Fixture *f, Model *model, FunctionSpec function, const Expr *of,
               const Matrix *minus);
const Expr *test_times(Fixture *f, const Matrix *a, const Expr *of);

/* `fit` is the function of the residual. */
Planted planted_pcp(Fixture *f, Shape shape, Index rank, FunctionSpec fit);
Planted planted_bp(Fixture *f, Shape shape, Index nonzeros, FunctionSpec fit);
Planted planted_completion(Fixture *f, Shape shape, Index rank, double share, FunctionSpec fit);

Settings settings_at(double tol);

Solution test_solve(Fixture *f, const Model *model, Settings settings, const Point *start);

/* Solves to `optimal`, and has the point judged again by plain arithmetic. */
Solution test_prove(Fixture *f, const Model *model, Settings settings);

#endif
