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
    double *halfway;        /* y - D^T u, down */
    double *across, *ahead; /* D^T u across, and where its momentum leads */
    double *scratch;
    Index sweeps;
    double objective, gap; /* the gap is relative */
} VariationGrid;

/* The doubles that it takes. */
double variation_grid_storage(Shape shape);

bool variation_grid_create(Shape shape, const double *y, const double weights[AXES], Arena *arena,
                           VariationGrid *grid);

void variation_grid_sweep(VariationGrid *grid);

/* Where the multiplier of the difference at (i, j) goes: start[i x down + j x across]. */
typedef struct {
    double *start;
    Index down, across;
} Strided;

/* Before the first sweep: starts from these multipliers across, times `factor`. */
void variation_grid_start(VariationGrid *grid, double factor, Strided across);

/* Times `factor`. */
void variation_grid_multipliers(const VariationGrid *grid, Axis axis, double factor, Strided out);

#endif
