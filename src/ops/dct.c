/* The orthonormal DCT-II along each axis, and its inverse: each is the other's adjoint. */
#include "linalg/fft.h"
#include "ops/operator.h"
#include "ops/shape.h"
#include "ops/span.h"

typedef struct {
    const Dct *down, *across; /* a row or column needs only the first */
    double *first, *second;   /* each of the input's size */
    double *planes;           /* for complex values: the parts of an argument, then of its image */
} Transforms;

static bool prepare(Operator *op, Arena *arena) {
    Index size = shape_size(op->input);
    op->output = op->input;
    op->is_identity = size == 1;
    op->orthonormal_rows = true;
    Transforms *t = op->state = ARENA_NEW(arena, Transforms, 1);
    if (!t)
        return false;
    t->planes = arena_doubles(arena, op->input.is_complex ? 4 * size : 0);
    if (!t->planes)
        return false;
    t->down = dct_create(is_row_or_column(op->input) ? size : op->input.rows, arena);
    if (!t->down || is_row_or_column(op->input))
        return t->down != NULL;
    t->across = dct_create(op->input.cols, arena);
    t->first = arena_doubles(arena, size);
    t->second = arena_doubles(arena, size);
    return t->across && t->first && t->second;
}

/* Y += (op(C) X)^T, where X has `shape`. */
static void add_turned(const Dct *dct, Orientation of_c, Shape shape, const double *x, double *work,
                       double *y) {
    span_clear(shape_size(shape), work);
    for (Index j = 0; j < shape.cols; j++)
        dct_add(dct, of_c, x + j * shape.rows, work + j * shape.rows);
    span_add_transposed(shape, work, y);
}

static void add_real_transform(const Operator *op, Orientation of_c, const double *x, double *y) {
    const Transforms *t = op->state;
    if (!t->across) {
        dct_add(t->down, of_c, x, y);
        return;
    }
    Shape plane = {op->input.rows, op->input.cols};
    span_clear(shape_size(plane), t->second);
    add_turned(t->down, of_c, plane, x, t->first, t->second);
    add_turned(t->across, of_c, transposed_shape(plane), t->second, t->first, y);
}

static void add_transform(const Operator *op, Orientation of_c, const double *x, double *y) {
    if (!op->input.is_complex) {
        add_real_transform(op, of_c, x, y);
        return;
    }
    Index size = shape_size(op->input);
    double *parts = ((const Transforms *)op->state)->planes, *images = parts + 2 * size;
    span_clear(4 * size, parts);
    span_add_transposed((Shape){2, size}, x, parts);
    add_real_transform(op, of_c, parts, images);
    add_real_transform(op, of_c, parts + size, images + size);
    span_add_transposed((Shape){size, 2}, images, y);
}

static void apply(const Operator *op, const double *in, double *out) {
    span_clear(shape_doubles(op->output), out);
    add_transform(op, op->kind == &OP_DCT ? PLAIN : TRANSPOSED, in, out);
}

static void add_adjoint(const Operator *op, const double *out, double *in) {
    add_transform(op, op->kind == &OP_DCT ? TRANSPOSED : PLAIN, out, in);
}

const OperatorKind OP_DCT = {"dct", prepare, apply, add_adjoint, NULL};
const OperatorKind OP_IDCT = {"idct", prepare, apply, add_adjoint, NULL};
