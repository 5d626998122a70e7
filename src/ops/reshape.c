/* The same entries, column by column, in another shape. */
#include "ops/operator.h"
#include "ops/shape.h"
#include "ops/span.h"

static bool prepare(Operator *op, Arena *arena) {
    op->output = op->args.shape;
    op->is_identity = true;
    if (shape_size(op->output) != shape_size(op->input))
        return fail_input(arena->error,
                          "cannot reshape " PRI_SHAPE " to " PRI_SHAPE
                          "; the shape must hold %" PRI_INDEX " entries",
                          SHAPE_SIDES(op->input), SHAPE_SIDES(op->output), shape_size(op->input));
    return true;
}

static void apply(const Operator *op, const double *in, double *out) {
    span_copy(shape_doubles(op->input), in, out);
}

static void add_adjoint(const Operator *op, const double *out, double *in) {
    span_add(shape_doubles(op->input), 1, out, in);
}

static Source source(const Operator *op, Index position) {
    (void)op;
    return (Source){position, 1};
}

const OperatorKind OP_RESHAPE = {"reshape", prepare, apply, add_adjoint, source};

static bool prepare_doubles(Operator *op, Arena *arena) {
    (void)arena;
    op->output = (Shape){shape_doubles(op->input), 1};
    return op->is_identity = true;
}

const OperatorKind OP_DOUBLES = {"doubles", prepare_doubles, apply, add_adjoint,
                                 .field = FIELD_CHANGED};
