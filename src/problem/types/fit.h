/* How the named types fit their data: exactly, within a ball, or by a penalty. */
#ifndef FALC_PROBLEM_TYPES_FIT_H
#define FALC_PROBLEM_TYPES_FIT_H

#include "problem/data.h"
#include "problem/observed.h"

Check check_residual_norm;

/* clang-format off */
#define BALL_KEYS \
    {"delta", check_nonnegative, OPTIONAL}, \
    {"norm", check_residual_norm, OPTIONAL}
#define REAL_KEY {"real", check_flag, OPTIONAL}
#define FIT_KEYS BALL_KEYS, {"penalty", check_positive, OPTIONAL}
/* clang-format on */

#define IF_FIT_IS_LOOSE "zero fits the data well enough; lower delta or penalty"

typedef struct {
    FunctionSpec function; /* of the residual */
    double weight;         /* of the objective; 1 under a path */
} Fit;

bool fit_read(Builder *builder, const FunctionKind *default_norm, Fit *fit);

/* Whether the variables must be real, whatever the data. */
bool fit_is_real(const Builder *builder);

/* For data whose entries are the variables' own: the shape that those get. Where they must be real,
 * an imaginary part of zeros is dropped from *data. */
bool fit_choose_field(Builder *builder, const Matrix **data, Shape *shape);

/* Adds the term on of - data. */
bool fit_add(Builder *builder, const Fit *fit, const Expr *of, const Matrix *data);

/* The same on the entries of vec(of) that a sparse matrix stores. */
bool fit_add_observed(Builder *builder, const Fit *fit, const Expr *of, const Matrix *observed);

/* The entries observed of `data`, the value of `key`, under the problem's mask if it has one.
 * There is at least one. NULL on failure. */
const Matrix *fit_read_observed(Builder *builder, const char *key, const Matrix *data,
                                Unstored unstored);

#endif
