/* Between the fields: the real and the imaginary part, the conjugate, and a real value taken as a
 * complex one, which is the adjoint of the real part. */
#include "ops/rows.h"
#include "ops/span.h"

static bool prepare(Operator *op, Arena *arena) {
    (void)arena;
    bool was_complex = op->input.is_complex;
    bool is_complex = op->kind == &OP_COMPLEX || (op->kind == &OP_CONJ && was_complex);
    op->output = (Shape){op->input.rows, op->input.cols, is_complex};
    op->is_identity = was_complex ? op->kind == &OP_COMPLEX : !is_complex && op->kind != &OP_IMAG;
    op->orthonormal_rows = was_complex;
    op->cost = (double)shape_size(op->input);
    return true;
}

/* Where the part that is kept lies in an entry. */
static Index kept_part(const Operator *op) {
    return op->kind == &OP_IMAG;
}

/* y += K x or K^T x, from an array of one shape to that of the other. */
static void add_parts(const Operator *op, Shape from, const double *x, Shape to, double *y) {
    Index size = shape_size(from), part = kept_part(op);
    if (from.is_complex && to.is_complex)
        for (Index k = 0; k < 2 * size; k++)
            y[k] += op->kind == &OP_CONJ && k % 2 ? -x[k] : x[k];
    else if (from.is_complex)
        for (Index k = 0; k < size; k++)
            y[k] += x[2 * k + part];
    else if (to.is_complex)
        for (Index k = 0; k < size; k++)
            y[2 * k + part] += x[k];
    else if (part == 0)
        span_add(size, 1, x, y);
}

static void apply(const Operator *op, const double *in, double *out) {
    span_clear(shape_doubles(op->output), out);
    add_parts(op, op->input, in, op->output, out);
}

static void add_adjoint(const Operator *op, const double *out, double *in) {
    add_parts(op, op->output, out, op->input, in);
}

static void list(const Operator *op, Listing listing) {
    Index from = shape_parts(op->input), to = shape_parts(op->output), part = kept_part(op);
    for (Index k = 0; k < shape_size(op->input) && part < from; k++) {
        listing_add(listing, k * from + part, k * to, 1);
        if (from == 2 && to == 2)
            listing_add(listing, 2 * k + 1, 2 * k + 1, op->kind == &OP_CONJ ? -1 : 1);
    }
}

const OperatorKind OP_REAL = {"real",      prepare, apply, add_adjoint, .field = FIELD_CHANGED,
                              .list = list};
const OperatorKind OP_IMAG = {"imag",      prepare, apply, add_adjoint, .field = FIELD_CHANGED,
                              .list = list};
const OperatorKind OP_CONJ = {"conj",      prepare, apply, add_adjoint, .field = FIELD_CHANGED,
                              .list = list};
const OperatorKind OP_COMPLEX = {"complex",   prepare, apply, add_adjoint, .field = FIELD_CHANGED,
                                 .list = list};
