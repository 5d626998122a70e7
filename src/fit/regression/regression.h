/* A regression of b on the columns of A, from basis pursuit to the elastic net:
 *
 *     minimise penalty |s x|_1 + ridge / 2 |s x|^2 + fit(r (A x + intercept - b))
 *
 * with entrywise scales s, and row factors r that follow from the rows' weights. */
#ifndef FALC_FIT_REGRESSION_REGRESSION_H
#define FALC_FIT_REGRESSION_REGRESSION_H

#include "fit/path/penalty_path.h"

/* The two sides of the residual, each row times its factor. */
typedef struct {
    const Expr *fitted;
    const Matrix *b;
    const Matrix *factors; /* NULL if they are all 1 */
} WeightedRows;

/* The caller sets the fields up to `is_nonnegative`, and regression_build the rest. */
typedef struct {
    const Expr *x;
    const Matrix *a;
    const Expr *measured; /* A x, if A is an expression and `a` is NULL */
    /* Shaped as A x, or a row for a column. With several responses, dense with a column for each.
     */
    const Matrix *b;
    Index responses;
    const double *row_weights;      /* each above 0; or NULL */
    const Matrix *weights, *groups; /* shaped as x; or NULL */
    FunctionSpec fit;
    double penalty, ridge;
    bool has_intercept, is_standardized, is_nonnegative;

    const Expr *intercept, *predicted; /* the second is A x + intercept */
    WeightedRows rows;
    const Matrix *scales; /* the weights, times the deviations; NULL without either */
    Matrix deviations;    /* of the columns of A, if it is standardised */
    Model model;          /* of the first response. Its last term is the residual's */
} Regression;

/* `model` has the variable x and no more, and the regression takes it over. */
bool regression_build(Regression *regression, Model model, Arena *arena);

static inline Index regression_row_count(const Regression *regression) {
    return shape_size(regression->b->shape) / regression->responses;
}

/* The data of one response, borrowed from `b`, which is regression->b or a weighted copy. */
Matrix regression_response(const Regression *regression, const Matrix *b, Index response);

/* The rows under which a sum of squares counts each by its weight. */
bool regression_rows_for_squares(const Regression *regression, Arena *arena, WeightedRows *rows);

/* The scales for these standard deviations of the columns. NULL on failure. */
const Matrix *regression_scales(const Regression *regression, const double *deviations,
                                Arena *arena);

/* Adds all terms but the residual's, with `share` times the penalty and the ridge. */
bool regression_add_objective(const Regression *regression, const Matrix *scales, double share,
                              Model *model, Arena *arena);

/* The path's data is a Regression of one response. */
extern const PathKind PATH_OF_REGRESSION;

#endif
