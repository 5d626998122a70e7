/* What the user may ask of a solve. */
#ifndef FALC_MODEL_SETTINGS_H
#define FALC_MODEL_SETTINGS_H

#include "base/index.h"

typedef enum { SCHEDULE_AUTO, SCHEDULE_PAPER } Schedule;

/* Whether special methods and finishers may run, or the augmented Lagrangian alone. */
typedef enum { USE_ANY_METHOD, USE_FALC_ALONE } MethodChoice;

/* The constants of the paper's sections 4.2 and 4.3. NAN asks for the published value: that of
 * section 5.3 if a constraint needs a slack, else that of section 5.2. */
typedef struct {
    double c_lambda, c_tau, c_xi; /* in (0, 1): shrink lambda and the tolerances, each update */
    double c_lambda_bar;          /* > 0: the first lambda over the norm of the start */
    double c_tau_bar, c_xi_bar;   /* in (0, 1): a tolerance over the first step's residual */
    double varrho;                /* >= 0: stop when a step moves no variable further */
    double varsigma;              /* >= 0: stop when the subgradients are this small */
} PaperConstants;

typedef struct {
    double tol, feas_tol;
    Index max_iter;
    double time_limit; /* seconds, or INFINITY */
    int threads;       /* 0: what BLAS was given, or one for a small problem */
    uint64_t seed;
    MethodChoice method;
    Schedule schedule;
    PaperConstants paper;
    bool lazy_answer; /* the caller can read lazy matrices, so large ones need not be formed */
} Settings;

Settings settings_default(void);

/* The feas_tol of a user who gave only tol. */
double settings_default_feas_tol(double tol);

#endif
