/* Denoising by total variation, against the plain iterate. */
#include "linalg/vector.h"
#include "prox/variation.h"
#include "support/fast_paths.h"

#include <math.h>

/* The running sum of x - y stays within the weight, reaches it at each jump, and ends at 0. */
static void the_prox_of_a_line_meets_its_optimality_conditions(void **state) {
    Fixture *f = *state;
    for (Index trial = 0; trial < 300; trial++) {
        Index n = 1 + trial % 60;
        double weight = pow(10, (double)(trial % 7) - 3), sum = 0;
        double *y = test_normals(f, n), *x = test_zeros(f, n), *u = test_zeros(f, n);
        for (Index i = 0; i < n; i++)
            y[i] = trial % 3 == 0 ? round(y[i]) : trial % 3 == 1 ? y[i] + (double)i : y[i];
        variation_prox(n, y, weight, test_zeros(f, VARIATION_SCRATCH * n), x, u);
        for (Index i = 0; i < n - 1; i++) {
            sum += x[i] - y[i];
            assert_true(fabs(u[i]) <= weight && fabs(sum - u[i]) <= 1e-9);
            if (fabs(x[i + 1] - x[i]) > 1e-9)
                assert_close(sum, copysign(weight, x[i + 1] - x[i]), 1e-9);
        }
        assert_close(sum + x[n - 1], y[n - 1], 1e-9);
    }
}

static void a_constant_line_stays_as_it_is_under_any_weight(void **state) {
    enum { N = 50 };
    Fixture *f = *state;
    double *y = test_zeros(f, N), *x = test_zeros(f, N);
    vector_fill(N, 0.1, y);
    variation_prox(N, y, 1e15, test_zeros(f, (Index)VARIATION_SCRATCH * N), x, test_zeros(f, N));
    assert_all_close(N, x, y, 0);
}

typedef enum { DOWN_ONLY, ACROSS_ONLY, TWO_TERMS, STACKED, GRADIENT, SPELLINGS } Spelling;

static Model denoising(Fixture *f, Shape shape, Spelling spelling) {
    Model model = {0};
    const Expr *x = test_variable(f, &model, shape.rows, shape.cols), *along[2] = {0};
    Matrix *y = test_matrix(f, shape.rows, shape.cols);
    for (Index k = 0; k < y->count; k++)
        y->values[k] += k % shape.rows > shape.rows / 2 || k > y->count / 2 ? 3 : 0;
    test_term(f, &model, (FunctionSpec){.kind = &FN_SUM_SQUARES, .weight = 1.5}, x, y);
    for (int axis = 0; axis < 2; axis++)
        if (spelling >= TWO_TERMS || (int)spelling == axis)
            along[axis] = expr_apply(&OP_DIFF, (OperatorArgs){.axis = axis + 1}, x, &f->arena);
    if (spelling >= STACKED) {
        along[0] = spelling == STACKED ? expr_stack(along, 2, &f->arena)
                                       : expr_apply(&OP_GRADIENT, (OperatorArgs){0}, x, &f->arena);
        along[1] = NULL;
    }
    for (int axis = 0; axis < 2; axis++)
        if (along[axis])
            test_term(f, &model, (FunctionSpec){.kind = &FN_L1, .weight = 2 - axis}, along[axis],
                      NULL);
    return model;
}

static void every_spelling_agrees_with_the_plain_iterate(void **state) {
    Fixture *f = *state;
    const FunctionSpec extras[] = {
        {.kind = &FN_L1, .weight = 0},
        {.kind = &FN_L1, .weight = 1},
        {.kind = &SET_NONNEGATIVE},
        {.kind = &SET_BOX, .upper = test_matrix_of(f, 1, 1, &(double){2})}};
    for (Spelling spelling = DOWN_ONLY; spelling < SPELLINGS; spelling++)
        for (Index k = 0; k < COUNT_OF(extras); k++) {
            Model model = denoising(f, (Shape){13, 10}, spelling);
            test_term(f, &model, extras[k], model.terms[0].of, NULL);
            Solution fast = test_fast_path(f, &model, "total variation", 1e-7);
            assert_true(spelling >= TWO_TERMS || fast.counts.iterations == 1);
        }
}

static void a_gradient_may_have_a_side_of_one(void **state) {
    Fixture *f = *state;
    const Shape shapes[] = {{40, 1}, {1, 40}};
    for (Index k = 0; k < COUNT_OF(shapes); k++) {
        Model model = denoising(f, shapes[k], GRADIENT);
        assert_int_equal(test_fast_path(f, &model, "total variation", 1e-10).counts.iterations, 1);
    }
}

static void how_hot_a_pixel_is_does_not_change_the_others(void **state) {
    enum { HOT = 70 };
    Fixture *f = *state;
    for (Spelling spelling = DOWN_ONLY; spelling <= TWO_TERMS; spelling++) {
        Model model = denoising(f, (Shape){30, 25}, spelling);
        double *y = model.terms[0].minus->values;
        y[HOT] = 100;
        Matrix warm = test_prove(f, &model, settings_at(1e-9)).point.variables->dense;
        y[HOT] = 1e12;
        Matrix hot = test_prove(f, &model, settings_at(1e-6)).point.variables->dense;
        hot.values[HOT] = warm.values[HOT] = 0;
        assert_all_close(hot.count, hot.values, warm.values, 1e-3);
    }
}

static void a_picture_is_the_same_on_two_threads_and_goes_on_from_a_start(void **state) {
    Fixture *f = *state;
    Model model = denoising(f, (Shape){150, 131}, TWO_TERMS);
    Settings settings = settings_at(1e-4);
    Solution one = test_prove(f, &model, settings);
    settings.threads = 2;
    Solution two = test_prove(f, &model, settings);
    assert_all_close(one.point.variables->dense.count, two.point.variables->dense.values,
                     one.point.variables->dense.values, 0);

    settings.max_iter = one.counts.iterations - 3;
    Solution stopped = test_solve(f, &model, settings, NULL);
    assert_int_equal(stopped.status, STATUS_ITERATION_LIMIT);
    assert_true(stopped.certificate.gap < 1e-3);
    Solution resumed = test_solve(f, &model, settings, &stopped.point);
    assert_int_equal(resumed.status, STATUS_OPTIMAL);
    assert_true(2 * resumed.counts.iterations < one.counts.iterations);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(the_prox_of_a_line_meets_its_optimality_conditions),
        FIXTURE_TEST(a_constant_line_stays_as_it_is_under_any_weight),
        FIXTURE_TEST(how_hot_a_pixel_is_does_not_change_the_others),
        FIXTURE_TEST(every_spelling_agrees_with_the_plain_iterate),
        FIXTURE_TEST(a_gradient_may_have_a_side_of_one),
        FIXTURE_TEST(a_picture_is_the_same_on_two_threads_and_goes_on_from_a_start),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
