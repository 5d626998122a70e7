/* The entries of a vector as lines, along a path or a sweep. */
#ifndef FALC_CLI_PLOT_COEFFICIENTS_H
#define FALC_CLI_PLOT_COEFFICIENTS_H

#include "cli/plot/chart.h"

/* Column k of `history` is the vector at x[k]. The entries that are longest away from 0 are drawn,
 * and the first few are named, by `names` or else by number. */
bool coefficients_add(const Matrix *history, const Labels *names, const double *x, Arena *arena,
                      Chart *chart);

#endif
