/* Finds an elastic net in a form: one sum of squares of matrices times the variables, perhaps in
 * some of its rows only, or with weights on them; and on the entries themselves l1 norms, squares,
 * signs and zeros. The variables lie end to end in x, and the objective is divided by twice that
 * sum's weight. */
#ifndef FALC_METHODS_LASSO_RECOGNISER_H
#define FALC_METHODS_LASSO_RECOGNISER_H

#include "methods/lasso/lasso.h"
#include "model/form.h"

/* That sum of squares, or NULL if the form is no elastic net. */
const Atom *lasso_fit_atom(const Form *form);

static inline double lasso_unit(const Form *form) {
    return 2 * lasso_fit_atom(form)->function.weight;
}

/* The length of x. */
Index lasso_columns(const Form *form);

/* With the form's own weights, so for a penalty of 1. The form need not be compiled. */
bool lasso_read(const Form *form, Arena *arena, Lasso *lasso);

/* The doubles that it copies of the matrices. */
double lasso_read_storage(const Form *form);

/* The charges alone. NULL on failure. */
const Charge *lasso_read_charges(const Form *form, Arena *arena);

/* Copies the variables that the point has into x. */
void lasso_read_point(const Form *form, const Point *point, double *x);

/* The point of an estimate whose A^T residual is `gradient`. It borrows the variables. */
bool lasso_write(const Form *form, const Estimate *e, const double *gradient, Arena *arena,
                 Point *point);

#endif
