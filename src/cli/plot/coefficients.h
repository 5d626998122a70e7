/* The entries of a vector as lines, along a path or a sweep. */
#ifndef FALC_CLI_PLOT_COEFFICIENTS_H
#define FALC_CLI_PLOT_COEFFICIENTS_H

#include "cli/plot/chart.h"
#include "cli/plot/subject.h"

/* Column k of `history` is the vector at x[k]. It is standardised in place if the result was. The
 * entries that are longest away from 0 are drawn, and the first few are named. */
bool coefficients_add(const Subject *result, Array *history, const double *x, Chart *chart);

#endif
