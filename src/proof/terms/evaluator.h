/* The evaluator for any model. It goes term by term, over a point that is given entry by entry or,
 * in a completion, as factors. */
#ifndef FALC_PROOF_TERMS_EVALUATOR_H
#define FALC_PROOF_TERMS_EVALUATOR_H

#include "linalg/sampling.h"
#include "proof/evaluator.h"
#include "proof/multipliers/duals.h"
#include "proof/terms/lines.h"

struct TermEvaluator {
    const Form *form;
    const Settings *settings;
    Arena *arena;
    double *data_scales; /* of the atoms that have data */
    double data_size;    /* the largest of them */
    Scales scales;
    Winsor winsor;
    LineScales *lines; /* for each atom */

    /* Of the point at hand. */
    double **views;   /* of its variables */
    double *values;   /* of its terms */
    double magnitude; /* of the products that cancel in its bound */

    /* For dense points, from the first one on. */
    Duals duals;
    double *image; /* as large as any atom */
    bool cancels;  /* so much in K x that it is summed in twice the precision */

    /* For factored ones. */
    Sampling sampling;
    double *samples;
    Random random;

    /* For rays. */
    Duals farkas;
    Point ray;
};

/* The cheap part of an evaluation; NAN on an error. */
double terms_infeasibility(TermEvaluator *p, const Point *point);

/* The evaluator's break_down and natural_term, in resolution.c. */
bool terms_break_down(void *self, const Point *point, const Certificate *certificate,
                      Breakdown *parts);
double terms_natural_size(void *self, Index i);

/* Whether the rounding errors of some K x would matter beside its data. */
bool terms_residuals_cancel(TermEvaluator *p, const Point *point);

/* As judge_gap. */
double terms_gap(TermEvaluator *p, double objective, double bound);

/* What differs between the two ways in which a point can be given. */
typedef struct {
    bool (*prepare)(TermEvaluator *p); /* does nothing the second time */
    /* K x - c, until the next call; NULL on failure. */
    const double *(*residual)(TermEvaluator *p, const Point *point, const Atom *atom);
    double (*value)(TermEvaluator *p, const Point *point, const Atom *atom);
    /* Sets all that concerns the bound, given the objective. */
    void (*bound)(TermEvaluator *p, const Point *point, Evidence *evidence);
    /* What the multipliers that `bound` left prove of atoms with other offsets. */
    double (*bound_for)(TermEvaluator *p, const Point *point, const Atom *atoms);
} PointKind;

/* Makes it the point at hand. NULL if memory ran out. */
const PointKind *terms_take_up(TermEvaluator *p, const Point *point);

extern const PointKind DENSE_POINT, FACTORED_POINT;

#endif
