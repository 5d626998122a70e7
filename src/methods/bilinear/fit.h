/* The fit of X to the observed entries b, as a smooth function of them: the augmented Lagrangian
 * of f(P X - b) with the multiplier's centre y0. Its gradient is the multiplier
 *
 *     y = (v - prox_{lambda f}(v)) / lambda,   v = P X - b + lambda y0,
 *
 * which is a Clamp of v. Squares are smooth already, and allow lambda = 0. Arrays are by edge. */
#ifndef FALC_METHODS_BILINEAR_FIT_H
#define FALC_METHODS_BILINEAR_FIT_H

#include "methods/bilinear/graph.h"
#include "prox/function.h"

typedef struct {
    Graph graph;
    Index size;         /* the doubles in an array */
    const double *data; /* b, by position; or NULL for 0 */
    const Function *f;  /* or NULL for half the sum of squares */
    double lambda;
    /* For the range of single precision, X is counted in `unit` and y in `weight`. */
    double unit, weight;

    double *shift, *v; /* lambda y0, and the above */
    Clamp clamp;
    float *y;
    double y_square, move_square; /* |y|^2 and |y - y0|^2 */
    double sloped_share;          /* of the entries, at which the clamp is not flat */
    float *linear, *square;       /* along a line, X changes by t linear + t^2 square */
} SampledFit;

/* Takes the positions of `observed`, and its values as b. A weight of 0 stands for the unit. */
bool sampled_fit_create(const Matrix *observed, const Function *f, double weight, Arena *arena,
                        SampledFit *fit);

/* Sets v and y for the X of these vectors. */
void sampled_fit_evaluate(SampledFit *fit, Index width, const double *z);

/* Where y0 is 0: sets it to these values, by position, unless they are NULL; and then v and y. */
void sampled_fit_centre(SampledFit *fit, const double *y0);

/* Sets y0 = y, and the new lambda, and then v and y again. */
void sampled_fit_recentre(SampledFit *fit, double lambda);

/* The second derivative for an entry, on average. */
double sampled_fit_curvature(const SampledFit *fit);

/* Moves v and y along the line to a minimum of the fit + rest[0] t + rest[1] t^2, whose derivative
 * at 0 is `slope`. Returns that t. */
double sampled_fit_search(SampledFit *fit, double slope, const double rest[2]);

/* out = scale y, in double precision and in the user's units. */
void sampled_fit_multipliers(const SampledFit *fit, double scale, double *out);

/* The same for y itself, by position. */
bool sampled_fit_write(const SampledFit *fit, Arena *arena, double *y);

void sampled_fit_release(SampledFit *fit, Arena *arena);

#endif
