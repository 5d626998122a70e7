/* A column for each entry: its differences to the entry below and to the one on its right, which
 * are 0 at the edge. The sum of the columns' norms is the isotropic total variation. */
#include "base/vectorised.h"
#include "ops/rows.h"

static bool prepare(Operator *op, Arena *arena) {
    (void)arena;
    op->output = (Shape){2, shape_size(op->input)};
    op->differs[0] = op->differs[1] = true;
    op->width = 2;
    op->cost = 2 * (double)shape_doubles(op->input);
    return true;
}

/* One column of the input; `right` is the next, or at the edge itself. */
static inline void differentiate(Index parts, Index rows, const double *x, const double *right,
                                 double *restrict out) {
    for (Index i = 0; i < rows - 1; i++)
        for (Index at = i * parts; at < (i + 1) * parts; at++) {
            out[at + i * parts] = x[at + parts] - x[at];
            out[at + (i + 1) * parts] = right[at] - x[at];
        }
    for (Index at = (rows - 1) * parts; at < rows * parts; at++) {
        out[at + (rows - 1) * parts] = 0;
        out[at + rows * parts] = right[at] - x[at];
    }
}

VECTORISED static void apply(const Operator *op, const double *in, double *out) {
    Index rows = op->input.rows, height = shape_column(op->input);
    for (Index j = 0; j < op->input.cols; j++, in += height, out += 2 * height) {
        const double *right = j + 1 < op->input.cols ? in + height : in;
        if (op->input.is_complex)
            differentiate(2, rows, in, right, out);
        else
            differentiate(1, rows, in, right, out);
    }
}

/* x += sign x one of the two differences of `count` entries. */
static inline void add_differences(Index parts, Index count, double sign,
                                   const double *restrict differences, double *restrict x) {
    for (Index i = 0; i < count; i++)
        for (Index part = 0; part < parts; part++)
            x[i * parts + part] += sign * differences[2 * i * parts + part];
}

static inline void add_divergence(Index parts, Shape shape, const double *out, double *in) {
    Index rows = shape.rows, height = rows * parts;
    for (Index j = 0; j < shape.cols; j++, in += height, out += 2 * height) {
        add_differences(parts, rows - 1, -1, out, in);
        add_differences(parts, rows - 1, 1, out, in + parts);
        if (j + 1 < shape.cols) {
            add_differences(parts, rows, -1, out + parts, in);
            add_differences(parts, rows, 1, out + parts, in + height);
        }
    }
}

VECTORISED static void add_adjoint(const Operator *op, const double *out, double *in) {
    if (op->input.is_complex)
        add_divergence(2, op->input, out, in);
    else
        add_divergence(1, op->input, out, in);
}

static void list_difference(const Operator *op, Listing listing, Index from, Index next, Index to) {
    list_real_factor(op, listing, from, to, -1);
    list_real_factor(op, listing, next, to, 1);
}

static void list(const Operator *op, Listing listing) {
    Index rows = op->input.rows, size = shape_size(op->input);
    for (Index k = 0; k < size; k++) {
        if ((k + 1) % rows != 0)
            list_difference(op, listing, k, k + 1, 2 * k);
        if (k + rows < size)
            list_difference(op, listing, k, k + rows, 2 * k + 1);
    }
}

const OperatorKind OP_GRADIENT = {"gradient", prepare, apply, add_adjoint, .list = list};
