/* How far a constraint misses each row and column of its data, on that line's own scale. The norm
 * of the whole miss cannot tell: a line in small units, or small changes on a high level, hide in
 * it. */
#ifndef FALC_PROOF_TERMS_LINES_H
#define FALC_PROOF_TERMS_LINES_H

#include "proof/certificate.h"
#include "proof/terms/winsor.h"

/* Of an atom whose data lie in a matrix. Starts zeroed. */
typedef struct {
    double *rows, *columns;
    double variation; /* the norm of the data, less a level for each row or for each column */
} LineScales;

/* Raises *worst to the miss of constraint i, given its atom and residual in the winsorised problem.
 */
bool lines_measure_miss(TermEvaluator *p, const Point *point, Index i, const double *residual,
                        Miss *worst);

/* A line's standard deviation. One that has none takes the size of its entries, or else the
 * `typical` deviation of all the data, whose median has the size `centre`. */
double line_scale(double count, double level, double deviation, double typical, double centre);

#endif
