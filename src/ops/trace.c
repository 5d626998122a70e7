/* The sum of the diagonal. */
#include "ops/rows.h"
#include "ops/span.h"

static bool prepare(Operator *op, Arena *arena) {
    (void)arena;
    op->output = (Shape){1, 1};
    op->width = (double)shape_short_side(op->input);
    op->is_identity = shape_size(op->input) == 1;
    op->orthonormal_rows = shape_short_side(op->input) == 1;
    return true;
}

static void apply(const Operator *op, const double *in, double *out) {
    span_clear(shape_parts(op->input), out);
    for (Index k = 0; k < shape_short_side(op->input); k++)
        entry_add(shape_parts(op->input), in, k + k * op->input.rows, out, 0);
}

static void add_adjoint(const Operator *op, const double *out, double *in) {
    for (Index k = 0; k < shape_short_side(op->input); k++)
        entry_add(shape_parts(op->input), out, 0, in, k + k * op->input.rows);
}

static void list(const Operator *op, Listing listing) {
    for (Index k = 0; k < shape_short_side(op->input); k++)
        list_real_factor(op, listing, k + k * op->input.rows, 0, 1);
}

const OperatorKind OP_TRACE = {"trace", prepare, apply, add_adjoint, .list = list};
