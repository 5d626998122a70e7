/* The diagonal, as a column. */
#include "ops/operator.h"
#include "ops/span.h"

static bool prepare(Operator *op, Arena *arena) {
    (void)arena;
    op->output = (Shape){shape_short_side(op->input), 1};
    op->is_identity = shape_size(op->input) == 1;
    op->orthonormal_rows = true;
    return true;
}

static Source source(const Operator *op, Index position) {
    return (Source){position * (op->input.rows + 1), 1};
}

static void apply(const Operator *op, const double *in, double *out) {
    for (Index k = 0; k < op->output.rows; k++)
        entry_copy(shape_parts(op->input), in, source(op, k).position, out, k);
}

static void add_adjoint(const Operator *op, const double *out, double *in) {
    for (Index k = 0; k < op->output.rows; k++)
        entry_add(shape_parts(op->input), out, k, in, source(op, k).position);
}

const OperatorKind OP_DIAG = {"diag", prepare, apply, add_adjoint, source};
