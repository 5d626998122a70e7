#include "linalg/compare.h"
#include "linalg/vector.h"
#include "model/structure.h"
#include "support/models.h"

#include <math.h>

static const Shape SMALL = {60, 50};

static double error_of(Fixture *f, const Solution *solution, const Matrix *truth) {
    double error;
    const Value *value = solution->point.variables;
    if (value->dense.values)
        return compare_matrices(&value->dense, truth);
    assert_true(compare_factors_with_matrix(&value->factors, truth, &f->arena, &error));
    return error;
}

static void pcp_recovers_both_parts(void **state) {
    Fixture *f = *state;
    Planted p = planted_pcp(f, (Shape){120, 100}, 4, EQUALITY);
    Solution s = test_prove(f, &p.model, settings_at(1e-7));
    assert_true(error_of(f, &s, p.truth) < 1e-7);
    assert_int_equal(s.point.variables[0].factors.rank, 4);
    for (Index i = 0; i < p.data->count; i++)
        assert_int_equal(s.point.variables[1].dense.values[i] != 0,
                         p.data->values[i] != p.truth->values[i]);
}

static void every_fit_is_proved_for_every_family(void **state) {
    Fixture *f = *state;
    const FunctionSpec fits[] = {EQUALITY, SQUARES, BALL(FN_L2, 0.5), BALL(FN_LINF, 0.05),
                                 BALL(FN_L1, 2)};
    for (Index k = 0; k < COUNT_OF(fits); k++) {
        Planted problems[] = {planted_pcp(f, (Shape){30, 24}, 2, fits[k]),
                              planted_bp(f, (Shape){40, 100}, 6, fits[k]),
                              planted_completion(f, (Shape){24, 30}, 2, 0.6, fits[k])};
        for (Index i = 0; i < COUNT_OF(problems); i++)
            test_prove(f, &problems[i].model, settings_at(1e-6));
    }
}

static void the_factored_solve_agrees_with_dense_arithmetic(void **state) {
    Fixture *f = *state;
    Planted p = planted_completion(f, (Shape){300, 340}, 3, 0.2, EQUALITY);
    Settings settings = settings_at(1e-6);
    Solution s = test_prove(f, &p.model, settings);
    Value *x = s.point.variables;
    assert_null(x->dense.values);
    assert_true(error_of(f, &s, p.truth) < 1e-5);
    Certificate dense;
    assert_true(factors_expand(&x->factors, &f->arena, &x->dense));
    assert_true(engine_verify(&p.model, &settings, &s.point, &f->arena, &dense));
    assert_true(certificate_holds(&dense, &settings));
}

static void a_factored_solve_widens_to_the_rank_that_noise_needs(void **state) {
    Fixture *f = *state;
    Planted p = planted_completion(f, (Shape){300, 300}, 20, 0.28, BALL(FN_L2, 1));
    Solution s = test_prove(f, &p.model, settings_at(1e-4));
    assert_null(s.point.variables->dense.values);
    assert_true(s.point.variables->factors.rank >= 20);
    assert_true(s.counts.iterations < 1000);
}

/* The multiplier then crawls throughout, and a lambda that shrank for as long would freeze x. */
static void a_factored_solve_is_proved_despite_a_few_heavy_rows(void **state) {
    Fixture *f = *state;
    Planted p = planted_completion(f, (Shape){300, 300}, 3, 0.15, EQUALITY);
    const Index *positions = expr_selected(p.model.terms[1].of)->positions;
    for (Index k = 0; k < p.data->count; k++)
        p.data->values[k] *= positions[k] % 300 < 3 ? 20 : 1;
    Settings settings = settings_at(1e-4);
    settings.max_iter = 2000;
    Solution s = test_prove(f, &p.model, settings);
    assert_null(s.point.variables->dense.values);
}

/* The iteration alone would stop near the tolerance. */
static void a_sparse_answer_is_finished_exactly(void **state) {
    Fixture *f = *state;
    const FunctionSpec fits[] = {EQUALITY, SQUARES, BALL(FN_L2, 0.5)};
    for (Index k = 0; k < COUNT_OF(fits); k++) {
        Planted p = planted_bp(f, (Shape){150, 600}, 15, fits[k]);
        Solution s = test_prove(f, &p.model, settings_at(1e-6));
        assert_true(s.certificate.gap < 1e-12 && s.certificate.infeasibility < 1e-12);
    }
}

static void the_answer_scales_with_the_data(void **state) {
    Fixture *f = *state;
    Planted problems[] = {planted_pcp(f, SMALL, 2, EQUALITY),
                          planted_bp(f, (Shape){40, 100}, 6, EQUALITY)};
    for (Planted *p = problems; p < problems + COUNT_OF(problems); p++) {
        Solution unit = test_prove(f, &p->model, settings_at(1e-6));
        const double *data = test_copy(f, p->data->count, p->data->values);
        for (int power = -200; power <= 200; power += 80) {
            vector_scale(p->data->count, ldexp(1, power), data, p->data->values);
            Solution scaled = test_prove(f, &p->model, settings_at(1e-6));
            assert_int_equal(scaled.counts.iterations, unit.counts.iterations);
            assert_close(ldexp(scaled.certificate.objective, -power), unit.certificate.objective,
                         1e-9);
        }
    }
}

static void every_bound_on_the_way_is_below_the_optimum(void **state) {
    Fixture *f = *state;
    Planted p = planted_pcp(f, (Shape){30, 24}, 8, EQUALITY);
    double optimum = test_prove(f, &p.model, settings_at(1e-9)).certificate.objective;
    Settings settings = settings_at(1e-9);
    for (settings.max_iter = 1; settings.max_iter < 40; settings.max_iter += 3) {
        Solution s = test_solve(f, &p.model, settings, NULL);
        assert_int_equal(s.status, STATUS_ITERATION_LIMIT);
        assert_int_equal(s.counts.iterations, settings.max_iter);
        assert_true(s.certificate.dual_bound <= optimum * (1 + 1e-9));
    }
}

static bool stop_at_third_step(void *context, const Progress *progress) {
    (void)context;
    return progress->counts.iterations < 3;
}

static void limits_and_interruptions_are_never_optimal(void **state) {
    Fixture *f = *state;
    Planted p = planted_pcp(f, SMALL, 2, EQUALITY);
    Settings settings = settings_at(1e-6);
    Solution s;
    Monitor monitor = {stop_at_third_step, NULL};
    assert_true(engine_solve(&p.model, &settings, NULL, &monitor, &f->arena, &s));
    assert_int_equal(s.status, STATUS_INTERRUPTED);
    assert_int_equal(test_solve(f, &p.model, settings, &s.point).status, STATUS_OPTIMAL);
    settings.time_limit = 0;
    assert_int_equal(test_solve(f, &p.model, settings, NULL).status, STATUS_TIME_LIMIT);
}

static void a_tolerance_below_rounding_stalls(void **state) {
    Fixture *f = *state;
    Planted p = planted_pcp(f, (Shape){20, 16}, 1, BALL(FN_L2, 0.1));
    Solution s = test_solve(f, &p.model, settings_at(1e-19), NULL);
    assert_int_equal(s.status, STATUS_UNCERTIFIED);
    assert_true(s.certificate.gap < 1e-11);
}

static void a_start_at_the_answer_needs_no_more_than_a_step(void **state) {
    Fixture *f = *state;
    Planted problems[] = {planted_pcp(f, SMALL, 8, EQUALITY),
                          planted_bp(f, (Shape){40, 100}, 30, EQUALITY),
                          planted_completion(f, (Shape){300, 300}, 2, 0.2, SQUARES)};
    for (Planted *p = problems; p < problems + COUNT_OF(problems); p++) {
        Solution first = test_prove(f, &p->model, settings_at(1e-7));
        Solution again = test_solve(f, &p->model, settings_at(1e-6), &first.point);
        assert_int_equal(again.status, STATUS_OPTIMAL);
        assert_in_range(again.counts.iterations, 0, 1);
    }
}

static void an_altered_point_is_not_proved(void **state) {
    Fixture *f = *state;
    Planted p = planted_pcp(f, SMALL, 2, EQUALITY);
    Settings settings = settings_at(1e-6);
    Point point = test_prove(f, &p.model, settings).point;
    double *altered[] = {point.variables[0].dense.values, point.variables[1].dense.values,
                         point.duals[2].values};
    for (Index k = 0; k < COUNT_OF(altered); k++) {
        Certificate c;
        altered[k][11] += 0.5;
        assert_true(engine_verify(&p.model, &settings, &point, &f->arena, &c));
        assert_false(certificate_holds(&c, &settings));
        altered[k][11] -= 0.5;
    }
}

static void the_published_schedule_recovers_the_low_rank_part_and_the_zeros(void **state) {
    Fixture *f = *state;
    Planted p = planted_pcp(f, (Shape){300, 300}, 15, EQUALITY);
    Settings settings = settings_at(1e-12);
    settings.schedule = SCHEDULE_PAPER;
    /* The published constants are for the instances of section 5.1, with outliers of at most 1. */
    for (Index i = 0; i < p.data->count; i++)
        p.data->values[i] = p.truth->values[i] + tanh(p.data->values[i] - p.truth->values[i]);
    Solution s = test_solve(f, &p.model, settings, NULL);
    assert_int_equal(s.status, STATUS_UNCERTIFIED); /* its own rule stops it first */
    assert_true(error_of(f, &s, p.truth) < 1e-7);
    for (Index i = 0; i < p.data->count; i++)
        if (p.data->values[i] == p.truth->values[i])
            assert_true(s.point.variables[1].dense.values[i] == 0);
    assert_close(s.settings.paper.c_lambda, 0.4, 0);
}

static void assert_infeasible(Fixture *f, const Model *model) {
    Solution s = test_solve(f, model, settings_at(1e-6), NULL);
    assert_string_equal(status_name(s.status), "infeasible");
    assert_in_range(s.counts.iterations, 0, 3000);
    bool proved;
    assert_true(engine_verify_infeasible(model, &s.point, &f->arena, &proved));
    assert_true(proved);
}

static void too_many_equations_are_infeasible(void **state) {
    Fixture *f = *state;
    const FunctionSpec fits[] = {EQUALITY, BALL(FN_L2, 0.1), BALL(FN_LINF, 0.01), BALL(FN_L1, 0.3)};
    for (Index k = 0; k < COUNT_OF(fits); k++) {
        Planted p = planted_bp(f, (Shape){40, 10}, 3, fits[k]);
        p.data->values[0] += 1;
        assert_infeasible(f, &p.model);
    }
}

static void a_cone_that_misses_a_ball_is_infeasible(void **state) {
    Fixture *f = *state;
    const FunctionKind *cones[] = {&SET_PSD, &SET_SOC, &SET_NONNEGATIVE};
    for (Index k = 0; k < COUNT_OF(cones); k++) {
        Model model = {0};
        const Expr *x = test_variable(f, &model, 5, 5);
        Matrix *centre = test_matrix(f, 5, 5);
        centre->values[0] = -3;
        test_term(f, &model, (FunctionSpec){.kind = &FN_L1, .weight = 1}, x, NULL);
        test_term(f, &model, (FunctionSpec){.kind = cones[k]}, x, NULL);
        test_term(f, &model, BALL(FN_L2, 1), x, centre);
        assert_infeasible(f, &model);
    }
}

/* min slope <1, x> + ||x||_1 under a few equations is bounded exactly for a gentle slope. */
static void a_steep_linear_term_is_unbounded(void **state) {
    Fixture *f = *state;
    for (int steep = 0; steep < 2; steep++) {
        Planted p = planted_bp(f, (Shape){3, 30}, 2, EQUALITY);
        FunctionSpec linear = {.kind = &FN_LINEAR,
                               .weight = steep ? 1.5 : 0.9,
                               .coefficients = test_matrix_of(f, 1, 1, &(double){1})};
        test_term(f, &p.model, linear, p.model.terms[0].of, NULL);
        Solution s = test_solve(f, &p.model, settings_at(1e-6), NULL);
        assert_string_equal(status_name(s.status), steep ? "unbounded" : "optimal");
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(pcp_recovers_both_parts),
        FIXTURE_TEST(every_fit_is_proved_for_every_family),
        FIXTURE_TEST(the_factored_solve_agrees_with_dense_arithmetic),
        FIXTURE_TEST(a_factored_solve_widens_to_the_rank_that_noise_needs),
        FIXTURE_TEST(a_factored_solve_is_proved_despite_a_few_heavy_rows),
        FIXTURE_TEST(a_sparse_answer_is_finished_exactly),
        FIXTURE_TEST(the_answer_scales_with_the_data),
        FIXTURE_TEST(every_bound_on_the_way_is_below_the_optimum),
        FIXTURE_TEST(limits_and_interruptions_are_never_optimal),
        FIXTURE_TEST(a_tolerance_below_rounding_stalls),
        FIXTURE_TEST(a_start_at_the_answer_needs_no_more_than_a_step),
        FIXTURE_TEST(an_altered_point_is_not_proved),
        FIXTURE_TEST(the_published_schedule_recovers_the_low_rank_part_and_the_zeros),
        FIXTURE_TEST(too_many_equations_are_infeasible),
        FIXTURE_TEST(a_cone_that_misses_a_ball_is_infeasible),
        FIXTURE_TEST(a_steep_linear_term_is_unbounded),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
