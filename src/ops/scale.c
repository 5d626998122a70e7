/* The entrywise product with data, or with one number. */
#include "base/vectorised.h"
#include "ops/rows.h"
#include "ops/shape.h"
#include "ops/span.h"

#include <float.h>
#include <math.h>

typedef struct {
    const double *values;
    bool uniform; /* values[0] stands for all */
} Scale;

/* Complex factors mix the parts of an entry, so they have no Source. */
static const OperatorKind COMPLEX_SCALE;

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
    op->width = (double)shape_parts(by->shape);
    op->is_identity = op->orthonormal_rows = true;
    op->scaling = (Scaling){
        .applies = !by->shape.is_complex, .uneven = count > 1, .turns = by->shape.is_complex};
    for (Index k = 0; k < count; k++) {
        double real = values[k * shape_parts(by->shape)];
        double imaginary = by->shape.is_complex ? values[2 * k + 1] : 0;
        op->scaling.has_zero |= real == 0 && imaginary == 0;
        op->is_identity &= real == 1 && imaginary == 0;
        op->orthonormal_rows &=
            imaginary == 0 ? fabs(real) == 1 : fabs(hypot(real, imaginary) - 1) <= DBL_EPSILON;
    }
    if (by->shape.is_complex)
        op->kind = &COMPLEX_SCALE;
    return true;
}

VECTORISED static void add_products(Shape shape, const double *by, const double *restrict x,
                                    double *restrict y) {
    if (shape.is_complex)
        for (Index k = 0; k < shape_size(shape); k++) {
            y[2 * k] += by[k] * x[2 * k];
            y[2 * k + 1] += by[k] * x[2 * k + 1];
        }
    else
        for (Index k = 0; k < shape_size(shape); k++)
            y[k] += by[k] * x[k];
}

/* A sign of -1 conjugates the factors. */
VECTORISED static void add_complex_products(Index count, const double *by, double sign,
                                            const double *restrict x, double *restrict y) {
    for (Index k = 0; k < 2 * count; k += 2) {
        y[k] += by[k] * x[k] - sign * by[k + 1] * x[k + 1];
        y[k + 1] += by[k] * x[k + 1] + sign * by[k + 1] * x[k];
    }
}

static void add_scaled(const Operator *op, Orientation of_by, const double *x, double *y) {
    const Scale *scale = op->state;
    Index size = shape_size(op->input);
    if (op->args.matrix->shape.is_complex && scale->uniform)
        span_add_complex(size, scale->values, of_by, x, y);
    else if (op->args.matrix->shape.is_complex)
        add_complex_products(size, scale->values, of_by == PLAIN ? 1 : -1, x, y);
    else if (scale->uniform)
        span_add(shape_doubles(op->input), scale->values[0], x, y);
    else
        add_products(op->input, scale->values, x, y);
}

static void apply(const Operator *op, const double *in, double *out) {
    span_clear(shape_doubles(op->output), out);
    add_scaled(op, PLAIN, in, out);
}

static void add_adjoint(const Operator *op, const double *out, double *in) {
    add_scaled(op, TRANSPOSED, out, in);
}

static Source source(const Operator *op, Index position) {
    const Scale *scale = op->state;
    return (Source){position, scale->values[scale->uniform ? 0 : position]};
}

static void list_complex(const Operator *op, Listing listing) {
    const Scale *scale = op->state;
    for (Index k = 0; k < shape_size(op->input); k++)
        list_factor(op, listing, k, k, scale->values + (scale->uniform ? 0 : 2 * k));
}

const OperatorKind OP_SCALE = {"scale", prepare, apply, add_adjoint, source};
static const OperatorKind COMPLEX_SCALE = {"scale", prepare, apply, add_adjoint,
                                           .list = list_complex};
