/* Robust PCA by panels, against FALC and the plain proof. Lazy data takes the panels'
 * path at any size, which keeps these quick. */
#include "linalg/compare.h"
#include "linalg/entry.h"
#include "linalg/lapack.h"
#include "linalg/lazy.h"
#include "linalg/vector.h"
#include "support/fast_paths.h"

#include <math.h>

static const Shape TALL = {500, 50}, WIDE = {50, 500}, LARGE = {4100, 50};

static Model lazily(Fixture *f, const Model *model) {
    Model twin = {.variables = model->variables, .variable_count = model->variable_count};
    for (const Term *term = model->terms; term < model->terms + model->term_count; term++) {
        Matrix *held = term->minus ? ARENA_NEW(&f->arena, Matrix, 1) : NULL;
        assert_true(!held ||
                    matrix_hold(term->minus, window_of_all(term->minus->shape), &f->arena, held));
        test_term(f, &twin, term->function, term->of, held);
    }
    assert_true(test_explanation_says(f, &twin, "robust PCA"));
    return twin;
}

static Solution prove_by_panels(Fixture *f, const Model *model, double tol) {
    Model twin = lazily(f, model);
    Settings settings = settings_at(tol);
    Solution solution = test_solve(f, &twin, settings, NULL);
    assert_string_equal(status_name(solution.status), "optimal");
    Certificate plain;
    assert_true(engine_verify(model, &settings, &solution.point, &f->arena, &plain));
    assert_true(certificate_holds(&plain, &settings));
    assert_close(plain.objective, solution.certificate.objective, 1e-10);
    assert_close(plain.gap, solution.certificate.gap, tol / 4);
    assert_close(plain.resolution.gap, solution.certificate.resolution.gap, 10 * tol);
    return solution;
}

static double error_of_l(const Solution *solution, const Planted *p) {
    return compare_matrices(&solution->point.variables[0].dense, p->truth);
}

static void every_fit_agrees_with_falc(void **state) {
    Fixture *f = *state;
    const FunctionSpec fits[] = {
        EQUALITY, SQUARES, BALL(FN_L2, 10), BALL(FN_L2, 1e4), BALL(FN_LINF, 0.1), BALL(FN_L1, 500)};
    for (Index k = 0; k < COUNT_OF(fits); k++) {
        Planted p = planted_pcp(f, k % 2 ? WIDE : TALL, 2, fits[k]);
        Solution panels = prove_by_panels(f, &p.model, 1e-4);
        assert_false(test_explanation_says(f, &p.model, "robust PCA"));
        Solution plain = test_prove(f, &p.model, settings_at(1e-4));
        assert_close(panels.certificate.objective, plain.certificate.objective, 2e-4);
    }
}

/* Leaves every `period`th entry out of the fit. Returns the positions of the others. */
static const Index *leave_gaps(Fixture *f, Planted *p, Index period) {
    Term *fit = &p->model.terms[2];
    Index *positions = ARENA_NEW(&f->arena, Index, p->data->count), count = 0;
    Matrix *seen = test_matrix(f, p->data->count - p->data->count / period, 1);
    for (Index i = 0; i < p->data->count; i++)
        if (i % period != period - 1) {
            entry_copy(shape_parts(seen->shape), p->data->values, i, seen->values, count);
            positions[count++] = i;
        }
    OperatorArgs selection = {.count = count, .positions = positions};
    fit->of = expr_apply(&OP_SELECT, selection, fit->of, &f->arena);
    fit->minus = seen;
    return positions;
}

static Factors full_svd(Fixture *f, Shape shape, const double *a) {
    Index side = shape_short_side(shape);
    Factors svd = {.shape = shape,
                   .rank = side,
                   .u = test_zeros(f, shape.rows * side),
                   .sigma = test_zeros(f, side),
                   .v = test_zeros(f, shape.cols * side)};
    assert_true(lapack_svd(&(Workspace){.arena = &f->arena}, shape, a, svd.u, svd.sigma, svd.v));
    return svd;
}

/* -<y, D> - fit*(y), once y is scaled into the dual balls of both norms. */
static double plain_bound(Fixture *f, const Planted *p, const Index *positions, const double *y) {
    const Term *terms = p->model.terms;
    double *whole = test_zeros(f, p->data->count), most = 0, sum = 0, squares = 0, pairing = 0;
    for (Index i = 0; i < terms[2].minus->count; i++) {
        whole[positions ? positions[i] : i] = y[i];
        most = fmax(most, fabs(y[i]));
        sum += fabs(y[i]);
        squares += y[i] * y[i];
        pairing += y[i] * terms[2].minus->values[i];
    }
    double spectral = full_svd(f, p->data->shape, whole).sigma[0];
    double gauge =
        fmax(1, fmax(spectral / terms[0].function.weight, most / terms[1].function.weight));
    FunctionSpec fit = terms[2].function;
    double dual_norm = fit.norm == &FN_L1 ? most : fit.norm == &FN_LINF ? sum : sqrt(squares);
    double conjugate = fit.kind == &FN_SUM_SQUARES ? squares / (gauge * gauge) / (4 * fit.weight)
                                                   : fit.radius * dual_norm / gauge;
    return -pairing / gauge - conjugate;
}

/* The certificate of the panel evaluator, which takes any point whose L is lazy. */
static Certificate evaluate_by_panels(Fixture *f, const Planted *p, const Point *point) {
    Value variables[] = {point->variables[0], point->variables[1]};
    const Matrix *l = &point->variables[0].dense;
    assert_true(matrix_hold(l, window_of_all(l->shape), &f->arena, &variables[0].dense));
    Point lazy = {.variables = variables, .duals = point->duals};
    Settings settings = settings_at(1e-8);
    Certificate certificate;
    assert_true(engine_verify(&p->model, &settings, &lazy, &f->arena, &certificate));
    return certificate;
}

/* The multiplier comes from FALC, and is then spoilt in turn: it is shrunk into both dual balls, an
 * entry leaves its box, and it gains a singular value of which L's factors give no hint. The shapes
 * make several panels, and a Gram matrix large enough to be bounded without its eigenvalues. */
static void the_bound_is_that_of_a_full_svd(void **state) {
    Fixture *f = *state;
    const FunctionSpec fits[] = {EQUALITY, SQUARES, BALL(FN_L2, 10), BALL(FN_LINF, 0.1),
                                 BALL(FN_L1, 500)};
    for (Index k = 0; k < 2 * COUNT_OF(fits); k++) {
        Shape shape = k % 2 ? (Shape){66, 400} : (Shape){400, 66};
        Planted p = planted_pcp(f, shape, 2, fits[k % COUNT_OF(fits)]);
        const Index *positions = k % 3 ? NULL : leave_gaps(f, &p, 7);
        p.model.terms[0].function.weight *= 2;
        p.model.terms[1].function.weight *= 2;
        Point point = test_solve(f, &p.model, settings_at(1e-2), NULL).point;
        Matrix *y = &point.duals[2];
        double lambda = p.model.terms[1].function.weight;
        Factors svd = full_svd(f, shape, point.variables[0].dense.values);
        double norms = 2 * vector_abs_sum(svd.rank, svd.sigma) +
                       lambda * vector_abs_sum(p.data->count, point.variables[1].dense.values);
        for (int stage = 0; stage < 4; stage++) {
            if (stage == 1)
                vector_scale(y->count, 0.5, y->values, y->values);
            if (stage >= 2)
                y->values[y->count - 1] = stage == 2 ? 1.5 * lambda : 0;
            for (Index i = 0; stage == 3 && i < y->count; i++)
                y->values[i] += 0.3 * lambda;
            double expected = plain_bound(f, &p, positions, y->values);
            Certificate found = evaluate_by_panels(f, &p, &point);
            assert_true(expected > 0);
            assert_true(found.dual_bound <= expected * (1 + 1e-12));
            assert_close(found.dual_bound, expected, 1e-8);
            if (p.model.terms[2].function.kind != &FN_SUM_SQUARES)
                assert_close(found.objective, norms, 1e-10);
        }
    }
}

/* In the fixture's field. A tenth of the entries are outliers, of at least a fifth of the largest.
 */
static Planted planted_by_a_margin(Fixture *f, Shape shape, Index rank) {
    Planted p = {.data = test_matrix(f, shape.rows, shape.cols),
                 .truth = test_matrix(f, shape.rows, shape.cols)};
    blas_gemm(PLAIN, PLAIN, p.truth->shape, rank, 1, test_matrix(f, shape.rows, rank)->values,
              test_matrix(f, rank, shape.cols)->values, 0, p.truth->values);
    const Expr *sum[] = {model_add_variable(&p.model, "L", p.data->shape, &f->arena),
                         model_add_variable(&p.model, "S", p.data->shape, &f->arena)};
    double lambda = 1 / sqrt((double)index_max(shape.rows, shape.cols));
    test_term(f, &p.model, (FunctionSpec){.kind = &FN_NUCLEAR, .weight = 1}, sum[0], NULL);
    test_term(f, &p.model, (FunctionSpec){.kind = &FN_L1, .weight = lambda}, sum[1], NULL);
    test_term(f, &p.model, EQUALITY, expr_sum(sum, 2, &f->arena), p.data);
    Index parts = shape_parts(p.data->shape);
    vector_copy(parts * p.data->count, p.truth->values, p.data->values);
    for (Index i = 0; i < p.data->count; i++)
        if (random_uniform(&f->random) < 0.1)
            p.data->values[i * parts] +=
                copysign(0.2 + 0.8 * random_uniform(&f->random), random_uniform(&f->random) - 0.5);
    return p;
}

static void a_sparse_optimum_has_its_zeros_at_the_default_tolerance(void **state) {
    static const struct {
        Shape shape;
        Index rank, period; /* of the gaps, or 0 */
        bool is_complex, by_panels;
    } cases[] = {{{120, 120}, 12},
                 {{100, 100}, 8, 23},
                 {{60, 60}, 8, 0, true},
                 {{150, 150}, 16, .by_panels = true},
                 {{100, 400}, 6, .by_panels = true}};
    Fixture *f = *state;
    for (Index k = 0; k < COUNT_OF(cases); k++) {
        Index period = cases[k].period, parts = cases[k].is_complex ? 2 : 1, wrong = 0;
        f->is_complex = cases[k].is_complex;
        Planted p = planted_by_a_margin(f, cases[k].shape, cases[k].rank);
        if (period)
            leave_gaps(f, &p, period);
        Solution solution = cases[k].by_panels ? prove_by_panels(f, &p.model, 1e-4)
                                               : test_prove(f, &p.model, settings_at(1e-4));
        for (Index i = 0; i < p.data->count; i++) {
            bool is_seen = !period || i % period != period - 1;
            bool is_outlier = is_seen && p.data->values[i * parts] != p.truth->values[i * parts];
            wrong +=
                is_outlier == entry_is_zero(parts, solution.point.variables[1].dense.values, i);
        }
        assert_int_equal(wrong, 0);
        assert_int_equal(solution.point.variables[0].factors.rank, cases[k].rank);
    }
}

static void a_square_matrix_goes_over_to_double_for_a_tight_tolerance(void **state) {
    Fixture *f = *state;
    Planted p = planted_pcp(f, (Shape){260, 260}, 14, EQUALITY);
    Solution solution = prove_by_panels(f, &p.model, 1e-10);
    assert_true(error_of_l(&solution, &p) < 1e-9);
    assert_int_equal(solution.point.variables[0].factors.rank, 14);
}

static void outliers_of_any_size_leave_l_as_it_is(void **state) {
    Fixture *f = *state;
    for (int k = 0; k < 3; k++) {
        Planted p = planted_pcp(f, TALL, 2, k < 2 ? EQUALITY : BALL(FN_L2, 1e-4));
        for (Index i = 0; i < p.data->count; i++)
            if (k == 0 ? i == 77 : p.data->values[i] != p.truth->values[i])
                p.data->values[i] = k == 1 ? 1e36 : 1e8;
        Solution solution = prove_by_panels(f, &p.model, 1e-4);
        assert_true(error_of_l(&solution, &p) < 1e-4);
    }
}

/* Where too many are wild, the optimum is not the planted L, and lies as far out as they do. */
static void l_follows_wild_data_when_it_must(void **state) {
    Fixture *f = *state;
    Planted p = planted_pcp(f, TALL, 2, EQUALITY);
    p.model.terms[1].function.weight *= 2;
    for (Index i = 0; i < p.data->count; i++)
        if (random_uniform(&f->random) < 0.25)
            p.data->values[i] = 1e8 * (random_uniform(&f->random) - 0.5);
    Solution solution = prove_by_panels(f, &p.model, 1e-4);
    assert_true(solution.point.variables[0].factors.sigma[0] > 1e6);
    assert_true(solution.counts.iterations < 600);
}

static void a_common_level_hides_neither_outliers_nor_noise(void **state) {
    Fixture *f = *state;
    for (int noisy = 0; noisy < 2; noisy++) {
        Planted p = planted_pcp(f, TALL, 2, EQUALITY);
        Matrix *outliers = test_matrix(f, TALL.rows, TALL.cols);
        for (Index i = 0; i < p.data->count; i++) {
            double noise = noisy * 1e-3 * outliers->values[i];
            outliers->values[i] = p.data->values[i] - p.truth->values[i];
            p.data->values[i] += 1e7 + noise;
        }
        Solution solution = prove_by_panels(f, &p.model, 1e-4);
        assert_true(compare_matrices(&solution.point.variables[1].dense, outliers) < 1e-2);
    }
}

static void levels_that_differ_by_line_hide_no_outliers(void **state) {
    Fixture *f = *state;
    for (int by_rows = 0; by_rows < 2; by_rows++) {
        Planted p = planted_pcp(f, TALL, 2, EQUALITY);
        Matrix *outliers = test_matrix(f, TALL.rows, TALL.cols);
        for (Index i = 0; i < p.data->count; i++) {
            outliers->values[i] = p.data->values[i] - p.truth->values[i];
            p.data->values[i] += 1e6 * (2 + sin((double)(by_rows ? i % TALL.rows : i / TALL.rows)));
        }
        Model twin = lazily(f, &p.model);
        Solution solution = test_solve(f, &twin, settings_at(1e-4), NULL);
        assert_int_equal(solution.status, STATUS_OPTIMAL);
        assert_true(compare_matrices(&solution.point.variables[1].dense, outliers) < 1e-3);
    }
}

static void the_structure_is_found_without_s_and_under_a_selection(void **state) {
    Fixture *f = *state;
    Planted p = planted_pcp(f, LARGE, 2, EQUALITY);
    Index *positions = ARENA_NEW(&f->arena, Index, p.data->count), count = 0;
    for (Index i = 0; i < p.data->count; i++)
        if (i % 43) {
            p.data->values[count] = p.data->values[i];
            positions[count++] = i;
        }
    Model model = {0};
    const Expr *l = test_variable(f, &model, LARGE.rows, LARGE.cols);
    test_term(f, &model, (FunctionSpec){.kind = &FN_L1, .weight = 3 / sqrt((double)LARGE.rows)},
              expr_apply(&OP_SELECT, (OperatorArgs){.count = count, .positions = positions}, l,
                         &f->arena),
              test_matrix_of(f, count, 1, p.data->values));
    test_term(f, &model, (FunctionSpec){.kind = &FN_NUCLEAR, .weight = 3}, l, NULL);
    assert_true(test_explanation_says(f, &model, "robust PCA"));
    Settings settings = settings_at(1e-4);
    settings.threads = 2;
    Solution solution = test_prove(f, &model, settings);
    assert_true(error_of_l(&solution, &p) < 1e-2);
}

static void other_structures_and_complex_data_are_declined(void **state) {
    Fixture *f = *state;
    Planted p = planted_pcp(f, LARGE, 2, BALL(FN_SPECTRAL, 1));
    assert_false(test_explanation_says(f, &p.model, "robust PCA"));
    p.model.terms[2].function = EQUALITY;
    assert_true(test_explanation_says(f, &p.model, "robust PCA"));
    p.model.terms[1].function.kind = &FN_L21;
    assert_false(test_explanation_says(f, &p.model, "robust PCA"));
    f->is_complex = true;
    p = planted_pcp(f, LARGE, 2, EQUALITY);
    assert_false(test_explanation_says(f, &p.model, "robust PCA"));
}

static void a_start_is_gone_on_from_and_is_never_made_worse(void **state) {
    Fixture *f = *state;
    Planted p = planted_pcp(f, LARGE, 2, BALL(FN_L2, 5));
    Settings settings = settings_at(1e-4);
    Solution cold = test_prove(f, &p.model, settings);
    Solution warm = test_solve(f, &p.model, settings, &cold.point);
    assert_int_equal(warm.status, STATUS_OPTIMAL);
    assert_true(2 * warm.counts.iterations < cold.counts.iterations);

    cold.point.lambda *= 1e3;
    settings.max_iter = 1;
    assert_int_equal(test_solve(f, &p.model, settings, &cold.point).status, STATUS_OPTIMAL);
    assert_int_equal(test_solve(f, &p.model, settings, NULL).status, STATUS_ITERATION_LIMIT);
}

static void a_limit_leaves_no_worse_a_point_than_zero(void **state) {
    Fixture *f = *state;
    Planted p = planted_pcp(f, LARGE, 2, SQUARES);
    p.model.terms[2].function.weight = 1e-5;
    Settings settings = settings_at(1e-9);
    settings.max_iter = 1;
    double at_zero = 1e-5 * vector_dot(p.data->count, p.data->values, p.data->values);
    double found = test_solve(f, &p.model, settings, NULL).certificate.objective;
    assert_close(found, at_zero, 1e-12);
}

/* No point meets this tolerance. */
static void a_solve_at_rounding_is_handed_over_or_ends_unproved(void **state) {
    Fixture *f = *state;
    Planted p = planted_pcp(f, TALL, 2, EQUALITY);
    Model twin = lazily(f, &p.model);
    Solution alone = test_solve(f, &twin, settings_at(1e-18), NULL);
    assert_string_equal(status_name(alone.status), "uncertified");
    assert_true(error_of_l(&alone, &p) < 1e-10);

    p = planted_pcp(f, LARGE, 2, EQUALITY);
    Settings settings = settings_at(1e-18);
    settings.max_iter = alone.counts.iterations + 30;
    Solution handed = test_solve(f, &p.model, settings, NULL);
    assert_string_equal(status_name(handed.status), "iteration_limit");
    assert_true(error_of_l(&handed, &p) < 1e-10);
}

static void a_lazy_answer_reads_as_the_formed_one(void **state) {
    Fixture *f = *state;
    Planted p = planted_pcp(f, WIDE, 2, SQUARES);
    Model twin = lazily(f, &p.model);
    Settings settings = settings_at(1e-4);
    Point formed = test_solve(f, &twin, settings, NULL).point;
    settings.lazy_answer = true;
    Point lazy = test_solve(f, &twin, settings, NULL).point;
    const Matrix *pairs[][2] = {{&lazy.variables[0].dense, &formed.variables[0].dense},
                                {&lazy.variables[1].dense, &formed.variables[1].dense},
                                {&lazy.duals[2], &formed.duals[2]}};
    Window window = {3, 470, {20, 29}};
    double *found = test_zeros(f, shape_size(window.shape));
    double *expected = test_zeros(f, shape_size(window.shape));
    for (Index k = 0; k < COUNT_OF(pairs); k++) {
        assert_null(pairs[k][0]->values);
        assert_true(matrix_read(pairs[k][0], window, 0, found));
        assert_true(matrix_read(pairs[k][1], window, 0, expected));
        assert_all_close(shape_size(window.shape), found, expected, 1e-12);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(every_fit_agrees_with_falc),
        FIXTURE_TEST(the_bound_is_that_of_a_full_svd),
        FIXTURE_TEST(a_sparse_optimum_has_its_zeros_at_the_default_tolerance),
        FIXTURE_TEST(a_square_matrix_goes_over_to_double_for_a_tight_tolerance),
        FIXTURE_TEST(outliers_of_any_size_leave_l_as_it_is),
        FIXTURE_TEST(l_follows_wild_data_when_it_must),
        FIXTURE_TEST(a_common_level_hides_neither_outliers_nor_noise),
        FIXTURE_TEST(levels_that_differ_by_line_hide_no_outliers),
        FIXTURE_TEST(the_structure_is_found_without_s_and_under_a_selection),
        FIXTURE_TEST(other_structures_and_complex_data_are_declined),
        FIXTURE_TEST(a_start_is_gone_on_from_and_is_never_made_worse),
        FIXTURE_TEST(a_limit_leaves_no_worse_a_point_than_zero),
        FIXTURE_TEST(a_solve_at_rounding_is_handed_over_or_ends_unproved),
        FIXTURE_TEST(a_lazy_answer_reads_as_the_formed_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
