/* The entrywise product with data, or with one number. */
#include "base/vectorised.h"
#include "ops/operator.h"
#include "ops/shape.h"
#include "ops/span.h"

#include <math.h>

typedef struct {
    const double *values;
    bool uniform; /* values[0] stands for all */
} Scale;

static bool prepare(Operator *op, Arena *arena) {
    const Matrix *by = op->args.matrix;
    Index count = shape_size(by->shape);
    if (count != 1 && !shapes_agree(by->shape, op->input))
        return fail_input(arena->error,
                          "by is " PRI_SHAPE " but its input is " PRI_SHAPE
                          "; give one number, or one for each entry",
                          SHAPE_SIDES(by->shape), SHAPE_SIDES(op->input));
    Scale *scale = op->state = ARENA_NEW(arena, Scale, 1);
    const double *values = matrix_entries(by, count, arena);
    if (!scale || !values)
        return false;
    *scale = (Scale){values, count == 1};
    op->output = op->input;
    op->is_identity = op->orthonormal_rows = true;
    op->scaling = (Scaling){.applies = true, .uneven = count > 1};
    for (Index k = 0; k < count; k++) {
        op->scaling.has_zero |= values[k] == 0;
        op->is_identity &= values[k] == 1;
        op->orthonormal_rows &= fabs(values[k]) == 1;
    }
    return true;
}

VECTORISED static void add_products(Index count, const double *by, const double *restrict x,
                                    double *restrict y) {
    for (Index k = 0; k < count; k++)
        y[k] += by[k] * x[k];
}

static void add_scaled(const Operator *op, const double *x, double *y) {
    const Scale *scale = op->state;
    if (scale->uniform)
        span_add(shape_size(op->input), scale->values[0], x, y);
    else
        add_products(shape_size(op->input), scale->values, x, y);
}

static void apply(const Operator *op, const double *in, double *out) {
    span_clear(shape_size(op->output), out);
    add_scaled(op, in, out);
}

static Source source(const Operator *op, Index position) {
    const Scale *scale = op->state;
    return (Source){position, scale->values[scale->uniform ? 0 : position]};
}

const OperatorKind OP_SCALE = {"scale", prepare, apply, add_scaled, source};
