/* The next entry along an axis minus this one. */
#include "base/vectorised.h"
#include "ops/rows.h"
#include "ops/shape.h"
#include "ops/span.h"

static bool prepare(Operator *op, Arena *arena) {
    bool across = op->args.axis == 2;
    op->output = (Shape){op->input.rows - !across, op->input.cols - across};
    op->differs[across] = true;
    op->width = 2;
    if (shape_size(op->output) == 0)
        return fail_input(arena->error,
                          "a " PRI_SHAPE " input has no differences along axis %d, which needs two "
                          "%s; try axis %d",
                          SHAPE_SIDES(op->input), across ? 2 : 1, across ? "columns" : "rows",
                          across ? 1 : 2);
    return true;
}

/* From an entry to the next along the axis. */
static Index stride(const Operator *op) {
    return op->args.axis == 2 ? shape_column(op->input) : shape_parts(op->input);
}

VECTORISED static void subtract(Index count, const double *a, const double *b,
                                double *restrict out) {
    for (Index i = 0; i < count; i++)
        out[i] = a[i] - b[i];
}

static void apply(const Operator *op, const double *in, double *out) {
    Index height = shape_column(op->output);
    for (Index j = 0; j < op->output.cols; j++, in += shape_column(op->input), out += height)
        subtract(height, in + stride(op), in, out);
}

static void add_adjoint(const Operator *op, const double *out, double *in) {
    Index height = shape_column(op->output);
    for (Index j = 0; j < op->output.cols; j++, in += shape_column(op->input), out += height) {
        span_add(height, -1, out, in);
        span_add(height, 1, out, in + stride(op));
    }
}

static void list(const Operator *op, Listing listing) {
    for (Index j = 0, to = 0; j < op->output.cols; j++)
        for (Index i = 0; i < shape_column(op->output); i++, to++) {
            Index from = i + j * shape_column(op->input);
            listing_add(listing, from, to, -1);
            listing_add(listing, from + stride(op), to, 1);
        }
}

const OperatorKind OP_DIFF = {"diff", prepare, apply, add_adjoint, .list = list};
