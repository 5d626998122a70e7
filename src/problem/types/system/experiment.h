/* The measured inputs and outputs of a system, and the matrix whose rank is its order.
 *
 * With H(y) the block Hankel matrix of the outputs, and so on, H(y) = O X + T H(u), where O is the
 * observability matrix and X holds the states. Projected off the row space of H(u), only O X is
 * left. */
#ifndef FALC_PROBLEM_TYPES_SYSTEM_EXPERIMENT_H
#define FALC_PROBLEM_TYPES_SYSTEM_EXPERIMENT_H

#include "model/linear_map.h"

typedef struct {
    Matrix u, y;    /* dense, with a row a sample; NaN in y is missing */
    Index rows;     /* of blocks in a Hankel matrix */
    double *levels; /* the root mean square of each output, or 1 where that is 0 */
    double *gains;  /* their reciprocals, which put the outputs on one scale */
    Matrix basis;   /* Q: orthonormal columns that span the rows of H(u) */
    Matrix removal; /* -Q^T */
    const Expr *projected;
    LinearMap *map; /* of that */
} Experiment;

/* The columns of a Hankel matrix. */
static inline Index experiment_windows(const Experiment *experiment) {
    return experiment->y.shape.rows - experiment->rows + 1;
}

/* The shift that gives A needs one block row to spare. */
static inline Index experiment_largest_order(const Experiment *experiment) {
    return index_min((experiment->rows - 1) * experiment->y.shape.cols,
                     experiment_windows(experiment) - experiment->basis.shape.cols);
}

/* Given u, y and rows, sets the rest. `projected` is an expression over `outputs`, which is the
 * first variable and is shaped like y. */
bool experiment_prepare(Experiment *experiment, const Expr *outputs, Arena *arena);

/* The projected matrix of these outputs. */
bool experiment_project(const Experiment *experiment, double *outputs, Arena *arena,
                        Matrix *projected);

/* Of a response against one measured output, relative to that output's level. */
typedef struct {
    Index count; /* of samples measured */
    double mean_square;
} ChannelError;

ChannelError experiment_error(const Experiment *experiment, const Matrix *response, Index output);

#endif
