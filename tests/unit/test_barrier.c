#include "linalg/vector.h"
#include "methods/barrier/central_path.h"
#include "support/random_models.h"

#include <math.h>

enum { FEW_STEPS = 500 };

/* Columns of a few entries near the diagonal, `reach` rows deep. */
static Sparse *ribbon(Fixture *f, Shape shape, Index reach) {
    Matrix *matrix = test_matrix(f, shape.rows, shape.cols), stored;
    assert_true(matrix_create_sparse(shape, matrix->count, &f->arena, &stored));
    stored.count = 0;
    for (Index k = 0; k < matrix->count; k++) {
        Index depth = k % shape.rows - k / shape.rows * shape.rows / shape.cols;
        if (depth >= 0 && depth < reach && (depth < 10 || k % 3 == 0)) {
            stored.positions[stored.count] = k;
            stored.values[stored.count++] = matrix->values[k];
        }
    }
    Sparse *a = ARENA_NEW(&f->arena, Sparse, 1);
    assert_true(sparse_create(&stored, &f->arena, a));
    return a;
}

static void check_solve(Fixture *f, const Sparse *a, const Factorisation *kind) {
    Index n = a->shape.rows, m = a->shape.cols;
    double *d = test_zeros(f, n), *u = test_normals(f, n), *v = test_normals(f, m);
    double *first = test_zeros(f, n), *second = test_zeros(f, m);
    for (Index i = 0; i < n; i++)
        first[i] = (d[i] = 0.1 + random_uniform(&f->random)) * u[i];
    vector_scale(m, -1, v, second);
    sparse_add_left_product(a, PLAIN, 1, v, first);
    sparse_add_left_product(a, TRANSPOSED, 1, u, second);
    Augmented system;
    assert_true(
        augmented_create(a, (const Factorisation *[]){kind, NULL}, INFINITY, &f->arena, &system));
    assert_true(isfinite(system.expense.work) && augmented_factorise(&system, d));
    augmented_solve(&system, first, second);
    assert_all_close(n, first, u, 1e-10);
    assert_all_close(m, second, v, 1e-10);
}

static void every_factorisation_solves_the_augmented_system(void **state) {
    const Factorisation *kinds[] = {&FACTOR_DENSE, &FACTOR_BANDED, &FACTOR_SPARSE,
                                    &FACTOR_REFLECTIONS, &FACTOR_ROTATIONS};
    const Index reaches[] = {1, 3, 12, 60};
    for (Index k = 0; k < COUNT_OF(kinds); k++)
        for (Index r = 0; r < COUNT_OF(reaches); r++) {
            check_solve(*state, ribbon(*state, (Shape){70, 300}, reaches[r]), kinds[k]);
            check_solve(*state, ribbon(*state, (Shape){70, 20}, reaches[r]), kinds[k]);
        }
}

/* Without a first-order step or a certificate, so that only the conic forms are on trial. */
static CentralPath *follow_path(Fixture *f, const Model *model) {
    FunctionContext *context = ARENA_NEW(&f->arena, FunctionContext, 1);
    Form *form = ARENA_NEW(&f->arena, Form, 1);
    Program *program = ARENA_NEW(&f->arena, Program, 1);
    CentralPath *path = ARENA_NEW(&f->arena, CentralPath, 1);
    context->workspace.arena = &f->arena;
    assert_true(form_analyse(model, &f->arena, form) && form_compile(form, context) &&
                program_create(form, false, &f->arena, program) &&
                program_equilibrate(program, &f->arena) && path_create(program, &f->arena, path));
    path_start(path);
    for (int step = 0; step < 50 && !path_is_near(path, 1e-8); step++)
        assert_true(path_step(path));
    return path;
}

static double objective_at(const CentralPath *path) {
    return path->measures.objective * path->program->objective_unit;
}

static void the_path_leads_to_the_planted_optimum(void **state) {
    Fixture *f = *state;
    for (int k = 0; k < 60; k++) {
        Known known = random_optimal_model(f, k % 5);
        assert_close(objective_at(follow_path(f, &known.model)), known.optimum,
                     1e-6 * fmax(known.size, 1));
        arena_free(&f->arena);
    }
}

static Solution prove_in_few_steps(Fixture *f, const Model *model, double tol) {
    Settings settings = settings_at(tol);
    settings.max_iter = FEW_STEPS;
    return test_prove(f, model, settings);
}

static const Expr *differences(Fixture *f, const Expr *of, int axis) {
    return expr_apply(&OP_DIFF, (OperatorArgs){.axis = axis}, of, &f->arena);
}

enum { TREND_LENGTH = 3001, KINK = 1000 };
static const double TREND_WEIGHT = 500, KINK_SIZE = 0.02;

typedef struct {
    Matrix *data;
    double *trend, misfit;
} Tent;

/* With a tent x and a multiplier u that peaks at its kink, the data x + D^T u has x for its trend.
 */
static Tent planted_tent(Fixture *f) {
    Tent t = {test_matrix(f, TREND_LENGTH, 1), test_zeros(f, TREND_LENGTH)};
    double *data = t.data->values;
    for (Index i = 0; i < TREND_LENGTH; i++)
        data[i] = t.trend[i] = 100 + KINK_SIZE / 2 * fabs((double)i - KINK);
    for (Index i = 1; i < TREND_LENGTH - 1; i++) {
        double from_kink = (double)(i - KINK);
        double u = TREND_WEIGHT * exp(-pow(from_kink / 200, 2)) * cos(from_kink / 50);
        data[i - 1] += u;
        data[i] -= 2 * u;
        data[i + 1] += u;
    }
    t.misfit = vector_distance(TREND_LENGTH, data, t.trend);
    return t;
}

static void check_trend(Fixture *f, Tent t, FunctionSpec fit, FunctionSpec bends, double error) {
    Model model = {0};
    const Expr *x = test_variable(f, &model, TREND_LENGTH, 1);
    test_term(f, &model, fit, x, t.data);
    test_term(f, &model, bends, differences(f, differences(f, x, 1), 1), NULL);
    Solution s = prove_in_few_steps(f, &model, 1e-8);
    assert_all_close(TREND_LENGTH, s.point.variables[0].dense.values, t.trend, error);
}

static void a_long_trend_is_exact(void **state) {
    FunctionSpec bends = {.kind = &FN_L1, .weight = TREND_WEIGHT};
    check_trend(*state, planted_tent(*state), SQUARES, bends, 1e-6);
}

/* Unless they were split, these norms would couple all the variables. */
static void so_it_is_under_a_long_norm_or_in_a_long_ball(void **state) {
    Tent t = planted_tent(*state);
    FunctionSpec bends = {.kind = &FN_L1, .weight = TREND_WEIGHT};
    check_trend(*state, t, (FunctionSpec){.kind = &FN_L2, .weight = t.misfit}, bends, 1e-4);
    check_trend(*state, t, BALL(FN_L2, t.misfit), bends, 1e-4);
    check_trend(*state, t, SQUARES, BALL(FN_L1, KINK_SIZE), 1e-4);
}

/* A random linear program has its optimum at a vertex: no more nonzeros than equations. */
static void a_linear_program_ends_at_a_vertex_with_a_bound(void **state) {
    Fixture *f = *state;
    enum { ROWS = 40, COLS = 120 };
    Matrix *a = test_matrix(f, ROWS, COLS), *b = test_matrix(f, ROWS, 1);
    Matrix *prices = test_matrix(f, COLS, 1);
    double *vertex = test_zeros(f, COLS);
    for (Index j = 0; j < COLS; j++) {
        double unit = pow(10, (double)(j % 5) - 2), slack = 0.1 + fabs(prices->values[j]);
        vector_scale(ROWS, unit, a->values + j * ROWS, a->values + j * ROWS);
        vertex[j] = j < ROWS ? slack / unit : 0;
        prices->values[j] =
            test_dot(ROWS, a->values + j * ROWS, b->values) + (j >= ROWS) * slack * unit;
    }
    blas_gemv(PLAIN, a->shape, 1, a->values, vertex, 0, b->values);
    Model model = {0};
    const Expr *x = test_variable(f, &model, COLS, 1);
    test_term(f, &model, (FunctionSpec){.kind = &FN_LINEAR, .weight = 1, .coefficients = prices}, x,
              NULL);
    test_term(f, &model, (FunctionSpec){.kind = &SET_NONNEGATIVE}, x, NULL);
    test_term(f, &model, EQUALITY, test_times(f, a, x), b);
    const double *found = prove_in_few_steps(f, &model, 1e-9).point.variables[0].dense.values;
    assert_all_close(ROWS, found, vertex, 1e-7);
    assert_all_close(COLS - ROWS, found + ROWS, vertex + ROWS, 0);
}

/* At a vertex of least deviations with an l1 penalty, the zeros of x and of the residual number as
 * many as the unknowns. */
static void a_median_lasso_ends_in_exact_zeros(void **state) {
    Fixture *f = *state;
    enum { ROWS = 90, COLS = 40 };
    Matrix *a = test_matrix(f, ROWS, COLS), *b = test_matrix(f, ROWS, 1);
    for (Index k = ROWS; k < a->count; k++)
        a->values[k] = 0.99 * a->values[k - ROWS] + 0.14 * a->values[k];
    Model model = {0};
    const Expr *x = test_variable(f, &model, COLS, 1);
    test_term(f, &model, (FunctionSpec){.kind = &FN_L1, .weight = 0.7}, x, NULL);
    test_term(f, &model, (FunctionSpec){.kind = &FN_L1, .weight = 1}, test_times(f, a, x), b);
    const double *found = prove_in_few_steps(f, &model, 1e-9).point.variables[0].dense.values;
    blas_gemv(PLAIN, a->shape, -1, a->values, found, 1, b->values);
    Index zeros = 0, fitted = 0;
    for (Index j = 0; j < COLS; j++)
        zeros += found[j] == 0;
    for (Index i = 0; i < ROWS; i++)
        fitted += fabs(b->values[i]) < 1e-6;
    assert_true(zeros > 0);
    assert_int_equal(zeros + fitted, COLS);
}

/* With b = A x + r, where A^T r is a multiple of a subgradient at x, x has the least l1 norm within
 * ||r|| of b. */
static void check_wide_fit(Fixture *f) {
    enum { ROWS = 40, COLS = 1500, SPACING = 100 };
    Matrix *a = test_matrix(f, ROWS, COLS), *b = test_matrix(f, ROWS, 1);
    double *x = test_zeros(f, COLS), radius = vector_norm(ROWS, b->values);
    for (Index k = ROWS; k < a->count; k++)
        a->values[k] = 0.99 * a->values[k - ROWS] + 0.14 * a->values[k];
    for (Index j = 0; j < COLS; j++) {
        double *column = a->values + j * ROWS, slope = j % SPACING ? 0.99 : 1;
        double change = (slope - test_dot(ROWS, column, b->values)) / (radius * radius);
        vector_combine(ROWS, 1, column, change, b->values, column);
        x[j] = j % SPACING == 0;
    }
    blas_gemv(PLAIN, a->shape, 1, a->values, x, 1, b->values);
    Model model = {0};
    const Expr *variable = test_variable(f, &model, COLS, 1);
    test_term(f, &model, (FunctionSpec){.kind = &FN_L1, .weight = 1}, variable, NULL);
    test_term(f, &model, BALL(FN_L2, radius), test_times(f, a, variable), b);
    CentralPath *path = follow_path(f, &model);
    assert_ptr_equal(path->newton.schur->kind, &TO_ROWS);
    assert_close(objective_at(path), vector_abs_sum(COLS, x), 1e-6);
}

/* The Cholesky factors of these fail near the end, each at another step. */
static void a_wide_fit_in_a_ball_is_factorised_by_its_rows(void **state) {
    for (int k = 0; k < 8; k++)
        check_wide_fit(*state);
}

/* The barrier method's objective is that of FALC alone, and its factor has this order. */
static void check_against_falc(Fixture *f, const Model *model, Index order) {
    Settings settings = settings_at(1e-6);
    settings.method = USE_FALC_ALONE;
    double expected = test_prove(f, model, settings).certificate.objective;
    CentralPath *path = follow_path(f, model);
    assert_close(objective_at(path), expected, 1e-5 * fabs(expected));
    assert_int_equal(path->newton.schur->a.shape.rows, order);
}

static void check_ball(Fixture *f, Shape shape, FunctionSpec ball, Index order) {
    Model model = {0};
    const Expr *x = test_variable(f, &model, shape.cols, 1);
    Matrix *a = test_matrix(f, shape.rows, shape.cols), *b = test_matrix(f, shape.rows, 1);
    blas_gemv(PLAIN, shape, 1, a->values, test_normals(f, shape.cols), 0.01, b->values);
    test_term(f, &model, (FunctionSpec){.kind = &FN_L1, .weight = 1}, x, NULL);
    test_term(f, &model, ball, test_times(f, a, x), b);
    check_against_falc(f, &model, order);
}

static void a_polyhedral_ball_is_factorised_by_its_shorter_side(void **state) {
    check_ball(*state, (Shape){12, 50}, BALL(FN_L1, 3), 13);
    check_ball(*state, (Shape){50, 12}, BALL(FN_L1, 3), 12);
    check_ball(*state, (Shape){12, 50}, BALL(FN_LINF, 0.5), 12);
    check_ball(*state, (Shape){50, 12}, BALL(FN_LINF, 0.5), 12);
}

/* They are found by products. */
static void so_are_a_few_rows_of_a_transform(void **state) {
    Fixture *f = *state;
    enum { LENGTH = 210 };
    static const Index rows[] = {0, 3, 17, 40, 99};
    Model model = {0};
    const Expr *x = test_variable(f, &model, LENGTH, 1);
    const Expr *some =
        expr_apply(&OP_SELECT, (OperatorArgs){.positions = rows, .count = COUNT_OF(rows)},
                   expr_apply(&OP_DCT, (OperatorArgs){0}, x, &f->arena), &f->arena);
    test_term(f, &model, (FunctionSpec){.kind = &FN_L1, .weight = 1}, x, NULL);
    test_term(f, &model, BALL(FN_LINF, 0.1), some, test_matrix(f, COUNT_OF(rows), 1));
    check_against_falc(f, &model, COUNT_OF(rows));
}

static void cones_on_the_variables_leave_only_the_equalities(void **state) {
    Fixture *f = *state;
    enum { SIDE = 7, ROWS = 5 };
    const FunctionSpec cones[] = {
        {.kind = &SET_PSD}, {.kind = &FN_NUCLEAR, .weight = 1}, {.kind = &FN_L21, .weight = 1}};
    for (Index k = 0; k < COUNT_OF(cones); k++) {
        Model model = {0};
        const Expr *x = test_variable(f, &model, SIDE, SIDE);
        Matrix *prices = test_matrix(f, SIDE, SIDE);
        Index parts = shape_parts(prices->shape);
        for (Index i = 0; i < SIDE; i++)
            prices->values[i * (SIDE + 1) * parts] += 3 * SIDE;
        test_term(f, &model, cones[k], x, NULL);
        test_term(f, &model,
                  (FunctionSpec){.kind = &FN_LINEAR, .weight = 0.01, .coefficients = prices}, x,
                  NULL);
        test_term(f, &model, EQUALITY, test_times(f, test_matrix(f, ROWS, (Index)SIDE * SIDE), x),
                  test_matrix(f, ROWS, 1));
        check_against_falc(f, &model, ROWS * parts);
    }
}

/* Its multipliers lie in [-0.005, 0.995], and the first steps are short. */
static void an_extreme_quantile_leaves_its_share_above(void **state) {
    Fixture *f = *state;
    enum { ROWS = 4000, COLS = 10, ABOVE = 20 };
    Matrix *a = test_matrix(f, ROWS, COLS), *b = test_matrix(f, ROWS, 1);
    vector_fill(ROWS, 1, a->values);
    for (Index i = 0; i < ROWS; i++)
        b->values[i] = pow(b->values[i], 5);
    Model model = {0};
    FunctionSpec loss = {.kind = &FN_QUANTILE, .weight = 1, .level = 1 - (double)ABOVE / ROWS};
    test_term(f, &model, loss, test_times(f, a, test_variable(f, &model, COLS, 1)), b);
    const double *found = prove_in_few_steps(f, &model, 1e-9).point.variables[0].dense.values;
    blas_gemv(PLAIN, a->shape, -1, a->values, found, 1, b->values);
    Index above = 0;
    for (Index i = 0; i < ROWS; i++)
        above += b->values[i] > 1e-4;
    assert_in_range(above, ABOVE - COLS, ABOVE);
}

/* With a slack for each point, and a free intercept. */
static void a_support_vector_machine_in_wild_units_has_a_bound(void **state) {
    Fixture *f = *state;
    enum { POINTS = 400, FEATURES = 8 };
    Matrix *a = test_matrix(f, POINTS, FEATURES), *labels = test_matrix(f, POINTS, 1);
    Matrix *ones = test_matrix(f, POINTS, 1);
    vector_fill(POINTS, 1, ones->values);
    for (Index i = 0; i < POINTS; i++)
        labels->values[i] = copysign(1, labels->values[i] + a->values[i]);
    for (Index k = 0; k < a->count; k++)
        a->values[k] *= labels->values[k % POINTS] * pow(10, floor((double)k / POINTS));
    Model model = {0};
    const Expr *w = test_variable(f, &model, FEATURES, 1);
    const Expr *parts[] = {test_variable(f, &model, POINTS, 1), test_times(f, a, w),
                           test_times(f, labels, test_variable(f, &model, 1, 1))};
    FunctionSpec positive = {.kind = &SET_NONNEGATIVE};
    test_term(f, &model, SQUARES, w, NULL);
    test_term(f, &model, (FunctionSpec){.kind = &FN_LINEAR, .weight = 1, .coefficients = ones},
              parts[0], NULL);
    test_term(f, &model, positive, parts[0], NULL);
    test_term(f, &model, positive, expr_sum(parts, COUNT_OF(parts), &f->arena), ones);
    assert_true(prove_in_few_steps(f, &model, 1e-6).certificate.dual_bound > 0);
}

/* Too many for the presolve's QR. */
static void many_equalities_that_contradict_each_other_are_found_out(void **state) {
    Fixture *f = *state;
    enum { LENGTH = 3000 };
    Model model = {0};
    const Expr *x = test_variable(f, &model, LENGTH, 1), *steps = differences(f, x, 1);
    test_term(f, &model, (FunctionSpec){.kind = &FN_L1, .weight = 1}, x, NULL);
    test_term(f, &model, EQUALITY, steps, test_matrix(f, LENGTH - 1, 1));
    test_term(f, &model, EQUALITY, differences(f, steps, 1), test_matrix(f, LENGTH - 2, 1));
    Settings settings = settings_at(1e-6);
    settings.max_iter = FEW_STEPS;
    assert_int_equal(test_solve(f, &model, settings, NULL).status, STATUS_INFEASIBLE);
}

static void a_close_look_counts_how_a_sparse_factor_fills_in(void **state) {
    Fixture *f = *state;
    enum { ROWS = 600, COLS = 1500 };
    Model model = {0};
    const Expr *x = test_variable(f, &model, COLS, 1);
    test_term(f, &model, (FunctionSpec){.kind = &FN_L1, .weight = 1}, x, NULL);
    test_term(f, &model, EQUALITY, test_times(f, test_sparse_matrix(f, ROWS, COLS, 0.01), x),
              test_matrix(f, ROWS, 1));
    Settings settings = settings_at(1e-8);
    Explanation rough = {0}, close = {0};
    assert_true(engine_explain(&model, &settings, false, &f->arena, &rough) &&
                engine_explain(&model, &settings, true, &f->arena, &close));
    assert_true(close.bytes - rough.bytes > sizeof(double) * ROWS * ROWS / 2.0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(every_factorisation_solves_the_augmented_system),
        BOTH_FIELDS_TEST(the_path_leads_to_the_planted_optimum),
        FIXTURE_TEST(a_long_trend_is_exact),
        FIXTURE_TEST(so_it_is_under_a_long_norm_or_in_a_long_ball),
        FIXTURE_TEST(a_linear_program_ends_at_a_vertex_with_a_bound),
        FIXTURE_TEST(a_median_lasso_ends_in_exact_zeros),
        FIXTURE_TEST(a_wide_fit_in_a_ball_is_factorised_by_its_rows),
        FIXTURE_TEST(a_polyhedral_ball_is_factorised_by_its_shorter_side),
        FIXTURE_TEST(so_are_a_few_rows_of_a_transform),
        BOTH_FIELDS_TEST(cones_on_the_variables_leave_only_the_equalities),
        FIXTURE_TEST(an_extreme_quantile_leaves_its_share_above),
        FIXTURE_TEST(a_support_vector_machine_in_wild_units_has_a_bound),
        FIXTURE_TEST(many_equalities_that_contradict_each_other_are_found_out),
        FIXTURE_TEST(a_close_look_counts_how_a_sparse_factor_fills_in),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
