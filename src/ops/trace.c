/* The sum of the diagonal. */
#include "ops/operator.h"

static bool prepare(Operator *op, Arena *arena) {
    (void)arena;
    op->output = (Shape){1, 1};
    op->is_identity = shape_size(op->input) == 1;
    op->orthonormal_rows = shape_short_side(op->input) == 1;
    return true;
}

static void apply(const Operator *op, const double *in, double *out) {
    *out = 0;
    for (Index k = 0; k < shape_short_side(op->input); k++)
        *out += in[k + k * op->input.rows];
}

static void add_adjoint(const Operator *op, const double *out, double *in) {
    for (Index k = 0; k < shape_short_side(op->input); k++)
        in[k + k * op->input.rows] += *out;
}

const OperatorKind OP_TRACE = {"trace", prepare, apply, add_adjoint, NULL};
