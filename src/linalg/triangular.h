/* The upper triangle R of a real A = Q R, where Q is not wanted. */
#ifndef FALC_LINALG_TRIANGULAR_H
#define FALC_LINALG_TRIANGULAR_H

#include "linalg/lapack.h"

/* R, square, replaces the start of a tall A. What lies below its diagonal means nothing. */
bool triangular_factor(Workspace *workspace, Shape shape, double *a);

/* X = X R^-1, where X has `shape`. */
void triangular_divide(Shape shape, const double *r, double *x);

#endif
