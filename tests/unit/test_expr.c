/* Expression trees, and the linear maps made of them. */
#include "model/linear_map.h"
#include "support/testing.h"

enum { VARIABLES = 3, SIDE = 4, SIZE = SIDE * SIDE };

static const Shape SQUARE = {SIDE, SIDE};

/* A random tree that gives a square. */
static const Expr *any_expr(Fixture *f, int depth) {
    Arena *arena = &f->arena;
    if (depth == 0 || random_below(&f->random, 6) == 0)
        return expr_variable(random_below(&f->random, VARIABLES), SQUARE, arena);
    const Expr *first = any_expr(f, depth - 1);
    const Expr *inputs[] = {first, any_expr(f, depth - 1), first};
    Index count = 1 + random_below(&f->random, 3);
    OperatorArgs square = {.shape = SQUARE};
    switch (random_below(&f->random, 4)) {
    case 0:
        return expr_sum(inputs, count, arena);
    case 1:
        return expr_apply(&OP_TRANSPOSE, square, first, arena);
    case 2:
        return expr_apply(&OP_RESHAPE, square, first, arena);
    default:
        first = expr_apply(&OP_MATRIX, (OperatorArgs){.matrix = test_matrix(f, SIZE, count * SIZE)},
                           expr_stack(inputs, count, arena), arena);
        return expr_apply(&OP_RESHAPE, square, first, arena);
    }
}

/* Every node into fresh memory. */
static double *plain_value(Fixture *f, const Expr *expr, double *const *x) {
    if (expr->kind == EXPR_VARIABLE)
        return x[expr->variable];
    double *out = test_zeros(f, shape_size(expr->shape)), *next = out;
    for (Index k = 0; k < expr->input_count; k++) {
        const double *in = plain_value(f, expr->inputs[k], x);
        if (expr->kind == EXPR_OPERATOR)
            expr->op->kind->apply(expr->op, in, out);
        else
            for (Index i = 0; i < shape_size(expr->inputs[k]->shape); i++)
                *(expr->kind == EXPR_SUM ? out + i : next++) += in[i];
    }
    return out;
}

static void maps_match_plain_evaluation_and_their_adjoints(void **state) {
    Fixture *f = *state;
    for (int trial = 0; trial < 200; trial++) {
        const Expr *stacks[2];
        for (int k = 0; k < 2; k++)
            stacks[k] = expr_stack((const Expr *[]){any_expr(f, 3), any_expr(f, 2)}, 2, &f->arena);
        const Expr *expr = trial % 2 ? expr_sum(stacks, 2, &f->arena) : any_expr(f, 4);
        const LinearMap *map = linear_map_create(expr, &f->arena);
        Index size = shape_size(expr->shape);
        double *x[VARIABLES], *sums[VARIABLES], *out = test_normals(f, size), through_adjoint = 0;
        for (int j = 0; j < VARIABLES; j++) {
            x[j] = test_normals(f, SIZE);
            sums[j] = test_normals(f, SIZE);
            through_adjoint -= test_dot(SIZE, x[j], sums[j]);
        }
        linear_map_apply(map, x, out);
        assert_all_close(size, out, plain_value(f, expr, x), 1e-12);
        linear_map_add_adjoint(map, out, sums);
        for (int j = 0; j < VARIABLES; j++)
            through_adjoint += test_dot(SIZE, x[j], sums[j]);
        assert_close(through_adjoint, test_dot(size, out, out), 1e-11);
    }
}

static void only_values_between_operators_take_storage(void **state) {
    Arena *arena = &((Fixture *)*state)->arena;
    const Expr *x = expr_variable(0, SQUARE, arena);
    const Expr *same = expr_apply(&OP_RESHAPE, (OperatorArgs){.shape = SQUARE}, x, arena);
    const Expr *sum = expr_sum((const Expr *[]){x, same}, 2, arena);
    const Expr *turned = expr_apply(&OP_TRANSPOSE, (OperatorArgs){0}, same, arena);
    assert_close(linear_map_storage(expr_sum((const Expr *[]){sum, sum}, 2, arena)), 0, 0);
    assert_close(linear_map_storage(expr_stack((const Expr *[]){sum, turned}, 2, arena)), 0, 0);
    assert_close(linear_map_storage(expr_apply(&OP_DIAG, (OperatorArgs){0}, turned, arena)), SIZE,
                 0);
}

static void a_selection_from_a_huge_variable_takes_no_buffer(void **state) {
    Arena *arena = &((Fixture *)*state)->arena;
    const Expr *x = expr_variable(0, (Shape){100000000, 100000000}, arena);
    OperatorArgs args = {.positions = (Index[]){9999999999999999, 7}, .count = 2};
    const Expr *selected = expr_apply(&OP_SELECT, args, x, arena);
    assert_true(selected->op->orthonormal_rows);
    assert_close(linear_map_storage(selected), 0, 0);
    assert_non_null(linear_map_create(selected, arena));
}

static void sums_need_one_shape_and_failures_pass_through(void **state) {
    Fixture *f = *state;
    Arena *arena = &f->arena;
    const Expr *parts[] = {expr_variable(0, (Shape){6, 1}, arena),
                           expr_variable(1, (Shape){1, 6}, arena),
                           expr_variable(2, (Shape){2, 3}, arena), NULL};
    assert_string_equal(expr_name(expr_sum(parts, 2, arena)), "sum");
    assert_int_equal(expr_stack(parts, 3, arena)->shape.rows, 18);
    assert_null(expr_sum(parts, 3, arena));
    assert_input_error(f, "6 x 1 and 2 x 3");
    assert_null(expr_stack(parts, 4, arena));
    assert_null(expr_apply(&OP_DIAG, (OperatorArgs){0}, NULL, arena));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(maps_match_plain_evaluation_and_their_adjoints),
        FIXTURE_TEST(only_values_between_operators_take_storage),
        FIXTURE_TEST(a_selection_from_a_huge_variable_takes_no_buffer),
        FIXTURE_TEST(sums_need_one_shape_and_failures_pass_through),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
