/* The lasso's own solver and its paths, against FALC and the common proof. */
#include "engine/lasso_path.h"
#include "linalg/cholesky.h"
#include "linalg/vector.h"
#include "support/fast_paths.h"

#include <math.h>

static void a_factor_follows_its_columns(void **state) {
    enum { ROWS = 30, COLUMNS = 14 };
    Fixture *f = *state;
    const double *a = test_normals(f, (Index)ROWS * COLUMNS), *held[COLUMNS];
    Cholesky factor = {0};
    for (Index next = 0, count = 2; next + count <= COLUMNS; next += count++) {
        Index before = factor.order, after = before + count;
        double *products = test_zeros(f, after * count);
        for (Index k = 0; k < count; k++)
            held[before + k] = a + (next + k) * ROWS;
        for (Index k = 0; k < after * count; k++)
            products[k] = test_dot(ROWS, held[k % after], held[before + k / after]);
        assert_true(cholesky_append(&factor, count, products, &f->arena));
        cholesky_remove(&factor, before / 2);
        for (Index k = before / 2; k < factor.order; k++)
            held[k] = held[k + 1];
    }
    double *x = test_normals(f, factor.order), *image = test_zeros(f, factor.order);
    for (Index i = 0; i < factor.order; i++)
        for (Index j = 0; j < factor.order; j++)
            image[i] += test_dot(ROWS, held[i], held[j]) * x[j];
    cholesky_apply_inverse(&factor, image);
    assert_all_close(factor.order, image, x, 1e-10);
}

enum { INTERCEPT = 1, WEIGHTS = 2, RIDGE = 4, SIGN = 8, SPARSE = 16, GROUPS = 32, VARIANTS = 64 };

/* The norm is the first term, and the fit the second. */
static Model elastic_net(Fixture *f, const Matrix *a, const Matrix *b, int variant) {
    Model model = {0};
    const Expr *x = test_variable(f, &model, a->shape.cols, 1), *scaled = x;
    const Expr *parts[2] = {test_times(f, a, x)};
    if (variant & INTERCEPT) {
        Matrix *ones = test_matrix(f, a->shape.rows, 1);
        vector_fill(ones->count, 1, ones->values);
        parts[1] = test_times(f, ones, test_variable(f, &model, 1, 1));
    }
    if (variant & WEIGHTS) {
        Matrix *weights = test_matrix(f, a->shape.cols, 1);
        weights->values[1] = 0;
        scaled = expr_apply(&OP_SCALE, (OperatorArgs){.matrix = weights}, x, &f->arena);
    }
    FunctionSpec norm = {.kind = &FN_L1, .weight = 1};
    if (variant & GROUPS) { /* of uneven sizes, and interleaved */
        Matrix *labels = test_matrix(f, a->shape.cols, 1);
        for (Index j = 0; j < labels->count; j++)
            labels->values[j] = j == 2 ? -1 : (double)(j % (1 + labels->count / 4));
        norm = (FunctionSpec){.kind = &FN_GROUPS, .weight = 1, .labels = labels};
    }
    test_term(f, &model, norm, scaled, NULL);
    test_term(f, &model, (FunctionSpec){.kind = &FN_SUM_SQUARES, .weight = 0.7},
              expr_sum(parts, parts[1] ? 2 : 1, &f->arena), b);
    if (variant & RIDGE)
        test_term(f, &model, SQUARES, scaled, NULL);
    if (variant & SIGN)
        test_term(f, &model, (FunctionSpec){.kind = &SET_NONNEGATIVE}, x, NULL);
    return model;
}

static Model random_net(Fixture *f, Shape shape, int variant) {
    const Matrix *a = variant & SPARSE ? test_sparse_matrix(f, shape.rows, shape.cols, 0.2)
                                       : test_matrix(f, shape.rows, shape.cols);
    return elastic_net(f, a, test_matrix(f, shape.rows, 1), variant);
}

static void every_variant_agrees_with_falc(void **state) {
    Fixture *f = *state;
    for (int variant = 0; variant < VARIANTS; variant++) {
        Model model = random_net(f, variant % 3 ? (Shape){25, 130} : (Shape){50, 12}, variant);
        test_fast_path(f, &model, "lasso", 1e-9);
    }
}

static void weights_on_the_rows_agree_with_falc(void **state) {
    enum { ROWS = 30 };
    Fixture *f = *state;
    for (int variant = 0; variant < VARIANTS; variant += 7) {
        Model model = random_net(f, (Shape){ROWS, 45}, variant);
        Matrix *weights = test_matrix(f, variant ? ROWS : 1, 1);
        weights->values[0] = variant ? 0 : 2;
        model.terms[1].of =
            expr_apply(&OP_SCALE, (OperatorArgs){.matrix = weights}, model.terms[1].of, &f->arena);
        test_fast_path(f, &model, "lasso", 1e-9);
    }
}

static void assert_proved_at_once(Fixture *f, const Model *model, double tol) {
    Solution solution = test_prove(f, model, settings_at(tol));
    assert_true(solution.point.lambda == 0);
}

static void dependent_and_badly_scaled_columns_are_solved(void **state) {
    enum { ROWS = 200, COLUMNS = 20 };
    Fixture *f = *state;
    Matrix *b = test_matrix(f, ROWS, 1), *a = test_matrix(f, ROWS, COLUMNS);
    vector_copy(ROWS, a->values, a->values + ROWS);
    vector_fill(ROWS, 0, a->values + (Index)2 * ROWS);
    Model model = elastic_net(f, a, b, 0);
    assert_proved_at_once(f, &model, 1e-9);

    for (Index k = 0; k < a->count; k++) {
        Index power = k / ROWS % 7;
        a->values[k] =
            pow(10 * (double)(k % ROWS) / ROWS + (double)(k >= (Index)7 * ROWS), (double)power);
    }
    model = elastic_net(f, a, b, 0);
    assert_proved_at_once(f, &model, 1e-6);
}

static void a_support_may_fill_the_rows(void **state) {
    Fixture *f = *state;
    Model model = random_net(f, (Shape){40, 300}, 0);
    model.terms[0].function.weight = 1e-4;
    assert_proved_at_once(f, &model, 1e-8);
}

/* A factor of so many columns costs more than the sweeps do. */
static void a_large_sparse_support_is_found_by_sweeps(void **state) {
    Fixture *f = *state;
    Model model = elastic_net(f, test_sparse_matrix(f, 1500, 1000, 0.004), test_matrix(f, 1500, 1),
                              INTERCEPT);
    model.terms[0].function.weight = 0.5;
    assert_proved_at_once(f, &model, 1e-6);
}

static void uncentred_and_large_groups_take_few_steps(void **state) {
    enum { ROWS = 150, COLUMNS = 400 };
    Fixture *f = *state;
    Matrix *a = test_matrix(f, ROWS, COLUMNS), *labels = test_matrix(f, COLUMNS, 1);
    for (Index k = 0; k < a->count; k++)
        a->values[k] += 1000;
    for (Index j = 0; j < COLUMNS; j++)
        labels->values[j] = j < 200 ? 0 : floor((double)j / 5);
    Model model = elastic_net(f, a, test_matrix(f, ROWS, 1), INTERCEPT | GROUPS);
    model.terms[0].function.labels = labels;
    model.terms[0].function.weight = 20;
    Solution solution = test_prove(f, &model, settings_at(1e-8));
    assert_int_equal(solution.methods.count, 1);
    assert_in_range(solution.counts.iterations, 1, 50);
}

/* From 0. `part` is the model without the fold. */
static LassoStretch solve_path(Fixture *f, const LassoPath *path, const Model *part, Index fold,
                               const double *penalties) {
    Index n = path->whole.a.shape.cols;
    Settings settings = settings_at(1e-8);
    LassoStretch s = {.count = path->count,
                      .penalties = penalties,
                      .start = test_zeros(f, n),
                      .x = test_zeros(f, n * path->count),
                      .certificates = ARENA_NEW(&f->arena, Certificate, path->count),
                      .squares = test_zeros(f, path->count)};
    Solution outcome;
    assert_true(lasso_path_solve(path, part, fold, &settings, NULL, &f->error, &s, &outcome));
    assert_int_equal(outcome.status == STATUS_OPTIMAL, s.proved == s.count);
    return s;
}

static LassoPath prepare_path(Fixture *f, const Model *model, LassoPath path) {
    Settings settings = settings_default();
    assert_true(lasso_path_prepare(model, &settings, &f->arena, &path));
    return path;
}

static Model without_fold(Fixture *f, const Model *model, const Index *fold_of, Index fold) {
    const Term *fit = &model->terms[1];
    Index *rows = ARENA_NEW(&f->arena, Index, fit->minus->count), count = 0;
    double *b = test_zeros(f, fit->minus->count);
    for (Index i = 0; i < fit->minus->count; i++)
        if (fold_of[i] != fold) {
            rows[count] = i;
            b[count++] = fit->minus->values[i];
        }
    OperatorArgs kept = {.positions = rows, .count = count};
    Model part = {.variables = model->variables, .variable_count = model->variable_count};
    for (const Term *t = model->terms; t < model->terms + model->term_count; t++)
        test_term(f, &part, t->function,
                  t == fit ? expr_apply(&OP_SELECT, kept, t->of, &f->arena) : t->of,
                  t == fit ? test_matrix_of(f, count, 1, b) : NULL);
    return part;
}

static double objective_at(Fixture *f, const Model *model, double *x) {
    Value values[2] = {0};
    for (Index j = 0; j < model->variable_count; x += values[j++].dense.count)
        values[j].dense = matrix_view(model->variables[j].shape, x);
    Point point = {values, ARENA_NEW(&f->arena, Matrix, model->term_count)};
    Settings settings = settings_default();
    Certificate found;
    assert_true(engine_verify(model, &settings, &point, &f->arena, &found));
    assert_true(found.infeasibility == 0);
    return found.objective;
}

/* Each penalty has the objective that the common proof finds, and no bound above the optimum. */
static void check_stretch(Fixture *f, Model *whole, Model *part, const LassoStretch *s, Index n) {
    assert_int_equal(s->proved, s->count);
    for (Index k = 0; k < s->count; k++) {
        whole->terms[0].function.weight = part->terms[0].function.weight = s->penalties[k];
        double objective = objective_at(f, part, s->x + k * n);
        double optimum = test_prove(f, part, settings_at(1e-10)).certificate.objective;
        assert_close(s->certificates[k].objective, objective, 1e-10);
        assert_true(s->certificates[k].dual_bound <= optimum * (1 + 1e-12));
        double held_out = (objective_at(f, whole, s->x + k * n) - objective) / 0.7;
        assert_close(s->squares[k], held_out, 1e-9);
    }
    whole->terms[0].function.weight = 1;
}

static void a_path_proves_each_penalty_of_each_fold(void **state) {
    enum { ROWS = 60, FOLDS = 3, COUNT = 9 };
    Fixture *f = *state;
    double penalties[COUNT];
    Index fold_of[ROWS];
    for (Index k = 0; k < COUNT; k++)
        penalties[k] = ldexp(20, -(int)k);
    for (Index i = 0; i < ROWS; i++)
        fold_of[i] = i < 40 ? 0 : 1 + i % 2;
    for (int variant = 0; variant < VARIANTS; variant++) {
        bool is_tall = variant % 3 != 0;
        Model model = random_net(f, (Shape){ROWS, is_tall ? 8 : 140}, variant);
        LassoPath path = prepare_path(f, &model, (LassoPath){COUNT, FOLDS, fold_of});
        assert_true(variant & SPARSE || (path.grams.order > 0) == is_tall);
        Index n = path.whole.a.shape.cols, fold = variant % (FOLDS + 2) % (FOLDS + 1) - 1;
        Model part = without_fold(f, &model, fold_of, fold);
        LassoStretch s = solve_path(f, &path, &part, fold, penalties);
        check_stretch(f, &model, &part, &s, n);
    }
}

static void a_gram_matrix_stands_in_for_dependent_columns_unless_they_are_free(void **state) {
    enum { ROWS = 60, COLUMNS = 6, COUNT = 3 };
    Fixture *f = *state;
    Matrix *a = test_matrix(f, ROWS, COLUMNS);
    vector_fill((Index)2 * ROWS, 3, a->values);
    for (int variant = INTERCEPT; variant <= (INTERCEPT | WEIGHTS); variant += WEIGHTS) {
        Model model = elastic_net(f, a, test_matrix(f, ROWS, 1), variant);
        LassoPath path = prepare_path(f, &model, (LassoPath){COUNT});
        Lasso small = path.whole;
        assert_int_equal(grams_stand_in(&path.grams, NONE, &f->arena, &small),
                         !(variant & WEIGHTS));
        LassoStretch s = solve_path(f, &path, &model, NONE, (double[COUNT]){4, 2, 1});
        if (variant & WEIGHTS) /* they are left to the general proof */
            assert_int_equal(s.proved, 0);
        else
            check_stretch(f, &model, &model, &s, COLUMNS + 1);
    }
}

/* Its square overflows, and its correlation is then no number. */
static void a_path_proves_nothing_that_ignores_a_huge_column(void **state) {
    enum { ROWS = 5, COLUMNS = 8 };
    Fixture *f = *state;
    Matrix *a = test_matrix(f, ROWS, COLUMNS);
    vector_scale(ROWS, 1e160, a->values, a->values);
    Model model = elastic_net(f, a, test_matrix(f, ROWS, 1), 0);
    LassoPath path = prepare_path(f, &model, (LassoPath){1});
    LassoStretch s = solve_path(f, &path, &model, NONE, &(double){100});
    assert_true(s.proved == 0 || s.x[0] != 0);
}

/* The second column is free. Beside the intercept, an offset in it changes nothing. */
static void nearly_dependent_free_columns_never_lift_a_bound(void **state) {
    enum { ROWS = 40, COLUMNS = 5, COUNT = 3 };
    static const double PENALTIES[COUNT] = {8, 2, 0.5};
    Fixture *f = *state;
    Matrix *a = test_matrix(f, ROWS, COLUMNS), *b = test_matrix(f, ROWS, 1);
    double *second = a->values + ROWS, optima[COUNT], offset = 0;
    for (Index i = 0; i < ROWS; i++)
        second[i] = round(5 * b->values[i]);
    for (int digits = 0; digits <= 14; digits += 2) {
        for (Index i = 0; i < ROWS; i++)
            second[i] += pow(10, digits) - offset;
        offset = pow(10, digits);
        Random seed = f->random;
        Model model = elastic_net(f, a, b, INTERCEPT | WEIGHTS);
        f->random = seed; /* the same weights each time */
        LassoPath path = prepare_path(f, &model, (LassoPath){COUNT});
        LassoStretch s = solve_path(f, &path, &model, NONE, PENALTIES);
        assert_true(digits > 2 || s.proved == COUNT);
        for (Index k = 0; k < s.proved; k++) {
            optima[k] = digits == 0 ? s.certificates[k].objective : optima[k];
            assert_true(s.certificates[k].dual_bound <= optima[k] * (1 + 1e-11));
        }
    }
}

static void complex_data_is_left_to_falc(void **state) {
    Fixture *f = *state;
    Model model = {0};
    const Expr *x = model_add_variable(&model, "x", test_shape(f, (Shape){6, 1}), &f->arena);
    test_term(f, &model, SQUARES, test_times(f, test_matrix(f, 9, 6), x), test_matrix(f, 9, 1));
    test_term(f, &model, SQUARES, x, NULL);
    assert_int_equal(test_explanation_says(f, &model, "lasso"), !f->is_complex);
    test_prove(f, &model, settings_at(1e-8));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(a_factor_follows_its_columns),
        FIXTURE_TEST(every_variant_agrees_with_falc),
        FIXTURE_TEST(weights_on_the_rows_agree_with_falc),
        FIXTURE_TEST(dependent_and_badly_scaled_columns_are_solved),
        FIXTURE_TEST(a_support_may_fill_the_rows),
        FIXTURE_TEST(a_large_sparse_support_is_found_by_sweeps),
        FIXTURE_TEST(uncentred_and_large_groups_take_few_steps),
        FIXTURE_TEST(nearly_dependent_free_columns_never_lift_a_bound),
        FIXTURE_TEST(a_path_proves_each_penalty_of_each_fold),
        FIXTURE_TEST(a_gram_matrix_stands_in_for_dependent_columns_unless_they_are_free),
        FIXTURE_TEST(a_path_proves_nothing_that_ignores_a_huge_column),
        BOTH_FIELDS_TEST(complex_data_is_left_to_falc),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
