/* Completion by descent on its factors, against plain FALC. */
#include "linalg/vector.h"
#include "methods/bilinear/components.h"
#include "model/structure.h"
#include "support/fast_paths.h"

#include <math.h>

/* The residual is carried along each line in single precision, and must stay that of the factors.
 */
static void descent_keeps_its_residual_in_any_orientation(void **state) {
    Fixture *f = *state;
    for (int kind = 0; kind < 4; kind++) {
        Matrix observed = *test_sparse_matrix(f, kind & 1 ? 23 : 37, 31, 0.6);
        Descent d = {.is_precise = kind & 2};
        assert_true(sampled_fit_create(&observed, NULL, 0, &f->arena, &d.fit) &&
                    descent_resize(&d, 2, &f->arena));
        components_randomise(&d, 0, 1, &(Random){1});
        descent_restart(&d);
        for (int step = 0; step < 400; step++)
            descent_step(&d);
        assert_true(d.slope < 1e-2);

        LowRank x = {0};
        double *y = arena_doubles(&f->arena, 2 * d.fit.size), *residual = y + d.fit.size;
        assert_true(components_write(&d, d.components, &f->arena, &x) &&
                    sampled_fit_write(&d.fit, &f->arena, y));
        factors_sample(&x.factors, observed.count, observed.positions, residual);
        vector_combine(d.fit.size, 1, residual, -1, observed.values, residual);
        assert_true(vector_distance(d.fit.size, y, residual) < 1e-4 * vector_norm(d.fit.size, y));
    }
}

/* Noisy, and some rows and columns have no ratings at all. */
static Model ratings(Fixture *f, Index rank, double scale, double penalty) {
    enum { ROWS = 300 };
    Planted p = planted_completion(f, (Shape){ROWS, 310}, rank, 0.2, SQUARES);
    const Index *seen = expr_selected(p.model.terms[1].of)->positions;
    Index *kept = ARENA_NEW(&f->arena, Index, p.data->count), count = 0;
    double *values = test_normals(f, p.data->count);
    for (Index k = 0; k < p.data->count; k++)
        if (seen[k] % ROWS % 7 != 0 && seen[k] / ROWS > 5) {
            values[count] = scale * (p.data->values[k] + values[count] / 2);
            kept[count++] = seen[k];
        }
    OperatorArgs selection = {.positions = kept, .count = count};
    p.model.terms[1].of = expr_apply(&OP_SELECT, selection, p.model.terms[0].of, &f->arena);
    p.model.terms[1].minus = test_matrix_of(f, count, 1, values);
    p.model.terms[0].function.weight = scale * penalty;
    return p.model;
}

static Index rank_of(const Solution *solution) {
    return solution->point.variables->factors.rank;
}

static void it_agrees_with_plain_falc(void **state) {
    Fixture *f = *state;
    Model model = ratings(f, 3, 1, 30);
    Solution fast = test_fast_path(f, &model, "bilinear", 1e-5);
    assert_int_equal(rank_of(&fast), 3);
}

/* Of rank 2, in the fixture's field. */
static Model sampled_product(Fixture *f, Index rows, FunctionSpec fit) {
    enum { COLUMNS = 305, RANK = 2 };
    const Matrix *seen = test_sparse_matrix(f, rows, COLUMNS, 0.25);
    Matrix *data = test_matrix(f, seen->count, 1);
    Factors x = {seen->shape, RANK, test_matrix(f, rows, RANK)->values, (double[]){1, 1},
                 test_matrix(f, COLUMNS, RANK)->values};
    factors_sample(&x, seen->count, seen->positions, data->values);
    Model model = {0};
    const Expr *variable = model_add_variable(&model, "x", seen->shape, &f->arena);
    OperatorArgs selection = {.positions = seen->positions, .count = seen->count};
    test_term(f, &model, (FunctionSpec){&FN_NUCLEAR, 1}, variable, NULL);
    test_term(f, &model, fit, expr_apply(&OP_SELECT, selection, variable, &f->arena), data);
    return model;
}

static void it_agrees_with_plain_falc_under_every_fit(void **state) {
    Fixture *f = *state;
    const FunctionSpec fits[] = {EQUALITY,          BALL(FN_L2, 20),
                                 BALL(FN_L1, 2000), BALL(FN_LINF, 0.1),
                                 {&FN_L1, 0.2},     {&FN_HUBER, 0.5, .threshold = 0.3}};
    for (Index k = 0; k < COUNT_OF(fits); k++) {
        f->is_complex = k == 0 || k == 3;
        Model model = sampled_product(f, k % 2 ? 310 : 300, fits[k]);
        Settings settings = settings_at(1e-4);
        assert_true(test_explanation_says(f, &model, "bilinear"));
        Solution fast = test_prove(f, &model, settings);
        assert_null(fast.point.variables->dense.values);
        settings.method = USE_FALC_ALONE;
        Solution plain = test_solve(f, &model, settings, NULL);
        assert_int_equal(plain.status, STATUS_OPTIMAL);
        assert_close(fast.certificate.objective, plain.certificate.objective, 3e-4);
    }
}

static void it_finds_any_rank_in_any_units(void **state) {
    Fixture *f = *state;
    Model model = ratings(f, 50, 1e-30, 40);
    Solution wide = test_prove(f, &model, settings_at(1e-4));
    assert_true(wide.point.lambda == 0 && rank_of(&wide) > 40);

    model.terms[0].function.weight *= 100;
    Solution zero = test_prove(f, &model, settings_at(1e-4));
    assert_true(zero.point.lambda == 0 && rank_of(&zero) == 0);
}

static void it_goes_on_from_a_start_and_reaches_any_tolerance(void **state) {
    Fixture *f = *state;
    Model model = ratings(f, 3, 1, 30);
    Settings settings = settings_at(1e-4);
    settings.max_iter = 6;
    Solution stopped = test_solve(f, &model, settings, NULL);
    assert_int_equal(stopped.status, STATUS_ITERATION_LIMIT);
    Solution resumed = test_solve(f, &model, settings_at(1e-4), &stopped.point);
    Solution again = test_solve(f, &model, settings_at(1e-4), &resumed.point);
    assert_true(again.status == STATUS_OPTIMAL && again.counts.iterations == 0);
    assert_true(test_prove(f, &model, settings_at(1e-10)).point.lambda == 0);
}

static void a_small_penalty_on_exact_data_is_approached_from_above(void **state) {
    Fixture *f = *state;
    Model model = planted_completion(f, (Shape){300, 300}, 3, 0.2, SQUARES).model;
    model.terms[0].function.weight = 1e-3;
    Solution solution = test_prove(f, &model, settings_at(1e-4));
    assert_true(rank_of(&solution) == 3 && solution.counts.iterations < 100);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        BOTH_FIELDS_TEST(descent_keeps_its_residual_in_any_orientation),
        FIXTURE_TEST(it_agrees_with_plain_falc),
        FIXTURE_TEST(it_agrees_with_plain_falc_under_every_fit),
        FIXTURE_TEST(it_finds_any_rank_in_any_units),
        FIXTURE_TEST(it_goes_on_from_a_start_and_reaches_any_tolerance),
        FIXTURE_TEST(a_small_penalty_on_exact_data_is_approached_from_above),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
