/* What the two methods for min w |H(x)|_* + f(S x - c) share: the step in x.
 *
 * With Y the multiplier of the nuclear norm over w, and t a threshold, both shrink the singular
 * values of H(x) + t Y by t, which gives Z. Then x is the prox of f at mean(Z - t Y), where `mean`
 * is along the antidiagonals and the metric is H^T H, which is diagonal. So x is feasible at every
 * step. */
#ifndef FALC_METHODS_HANKEL_FIT_H
#define FALC_METHODS_HANKEL_FIT_H

#include "methods/method.h"
#include "model/hankel_graph.h"

/* Up to this short side, the Gram matrix gives every singular value for little. */
enum { THIN_SIDE = 128 };

typedef struct {
    HankelGraph graph;
    Form form;        /* of f alone */
    Index size;       /* of a sequence, in doubles */
    double *counts;   /* H^T H */
    double *steps;    /* its inverse, on the entries of f */
    double *residual; /* S x - c */
    double *x;
    Point point; /* which has that x, and no multipliers yet */
} HankelFit;

/* x starts as the data, with the task's start or else zeros between them. */
bool hankel_fit_create(Task *task, HankelFit *fit);

/* x = argmin f(S x - c) + w |H(x - argument)|_F^2 / 2t */
void hankel_fit_prox(HankelFit *fit, const double *argument, double threshold);

/* f at that x; 0 for a set. */
double hankel_fit_value(const HankelFit *fit);

/* |H(a - b)|_F */
double hankel_fit_distance(const HankelFit *fit, const double *a, const double *b);

/* Where a step has arrived. */
typedef struct {
    double threshold;
    Index rank;
    double nuclear;   /* |Z|_* */
    double apart;     /* |H(x) - Z|_F */
    double imbalance; /* of t Y and the multiplier of f, in the same norm */
} HankelStep;

/* Estimates of the parts of the relative gap that are owed to x and to Y. */
typedef struct {
    double primal, dual;
} GapParts;

GapParts hankel_fit_report(const HankelFit *fit, const HankelStep *step, StepReport *report);

/* Whether the model is one for the method that forms the matrix, if the other leaves it. */
bool hankel_can_be_formed(const HankelGraph *graph);

#endif
