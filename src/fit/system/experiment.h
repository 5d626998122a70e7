/* The measured inputs and outputs of a system, and the matrix whose rank is its order.
 *
 * With H(y) the block Hankel matrix of the outputs, and so on, H(y) = O X + T H(u), where O is the
 * observability matrix and X holds the states. Projected off the row space of H(u), only O X is
 * left. */
#ifndef FALC_FIT_SYSTEM_EXPERIMENT_H
#define FALC_FIT_SYSTEM_EXPERIMENT_H

#include "fit/system/state_space.h"
#include "model/linear_map.h"

/* Dense, with a row a sample; NaN in y is missing. */
typedef struct {
    Matrix u, y;
} Signals;

/* What a model's inputs and outputs are measured from: a column each, or empty for 0. */
typedef struct {
    Matrix u, y;
} WorkingPoint;

bool working_point_of_means(const Signals *signals, Arena *arena, WorkingPoint *point);

/* The model's outputs for the inputs u. Both have a row a sample, and include the working point. */
bool simulate_signals(const StateSpace *system, const WorkingPoint *point, const Matrix *u,
                      Arena *arena, Matrix *y);

/* Of one column, over its entries that are not NaN. */
typedef struct {
    Index count;
    double mean, squares; /* about the mean */
} ColumnSpread;

ColumnSpread column_spread(const Matrix *matrix, Index column);

/* The sum of the squared differences where a column of `measured` is not NaN. */
double column_error(const Matrix *measured, const Matrix *simulated, Index column);

typedef struct {
    Signals measured;
    WorkingPoint offsets;
    bool standardized; /* the variable has each output over its level */

    /* From experiment_prepare on. */
    double *levels;     /* the root mean square of each output less its offset, or 1 for 0 */
    double *u, *y;      /* with a column a sample, less the offsets, and y over its levels */
    const Expr *fitted; /* the model's only variable: y less its offsets */

    /* From experiment_set_rows on. */
    Index rows;       /* of blocks in a Hankel matrix */
    Index input_rank; /* of H(u) */
    const Expr *projected;
    LinearMap *map; /* of that */
} Experiment;

bool experiment_prepare(Experiment *experiment, const Expr *fitted, Arena *arena);

bool experiment_set_rows(Experiment *experiment, Index rows, Arena *arena);

/* H(u) must be wider than it is tall, or the projection leaves nothing. */
static inline Index experiment_most_rows(const Experiment *experiment) {
    return experiment->measured.u.shape.rows / (experiment->measured.u.shape.cols + 1);
}

/* The shift that gives A needs one block row to spare. */
static inline Index experiment_largest_order(const Experiment *experiment) {
    Shape projected = experiment->projected->shape;
    return index_min(projected.rows - experiment->measured.y.shape.cols,
                     projected.cols - experiment->input_rank);
}

/* The measured outputs in the variable's units, and the variable's values in the user's. */
bool experiment_to_variable(const Experiment *experiment, Arena *arena, Matrix *measured);
bool experiment_from_variable(const Experiment *experiment, const Matrix *values, Arena *arena,
                              Matrix *outputs);

/* The projected matrix of these values of the variable. */
bool experiment_project(const Experiment *experiment, double *values, Arena *arena,
                        Matrix *projected);

/* A copy with a column a sample, less the offsets and over the levels, unless those are NULL. */
double *samples_as_columns(const Matrix *signal, const Matrix *offsets, const double *levels,
                           Arena *arena);

#endif
