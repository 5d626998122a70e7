/* The nuclear norm of X is the least (|A|^2 + |B|^2) / 2 with X = A B^T. So a completion in squares
 * can be solved in Z = [A; B], where it is smooth:
 *     minimise sum e_ij^2 / 2 + |Z|^2 / 2
 * It takes preconditioned conjugate gradients with exact line searches, in single precision. */
#ifndef FALC_METHODS_BILINEAR_DESCENT_H
#define FALC_METHODS_BILINEAR_DESCENT_H

#include "methods/bilinear/graph.h"

typedef struct {
    const Graph *graph;
    Index width; /* the columns of Z, which are its components */
    /* `width` numbers for each node; one block, which starts with z. */
    float *z, *gradient, *earlier, *curvature, *direction;
    double square, carried; /* the gradient's, preconditioned; the share of the direction to keep */
    double objective;
    double slope; /* that gradient's norm, beside the errors' */
} Descent;

enum { DESCENT_ARRAYS = 5 };

/* Keeps the leading components; further ones are 0. It must then be restarted. */
bool descent_resize(Descent *descent, Index width, Arena *arena);

/* After Z was changed from outside. */
void descent_restart(Descent *descent);

void descent_step(Descent *descent);

#endif
