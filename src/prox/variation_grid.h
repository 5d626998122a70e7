/* The prox of anisotropic total variation on a grid, by exact proxes of its columns and of its rows
 * in turn. That is block descent on the dual, and takes momentum (Chambolle and Pock, 2015). */
#ifndef FALC_PROX_VARIATION_GRID_H
#define FALC_PROX_VARIATION_GRID_H

#include "linalg/matrix.h"

typedef enum { DOWN, ACROSS, AXES } Axis;

/* With D the differences along an axis and u their multipliers, x = y - sum D^T u. */
typedef struct {
    Shape shape;
    const double *y;
    double weights[AXES]; /* one may be 0, and the first sweep is then exact */
    double *x;
    /* Where the weight is not 0. They have the shape of x, and end each line with 0. Those across
     * may be set before the first sweep, as a start. */
    double *u[AXES];
    double *earlier; /* u across, a sweep ago */
    double *scratch;
    Index sweeps;
    double fit, variation; /* the two terms of the objective */
    double gap;            /* absolute, and without what the rounding of x accounts for */
} VariationGrid;

/* The doubles that it takes. */
double variation_grid_storage(Shape shape, const double weights[AXES]);

bool variation_grid_create(Shape shape, const double *y, const double weights[AXES], Arena *arena,
                           VariationGrid *grid);

void variation_grid_sweep(VariationGrid *grid);

#endif
