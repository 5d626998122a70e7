/* The nuclear norm of X is the least (|A|^2 + |B|^2) / 2 with X = A B^T. So a completion is smooth
 * in Z = [A; B], whose kth column is called a component:
 *
 *     minimise  fit(A B^T) + sum_k ridge_k |Z_k|^2 / 2
 *
 * This takes nonlinear conjugate gradients on it, preconditioned by the Hessian's diagonal. Z and
 * the residual are in double precision. Directions are in single, which only slows the last digits.
 */
#ifndef FALC_METHODS_BILINEAR_DESCENT_H
#define FALC_METHODS_BILINEAR_DESCENT_H

#include "methods/bilinear/fit.h"

/* Starts zeroed but for the fit. */
typedef struct {
    SampledFit fit;
    Index components, width; /* the second counts real numbers */
    double *z;               /* `width` numbers for each node of the graph */
    float *rounded, *gradient, *earlier, *curvature, *direction; /* like z, and in its block */
    float *ridge;    /* for each of the `width`; 1 at first */
    float *spare;    /* for graph_multiply */
    bool is_precise; /* from the next resize on, the gradient is summed in double precision */
    double *precise; /* NULL, or room for that sum and its multipliers */
    double square;   /* of the gradient, in the preconditioner's norm */
    double carried;  /* the share of the direction that the next keeps */
    double norm;     /* the value of the ridge's term */
    double slope;    /* by about what share the next step would change the multipliers */
} Descent;

enum { DESCENT_FLOATS = 7 }; /* its memory, for each number of Z */

/* The least number of components that fills whole lanes. */
static inline Index descent_round_up(Shape shape, Index components) {
    Index step = GRAPH_LANES / shape_parts(shape);
    return (components + step - 1) / step * step;
}

/* Keeps the leading components; further ones are 0. It must then be restarted. */
bool descent_resize(Descent *descent, Index components, Arena *arena);

/* After Z was changed from outside. */
void descent_restart(Descent *descent);

/* The same, where the fit is up to date. */
void descent_precondition(Descent *descent);

/* After the fit alone was changed. */
void descent_refresh(Descent *descent);

void descent_step(Descent *descent);

#endif
