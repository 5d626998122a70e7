/* A vec(e) */
#include "ops/coefficient.h"
#include "ops/rows.h"
#include "ops/shape.h"
#include "ops/span.h"

static bool prepare(Operator *op, Arena *arena) {
    Shape shape = op->args.matrix->shape;
    if (shape.cols != shape_size(op->input))
        return fail_input(arena->error,
                          "A is " PRI_SHAPE " but its input is " PRI_SHAPE
                          "; A needs a column for each of the input's %" PRI_INDEX " entries",
                          SHAPE_SIDES(shape), SHAPE_SIDES(op->input), shape_size(op->input));
    Coefficient *a = op->state = ARENA_NEW(arena, Coefficient, 1);
    if (!a || !coefficient_create(op->args.matrix, arena, a))
        return false;
    op->output = (Shape){shape.rows, 1};
    op->matrix = shape.is_complex ? NULL : op->args.matrix;
    op->coefficient = op->matrix ? a : NULL;
    op->cost = (double)op->args.matrix->count;
    op->width = op->cost / (double)shape.rows * (double)shape_parts(shape);
    op->is_identity = a->is_identity;
    return coefficient_test_orthonormal(a, PLAIN, arena, &op->orthonormal_rows);
}

static void apply(const Operator *op, const double *in, double *out) {
    span_clear(shape_doubles(op->output), out);
    coefficient_add_left(op->state, PLAIN, 1, in, out);
}

static void add_adjoint(const Operator *op, const double *out, double *in) {
    coefficient_add_left(op->state, TRANSPOSED, 1, out, in);
}

static void list(const Operator *op, Listing listing) {
    const Matrix *a = op->args.matrix;
    for (Index k = 0, j = 0; k < a->count; k++) {
        while (matrix_position(a, k) >= (j + 1) * a->shape.rows)
            j++;
        list_factor(op, listing, j, matrix_position(a, k) - j * a->shape.rows,
                    a->values + k * shape_parts(a->shape));
    }
}

const OperatorKind OP_MATRIX = {"matrix",    prepare, apply, add_adjoint, .field = FIELD_OF_DATA,
                                .list = list};
