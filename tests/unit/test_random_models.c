/* Whatever the model, a solve ends soon, with the right answer and its proof. */
#include "support/random_models.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_STEPS = 3000 };
static const double TOL = 1e-5;
static const double ROUNDING = 1e-10; /* of the planted optimum */

/* FALC_MODELS asks for a longer run. */
static Index model_count(void) {
    const char *asked = getenv("FALC_MODELS");
    return asked ? strtoll(asked, NULL, 10) : 150;
}

static Solution solve(Fixture *f, const Model *model, Status expected, Index number) {
    Settings settings = settings_at(TOL);
    settings.max_iter = MOST_STEPS;
    Solution s = test_solve(f, model, settings, NULL);
    if (s.status != expected)
        fail_msg("model %" PRI_INDEX " is %s, not %s", number, status_name(s.status),
                 status_name(expected));
    return s;
}

static void check_optimum(Fixture *f, Known known, Index number) {
    Certificate c = solve(f, &known.model, STATUS_OPTIMAL, number).certificate;
    double size = fmax(known.size, 1);
    if (!(fabs(c.objective - known.optimum) <= 5 * TOL * size &&
          c.dual_bound <= known.optimum + ROUNDING * size))
        fail_msg("model %" PRI_INDEX " has %.9g with a bound of %.9g; the optimum is %.9g", number,
                 c.objective, c.dual_bound, known.optimum);
    arena_free(&f->arena);
}

static void check_optima(Fixture *f, double decades) {
    for (Index k = 0; k < model_count() / (1 + f->is_complex); k++)
        check_optimum(f, random_optimal_model(f, decades), k);
}

static void optima_are_found_and_bounded(void **state) {
    check_optima(*state, 0);
}

static void so_they_are_in_units_that_span_six_decades(void **state) {
    check_optima(*state, 6);
}

static void so_they_are_where_the_multipliers_have_no_room(void **state) {
    for (Index k = 0; k < model_count() / 3; k++)
        check_optimum(*state, random_degenerate_model(*state), k);
}

static void infeasible_models_end_with_a_ray_that_verifies(void **state) {
    Fixture *f = *state;
    for (Index k = 0; k < model_count() / 5; k++) {
        const Model *model = random_infeasible_model(f);
        Solution s = solve(f, model, STATUS_INFEASIBLE, k);
        bool proved = false;
        assert_true(engine_verify_infeasible(model, &s.point, &f->arena, &proved) && proved);
        arena_free(&f->arena);
    }
}

static void unbounded_models_end_with_a_feasible_point_and_a_ray(void **state) {
    Fixture *f = *state;
    for (Index k = 0; k < model_count() / 5; k++) {
        const Model *model = random_unbounded_model(f);
        Solution s = solve(f, model, STATUS_UNBOUNDED, k);
        bool proved = false;
        assert_true(s.certificate.infeasibility <= s.settings.feas_tol);
        assert_true(engine_verify_unbounded(model, &s.settings, &s.point, &f->arena, &proved) &&
                    proved);
        arena_free(&f->arena);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        BOTH_FIELDS_TEST(optima_are_found_and_bounded),
        BOTH_FIELDS_TEST(so_they_are_in_units_that_span_six_decades),
        BOTH_FIELDS_TEST(so_they_are_where_the_multipliers_have_no_room),
        BOTH_FIELDS_TEST(infeasible_models_end_with_a_ray_that_verifies),
        BOTH_FIELDS_TEST(unbounded_models_end_with_a_feasible_point_and_a_ray),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
