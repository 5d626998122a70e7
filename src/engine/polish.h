/* An exact solve for min sum mu_j |x_j| + g(A x - b), where g is an equality, an l2 ball or a sum
 * of squares: on a guessed support with signs, the optimality conditions are linear. A few rounds
 * mend the guess. The result is only a proposal, for the certificate to accept or reject. */
#ifndef FALC_ENGINE_POLISH_H
#define FALC_ENGINE_POLISH_H

#include "model/lower/parts.h"
#include "model/point.h"

/* The term that is g, or NONE if the model has another form. */
Index polish_fit_term(const Layout *layout);

/* What an attempt from x should cost, in steps; infinite if it has no chance. */
double polish_cost(const Layout *layout, const double *x);

/* Improves the point's variable and dual in place. False if it gave up, and left them spoilt. */
bool polish(const Layout *layout, const Part *parts, Arena *scratch, const Point *point);

#endif
