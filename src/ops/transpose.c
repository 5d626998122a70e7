/* e^T */
#include "ops/operator.h"
#include "ops/shape.h"
#include "ops/span.h"

static bool prepare(Operator *op, Arena *arena) {
    (void)arena;
    op->output = transposed_shape(op->input);
    op->is_identity = is_row_or_column(op->input);
    op->orthonormal_rows = true;
    return true;
}

static void apply(const Operator *op, const double *in, double *out) {
    span_clear(shape_doubles(op->output), out);
    span_add_transposed(op->input, in, out);
}

static void add_adjoint(const Operator *op, const double *out, double *in) {
    span_add_transposed(op->output, out, in);
}

static Source source(const Operator *op, Index position) {
    Index i = position % op->output.rows, j = position / op->output.rows;
    return (Source){j + i * op->input.rows, 1};
}

const OperatorKind OP_TRANSPOSE = {"transpose", prepare, apply, add_adjoint, source};
