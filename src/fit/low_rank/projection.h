/* A new column d against a known subspace: the coefficients c that
 *
 *     minimise  sum_i loss(d_i - (U c)_i)  +  sum_k ridge_k |c_k|^2 / 2
 *
 * over the entries of d that are observed. With ridge_k = penalty / sigma_k, that is the condition
 * which each column of a problem with a nuclear norm meets at its optimum. So a column that was
 * part of the fit gets the answer that it had, and weak directions need not be cut off. */
#ifndef FALC_FIT_LOW_RANK_PROJECTION_H
#define FALC_FIT_LOW_RANK_PROJECTION_H

#include "base/ranking.h"
#include "linalg/matrix.h"

/* The loss is squares. `entries` is a sparse matrix of new columns, and `coefficients` gets a
 * column for each. U has `basis.cols` columns. */
bool project_sampled(const Matrix *basis, const double *ridge, const Matrix *entries, Arena *arena,
                     Matrix *coefficients);

/* The loss is |r|, rounded to a parabola within `smooth` of 0: Huber's, over its threshold. */
typedef struct {
    Matrix basis;
    const double *ridge;
    double smooth; /* 0 or more */
    double cut;    /* if above 0, least squares on the residuals within it follows */
    double size;   /* the norm of a typical column of the fit */
} RobustLoss;

/* The arena owns all of it. */
typedef struct {
    RobustLoss loss;
    Index count; /* of the rows that decide the coefficients: all, or a sample of very many */
    Index *rows; /* which those are */
    double *stands_for; /* how many rows each stands for */
    double *basis;      /* those rows of U, as columns, conjugated */
    double *data, *residual, *weights, *work;
    Ranked *sizes;
} RobustProjection;

bool robust_projection_create(RobustLoss loss, Arena *arena, RobustProjection *projection);

/* The column is dense, with NaN in its gaps. `coefficients` holds the start: zeros, or those of a
 * like column. Returns the median size of the residuals. */
double robust_project(const RobustProjection *projection, const double *column,
                      double *coefficients);

#endif
