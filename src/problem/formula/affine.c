#include "problem/formula/affine.h"

#include "linalg/entry.h"
#include "linalg/vector.h"
#include "problem/expression.h"

#include <math.h>
#include <stdlib.h>

static Matrix *create_zeros(Shape shape, Arena *arena) {
    Matrix *matrix = ARENA_NEW(arena, Matrix, 1);
    return matrix && matrix_create(shape, arena, matrix) ? matrix : NULL;
}

static const Matrix *create_filled(Shape shape, double value, Arena *arena) {
    Matrix *matrix = create_zeros(shape, arena);
    if (matrix)
        vector_fill(matrix->count, value, matrix->values);
    return matrix;
}

/* The same stored entries, in a matrix of these sides. */
static Matrix *reshaped(const Matrix *matrix, Shape sides, Arena *arena) {
    Matrix *view = ARENA_NEW(arena, Matrix, 1);
    if (view) {
        *view = *matrix;
        view->shape = shape_resized(matrix->shape, sides.rows, sides.cols);
    }
    return view;
}

bool affine_create_number(double number, Arena *arena, Affine *a) {
    *a = (Affine){.constant = create_filled((Shape){1, 1}, number, arena), .factor = 1};
    return a->constant != NULL;
}

bool affine_is_number(const Affine *a, double *number) {
    if (a->linear || shape_size(a->constant->shape) != 1 || a->constant->shape.is_complex)
        return false;
    *number = a->factor * matrix_entry(a->constant, 0);
    return true;
}

/* Operators on data */

typedef struct {
    Index position, stored;
} MovedEntry;

static int compare_moved(const void *a, const void *b) {
    Index first = ((const MovedEntry *)a)->position, second = ((const MovedEntry *)b)->position;
    return (first > second) - (first < second);
}

static const Matrix *transpose_sparse(const Matrix *matrix, Arena *arena) {
    Shape shape = matrix->shape;
    Matrix *out = ARENA_NEW(arena, Matrix, 1);
    MovedEntry *moved = ARENA_NEW(arena, MovedEntry, matrix->count);
    if (!out || !moved || !matrix_create_sparse(transposed_shape(shape), matrix->count, arena, out))
        return NULL;
    for (Index k = 0; k < matrix->count; k++) {
        Index i = matrix->positions[k] % shape.rows, j = matrix->positions[k] / shape.rows;
        moved[k] = (MovedEntry){j + i * shape.cols, k};
    }
    qsort(moved, (size_t)matrix->count, sizeof *moved, compare_moved);
    for (Index k = 0; k < matrix->count; k++) {
        out->positions[k] = moved[k].position;
        entry_copy(shape_parts(shape), matrix->values, moved[k].stored, out->values, k);
    }
    arena_release(arena, moved);
    return out;
}

/* `data` is of the input's size, or 1 x 1. Sparse data is not expanded just to be rearranged. */
static const Matrix *apply_to_data(const OperatorKind *kind, OperatorArgs args, Shape input,
                                   const Matrix *data, Arena *arena) {
    if (kind == &OP_SELECT)
        return select_entries(&args, data, arena);
    if (kind == &OP_TRANSPOSE && data->positions && !is_row_or_column(input))
        return transpose_sparse(data, arena);
    if (operator_needs_complex(kind, &args) && !matrix_borrow_complex(&data, arena))
        return NULL;
    const Operator *op =
        operator_create(kind, shape_resized(data->shape, input.rows, input.cols), args, arena);
    if (!op)
        return NULL;
    if (op->is_identity && shape_size(data->shape) == shape_size(input))
        return reshaped(data, op->output, arena);
    const double *entries = matrix_entries(data, shape_size(input), arena);
    Matrix *out = entries ? create_zeros(op->output, arena) : NULL;
    if (out)
        op->kind->apply(op, entries, out->values);
    return out;
}

/* A, if the expression is A @ e; else NULL. */
static const Matrix *left_factor(const Expr *expr) {
    const Operator *op = expr->op;
    if (op && op->kind == &OP_MATRIX && op->input.cols == 1)
        return op->args.matrix;
    return op && !op->args.right ? op->args.left : NULL;
}

/* A @ X @ B is one operator with two sides. */
static const Expr *apply_to_linear(const OperatorKind *kind, OperatorArgs args, const Expr *input,
                                   Arena *arena) {
    if (kind == &OP_MULTIPLY && !args.left && left_factor(input)) {
        args.left = left_factor(input);
        input = input->inputs[0];
    }
    return expr_apply(kind, args, input, arena);
}

bool affine_apply(Affine *a, const OperatorKind *kind, OperatorArgs args, Arena *arena) {
    Shape input = affine_shape(a);
    if (a->linear && !(a->linear = apply_to_linear(kind, args, a->linear, arena)))
        return false;
    bool rearranges = kind == &OP_SELECT || kind == &OP_TRANSPOSE || kind == &OP_RESHAPE;
    if (!a->constant || (a->linear && rearranges && shape_size(a->constant->shape) == 1))
        return true;
    a->constant = apply_to_data(kind, args, input, a->constant, arena);
    a->name = NULL;
    return a->constant != NULL;
}

static bool apply_matrix(Affine *a, const Matrix *matrix, Arena *arena) {
    return matrix && affine_apply(a, &OP_MATRIX, (OperatorArgs){.matrix = matrix}, arena);
}

static bool check_vectorisable(Shape shape, Error *error) {
    return shape_size(shape) <= MAX_DIMENSION ||
           fail_input(error, "a value of " PRI_SHAPE " is too large for this; use a smaller one",
                      SHAPE_SIDES(shape));
}

/* By a column of ones, as the intercept of bp is. */
bool affine_spread(Affine *a, Shape shape, Arena *arena) {
    if (shape_size(affine_shape(a)) > 1 || shape_size(shape) == 1)
        return true;
    OperatorArgs sides = {.shape = {shape.rows, shape.cols}};
    return check_vectorisable(shape, arena->error) &&
           apply_matrix(a, create_filled((Shape){shape_size(shape), 1}, 1, arena), arena) &&
           (shape.cols == 1 || affine_apply(a, &OP_RESHAPE, sides, arena));
}

bool affine_total(Affine *a, Arena *arena) {
    Shape shape = affine_shape(a);
    return check_vectorisable(shape, arena->error) &&
           apply_matrix(a, create_filled((Shape){1, shape_size(shape)}, 1, arena), arena);
}

/* Sums and stacks */

/* Adds factor C to the `size` entries of `to` from `start` on. */
static bool add_constant(const Affine *a, Index start, Index size, Matrix *to, Arena *arena) {
    const Matrix *constant = a->constant;
    if (!constant)
        return true;
    if (constant->shape.is_complex && !matrix_make_complex(to, arena))
        return false;
    Index from = shape_parts(constant->shape), parts = shape_parts(to->shape);
    for (Index k = 0; k < size; k++) {
        const double *entry = matrix_find(constant, shape_size(constant->shape) > 1 ? k : 0);
        for (Index part = 0; part < from; part++)
            to->values[(start + k) * parts + part] += a->factor * entry[part];
    }
    return true;
}

/* A lone constant is borrowed, and so keeps its name and its labels. */
static bool sum_constants(const Affine *parts, Index count, Arena *arena, Affine *sum) {
    Index found = 0;
    for (const Affine *part = parts; part < parts + count; part++) {
        double number;
        if (!part->constant || (found > 0 && affine_is_number(part, &number) && number == 0))
            continue;
        if (found++ == 0 || shape_size(sum->constant->shape) == 1) {
            sum->constant = part->constant;
            sum->factor = part->factor;
            sum->name = part->name;
        }
    }
    if (found <= 1)
        return true;
    Matrix *total = create_zeros(sum->constant->shape, arena);
    for (Index k = 0; k < count; k++)
        if (!total || !add_constant(&parts[k], 0, total->count, total, arena))
            return false;
    *sum = (Affine){sum->linear, total, sum->gain, 1};
    return true;
}

/* If every part with a variable is negated, the sign goes to the gain of the whole. */
static bool join_linear(const Affine *parts, Index count, bool stacks, Arena *arena,
                        Affine *whole) {
    const Expr **inputs = ARENA_NEW(arena, const Expr *, count);
    Index found = 0, negated = 0;
    for (const Affine *part = parts; part < parts + count; part++)
        if (part->linear) {
            found++;
            negated += part->gain < 0;
            whole->linear = part->linear;
            whole->gain = part->gain;
        }
    if (!inputs || found == 0 || (found == 1 && !stacks))
        return inputs != NULL;
    whole->gain = negated == found ? -1 : 1;
    for (Index k = 0, n = 0; k < count; k++) {
        Affine part = affine_times(parts[k], whole->gain);
        if (part.linear)
            inputs[n++] = affine_expr(&part, arena);
    }
    whole->linear = (stacks ? expr_stack : expr_sum)(inputs, found, arena);
    return whole->linear != NULL;
}

/* Data that is as large as the input of a select beside it gives the entries selected. */
static bool select_alike(Affine *parts, Index count, Arena *arena) {
    const Expr *of = NULL;
    for (Index k = 0; k < count && !of; k++)
        of = parts[k].linear;
    for (Affine *part = parts; of && part < parts + count; part++)
        if (!part->linear && selects_from(of, part->constant->shape) &&
            !affine_apply(part, &OP_SELECT, of->op->args, arena))
            return false;
    return true;
}

static bool find_common_shape(const Affine *parts, Index count, Error *error, Shape *common) {
    *common = (Shape){1, 1};
    for (Index k = 0; k < count; k++) {
        Shape shape = affine_shape(&parts[k]);
        if (shape_size(*common) == 1)
            *common = shape;
        else if (shape_size(shape) > 1 && !shapes_agree(shape, *common))
            return fail_input(error,
                              "one side is " PRI_SHAPE " and the other " PRI_SHAPE
                              "; give them one shape, or make one 1 x 1",
                              SHAPE_SIDES(*common), SHAPE_SIDES(shape));
    }
    return true;
}

bool affine_sum(Affine *parts, Index count, Arena *arena, Affine *sum) {
    Shape shape;
    *sum = (Affine){0};
    if (!select_alike(parts, count, arena) ||
        !find_common_shape(parts, count, arena->error, &shape))
        return false;
    for (Index k = 0; k < count; k++)
        if (parts[k].linear && !affine_spread(&parts[k], shape, arena))
            return false;
    return join_linear(parts, count, false, arena, sum) && sum_constants(parts, count, arena, sum);
}

/* A part that is data alone takes up its rows as the zero matrix times another part. */
static bool pad_with_zeros(Affine *part, const Affine *other, Arena *arena) {
    Shape shape = {shape_size(affine_shape(part)), shape_size(other->linear->shape)};
    Matrix *zero = ARENA_NEW(arena, Matrix, 1);
    if (!zero || !matrix_create_sparse(shape, 0, arena, zero))
        return false;
    part->linear = expr_apply(&OP_MATRIX, (OperatorArgs){.matrix = zero}, other->linear, arena);
    part->gain = other->gain < 0 ? -1 : 1;
    return part->linear != NULL;
}

bool affine_stack(Affine *parts, Index count, Arena *arena, Affine *stack) {
    const Affine *linear = NULL;
    Index size = 0;
    bool has_constant = false;
    for (const Affine *part = parts; part < parts + count; part++) {
        if (!check_vectorisable(affine_shape(part), arena->error))
            return false;
        size += shape_size(affine_shape(part));
        linear = part->linear ? part : linear;
        has_constant |= part->constant != NULL;
    }
    if (!check_vectorisable((Shape){size, 1}, arena->error))
        return false;
    Matrix *constant = has_constant ? create_zeros((Shape){size, 1}, arena) : NULL;
    if (has_constant && !constant)
        return false;
    for (Index k = 0, start = 0; k < count; k++) {
        Index rows = shape_size(affine_shape(&parts[k]));
        if ((constant && !add_constant(&parts[k], start, rows, constant, arena)) ||
            (linear && !parts[k].linear && !pad_with_zeros(&parts[k], linear, arena)))
            return false;
        start += rows;
    }
    *stack = (Affine){.constant = constant, .factor = 1};
    return join_linear(parts, count, true, arena, stack);
}

/* Into the model */

const Expr *affine_expr(const Affine *a, Arena *arena) {
    if (a->gain == 1)
        return a->linear;
    Affine gain;
    const Matrix *by =
        affine_create_number(a->gain, arena, &gain) ? affine_data(&gain, DATA_PLAIN, arena) : NULL;
    return by ? expr_apply(&OP_SCALE, (OperatorArgs){.matrix = by}, a->linear, arena) : NULL;
}

static const Matrix *scaled(const Matrix *matrix, double factor, Arena *arena) {
    Matrix *copy = reshaped(matrix, matrix->shape, arena);
    if (!copy || !(copy->values = arena_doubles(arena, matrix_doubles(matrix))))
        return NULL;
    for (Index k = 0; k < matrix_doubles(matrix); k++)
        copy->values[k] = factor * matrix->values[k];
    return copy;
}

static bool check_present(const Matrix *data, Error *error) {
    for (Index k = 0; k < matrix_doubles(data); k++)
        if (isnan(data->values[k]))
            return fail_input(error,
                              "%s is missing (NaN or null); give it a value, or leave it out as in "
                              "select(X - M, mask=W)",
                              data_entry_name(data, k / shape_parts(data->shape)).text);
    return true;
}

const Matrix *affine_data(const Affine *a, DataRole role, Arena *arena) {
    if (!a->constant)
        return create_zeros((Shape){1, 1}, arena);
    const Matrix *data = a->factor == 1 ? a->constant : scaled(a->constant, a->factor, arena);
    if (!data || (check_present(data, arena->error) &&
                  data_check_entries(&(Array){.matrix = *data}, role, arena->error)))
        return data;
    error_prefix(arena->error, "%s", a->name ? a->name : "the value computed from the data");
    return NULL;
}
