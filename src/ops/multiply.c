/* left e right */
#include "ops/coefficient.h"
#include "ops/rows.h"
#include "ops/shape.h"
#include "ops/span.h"

typedef struct {
    Coefficient left, right;
    double *between; /* left e, when neither side is the identity */
} Sides;

static bool check_shapes(const Operator *op, Error *error) {
    const Matrix *left = op->args.left, *right = op->args.right;
    if (left && left->shape.cols != op->input.rows)
        return fail_input(error,
                          "left is " PRI_SHAPE " but its input is " PRI_SHAPE
                          "; left needs a column for each row of the input",
                          SHAPE_SIDES(left->shape), SHAPE_SIDES(op->input));
    if (right && right->shape.rows != op->input.cols)
        return fail_input(error,
                          "right is " PRI_SHAPE " but its input is " PRI_SHAPE
                          "; right needs a row for each column of the input",
                          SHAPE_SIDES(right->shape), SHAPE_SIDES(op->input));
    return true;
}

/* `matrix` is NULL for the identity of order `order`. */
static bool prepare_side(const Matrix *matrix, Index order, Orientation orientation, Arena *arena,
                         Coefficient *side, bool *orthonormal) {
    *side = (Coefficient){.shape = {order, order}, .is_identity = true};
    *orthonormal = true;
    return !matrix || (coefficient_create(matrix, arena, side) &&
                       coefficient_test_orthonormal(side, orientation, arena, orthonormal));
}

static Index between_doubles(const Operator *op) {
    return op->output.rows * op->input.cols * shape_parts(op->input);
}

static Index side_count(const Matrix *side, Index order) {
    return side ? side->count : order;
}

static bool prepare(Operator *op, Arena *arena) {
    Sides *s = op->state = ARENA_NEW(arena, Sides, 1);
    bool left_rows, right_cols;
    if (!s || !check_shapes(op, arena->error) ||
        !prepare_side(op->args.left, op->input.rows, PLAIN, arena, &s->left, &left_rows) ||
        !prepare_side(op->args.right, op->input.cols, TRANSPOSED, arena, &s->right, &right_cols))
        return false;
    op->output = (Shape){s->left.shape.rows, s->right.shape.cols};
    op->cost = (op->args.left ? (double)op->args.left->count * (double)op->input.cols : 0) +
               (op->args.right ? (double)op->args.right->count * (double)op->output.rows : 0);
    op->width = (double)side_count(op->args.left, op->input.rows) *
                (double)side_count(op->args.right, op->input.cols) /
                (double)shape_size(op->output) * (double)shape_parts(op->input);
    op->is_identity = s->left.is_identity && s->right.is_identity;
    op->orthonormal_rows = left_rows && right_cols;
    if (s->left.is_identity || s->right.is_identity)
        return true;
    s->between = arena_doubles(arena, between_doubles(op));
    return s->between != NULL;
}

/* y += op(left) x op(right), where at most one side has any effect. */
static void add_one_sided(const Operator *op, Orientation orientation, const double *x, double *y) {
    const Sides *s = op->state;
    if (!s->left.is_identity)
        coefficient_add_left(&s->left, orientation, op->input.cols, x, y);
    else if (!s->right.is_identity)
        coefficient_add_right(&s->right, orientation, op->input.rows, x, y);
    else
        span_add(shape_doubles(op->input), 1, x, y);
}

static void apply(const Operator *op, const double *in, double *out) {
    const Sides *s = op->state;
    span_clear(shape_doubles(op->output), out);
    if (s->between) {
        span_clear(between_doubles(op), s->between);
        coefficient_add_left(&s->left, PLAIN, op->input.cols, in, s->between);
        coefficient_add_right(&s->right, PLAIN, op->output.rows, s->between, out);
    } else {
        add_one_sided(op, PLAIN, in, out);
    }
}

static void add_adjoint(const Operator *op, const double *out, double *in) {
    const Sides *s = op->state;
    if (s->between) {
        span_clear(between_doubles(op), s->between);
        coefficient_add_right(&s->right, TRANSPOSED, op->output.rows, out, s->between);
        coefficient_add_left(&s->left, TRANSPOSED, op->input.cols, s->between, in);
    } else {
        add_one_sided(op, TRANSPOSED, out, in);
    }
}

/* An entry of a side, as a complex number; a NULL side is the identity. */
typedef struct {
    Index row, col;
    double value[2];
} SideEntry;

static SideEntry side_entry(const Matrix *side, Index k) {
    if (!side)
        return (SideEntry){k, k, {1, 0}};
    Index position = matrix_position(side, k);
    SideEntry entry = {position % side->shape.rows, position / side->shape.rows, {0, 0}};
    entry_copy(shape_parts(side->shape), side->values, k, entry.value, 0);
    return entry;
}

/* The Kronecker product of right^T and left. */
static void list(const Operator *op, Listing listing) {
    const Matrix *left = op->args.left, *right = op->args.right;
    for (Index k = 0; k < side_count(right, op->input.cols); k++) {
        SideEntry r = side_entry(right, k);
        for (Index e = 0; e < side_count(left, op->input.rows); e++) {
            SideEntry l = side_entry(left, e);
            double product[2] = {l.value[0] * r.value[0] - l.value[1] * r.value[1],
                                 l.value[0] * r.value[1] + l.value[1] * r.value[0]};
            list_factor(op, listing, l.col + r.row * op->input.rows,
                        l.row + r.col * op->output.rows, product);
        }
    }
}

const OperatorKind OP_MULTIPLY = {"multiply",  prepare, apply, add_adjoint, .field = FIELD_OF_DATA,
                                  .list = list};
