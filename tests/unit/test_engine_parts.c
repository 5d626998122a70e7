/* Parts of the engine that an ordinary solve seldom reaches, or reaches without showing. */
#include "engine/solver.h"
#include "linalg/vector.h"
#include "methods/falc/paper/paper.h"
#include "model/form_point.h"
#include "support/models.h"

#include <math.h>

static void the_papers_slacks_hold_each_ball(void **state) {
    Fixture *f = *state;
    const FunctionSpec fits[] = {BALL(FN_LINF, 1e-3), BALL(FN_L2, 0.06), BALL(FN_L1, 5)};
    for (Index k = 0; k < COUNT_OF(fits); k++) {
        Planted p = planted_pcp(f, (Shape){100, 100}, 5, fits[k]);
        /* The published constants are for outliers of at most 1. */
        for (Index i = 0; i < p.data->count; i++)
            p.data->values[i] = p.truth->values[i] + tanh(p.data->values[i] - p.truth->values[i]);
        Settings settings = settings_at(1e-7);
        double optimum = test_prove(f, &p.model, settings).certificate.objective;
        settings.schedule = SCHEDULE_PAPER;
        Certificate c = test_solve(f, &p.model, settings, NULL).certificate;
        assert_true(c.infeasibility < 1e-3);
        assert_close(c.objective / optimum, 1, 1e-4);
    }
}

/* The answer is the free shrinkage by the step that just meets the bound, found here by bisection.
 */
static void constrained_shrinkage_is_a_longer_free_one(void **state) {
    Fixture *f = *state;
    const FunctionKind *norms[] = {&FN_L1, &FN_L2, &FN_LINF, &FN_NUCLEAR};
    FunctionContext context = {.workspace.arena = &f->arena, .plain = true};
    const Matrix *v = test_matrix(f, 7, 5);
    double *found = test_zeros(f, v->count), *wanted = test_zeros(f, v->count);
    for (Index k = 0; k < COUNT_OF(norms); k++) {
        const Function *norm = function_create((FunctionSpec){norms[k], 1}, v->shape, &context);
        BoundedNorm bounded;
        bounded_norm_create(norm, &bounded);
        bounded.radius = function_value(norm, v->values) / 3;
        function_prox(&bounded.function, v->values, (Step){0.01, NULL}, found);
        double least = 0.01, most = 100;
        for (int round = 0; round < 60; round++) {
            double step = (least + most) / 2;
            function_prox(norm, v->values, (Step){step, NULL}, wanted);
            *(function_value(norm, wanted) > bounded.radius ? &least : &most) = step;
        }
        assert_all_close(v->count, found, wanted, 1e-10);
    }
}

static Index proxes_left;

/* As when a decomposition fails to converge. */
static void failing_prox(const Function *f, const double *v, Step step, double *out) {
    FN_NUCLEAR.prox(f, v, step, out);
    if (proxes_left-- <= 0)
        vector_fill(f->size, NAN, out);
}

static void a_nan_leaves_the_best_point_before_it(void **state) {
    Fixture *f = *state;
    Planted p = planted_completion(f, (Shape){120, 100}, 30, 0.5, EQUALITY);
    Settings settings = settings_at(1e-12);
    FunctionKind failing = FN_NUCLEAR;
    failing.prox = failing_prox;
    p.model.terms[0].function.kind = &failing;
    for (Index steps = 0; steps <= 150; steps += 150) {
        proxes_left = steps;
        Solution s = test_solve(f, &p.model, settings, NULL);
        Certificate again;
        assert_int_equal(s.status, STATUS_UNCERTIFIED);
        assert_true(engine_verify(&p.model, &settings, &s.point, &f->arena, &again));
        assert_close(again.objective, s.certificate.objective, 1e-9);
        assert_true(again.infeasibility <= (steps ? 1e-2 : 1));
    }
}

static Index products;

static void counted_apply(const Operator *op, const double *in, double *out) {
    products++;
    OP_MATRIX.apply(op, in, out);
}

static void a_series_factorises_once(void **state) {
    Fixture *f = *state;
    OperatorKind counted = OP_MATRIX;
    counted.apply = counted_apply;
    Model model = {0};
    const Expr *x = test_variable(f, &model, 100, 1);
    OperatorArgs args = {.matrix = test_matrix(f, 300, 100)};
    test_term(f, &model, (FunctionSpec){&FN_L2, 1}, expr_apply(&counted, args, x, &f->arena),
              test_matrix(f, 300, 1));
    Series *series = series_create(&f->arena);
    Settings settings = settings_at(1e-6);
    Index taken[2];
    for (int k = 0; k < 2; k++) {
        Solution s;
        products = 0;
        model.terms[0].function.weight = 1 + k;
        assert_true(engine_solve_in(series, &model, &settings, NULL, NULL, &f->arena, &s));
        assert_int_equal(s.status, STATUS_OPTIMAL);
        taken[k] = products - s.counts.iterations;
    }
    assert_true(taken[0] > 100 && taken[1] < taken[0] - 90);
}

/* A method whose steps end in NaN. */
static void *start_nothing(Task *task) {
    return task;
}

static StepOutcome stall(void *self, StepReport *report) {
    (void)self, (void)report;
    return STALLED;
}

static bool propose_nan(void *self, Proposal *proposal) {
    Task *task = self;
    assert_true(point_complete(task->form, NULL, true, task->arena, &proposal->point));
    proposal->point.variables[1].dense.values[0] = NAN;
    return true;
}

static void a_point_that_has_broken_down_is_not_handed_on(void **state) {
    Fixture *f = *state;
    Model model = planted_pcp(f, (Shape){6, 5}, 1, SQUARES).model;
    Settings settings = settings_default();
    const Method broken = {"broken", .start = start_nothing, .advance = stall,
                           .propose = propose_nan};
    Solver *s = ARENA_NEW(&f->arena, Solver, 1);
    *s = solver_create(&settings, NULL, (Limits){&settings}, &f->arena, &f->arena);
    assert_true(solver_analyse(s, &model) && loop_run(s, &broken));
    assert_null(s->task.start);
    assert_int_equal(s->limits.status, STATUS_OPTIMAL);
    assert_string_equal(s->methods.names[0], "broken");
    assert_string_equal(s->methods.names[1], "falc");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(the_papers_slacks_hold_each_ball),
        FIXTURE_TEST(constrained_shrinkage_is_a_longer_free_one),
        FIXTURE_TEST(a_nan_leaves_the_best_point_before_it),
        FIXTURE_TEST(a_point_that_has_broken_down_is_not_handed_on),
        FIXTURE_TEST(a_series_factorises_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
