/* However ill conditioned a model is, nothing false is proved of it. */
#include "linalg/twofold.h"
#include "linalg/vector.h"
#include "support/models.h"

#include <math.h>

enum { ROWS = 9, COLUMNS_OF_A = 4, CONE_ROWS = 6, MODELS = 1000 };
enum { EASY_BITS = 16, MOST_BITS = 46 }; /* by which a column is lifted on to another */
static const double TOL = 1e-4;

static Index below(Fixture *f, Index count) {
    return (Index)(random_uniform(&f->random) * (double)count);
}

static Matrix *small_integers(Fixture *f, Index rows, Index cols) {
    Matrix *m = test_matrix(f, rows, cols);
    for (Index k = 0; k < m->count; k++)
        m->values[k] = clamp(round(3 * m->values[k]), -7, 7);
    return m;
}

/* T, for x = T z: one column gains 2^bits of another, and each gets a power of 2 for its unit. A
 * matrix of small integers times T has no rounding error. */
static Matrix *exact_change(Fixture *f, int bits) {
    enum { N = COLUMNS_OF_A };
    Matrix *t = test_matrix_of(f, N, N, test_zeros(f, N * N));
    Index from = below(f, N);
    for (Index j = 0; j < N; j++) {
        double unit = ldexp(1, (int)below(f, 21) - 10);
        t->values[j + j * N] = unit;
        if (j == (from + 1) % N || (j != from && below(f, 2)))
            t->values[from + j * N] = ldexp(unit, bits);
    }
    return t;
}

/* fit(A x - b), where G x - h lies in a set if that has a kind. */
typedef struct {
    FunctionSpec fit, set;
    Matrix *a, *b, *g, *h;
} Fit;

/* Some x lies strictly inside the set, or meets the one equation. A linear fit is bounded, as its
 * slope is G^T y for a y inside the set's dual cone. */
static Fit any_fit(Fixture *f) {
    const FunctionSpec fits[] = {SQUARES, {&FN_L1, 1}, {&FN_L2, 1}, {&FN_LINF, 1}};
    const FunctionSpec sets[] = {{0},      {&SET_NONNEGATIVE}, {&SET_SOC},
                                 EQUALITY, BALL(FN_L1, 12),    BALL(FN_L2, 8)};
    FunctionSpec set = sets[below(f, COUNT_OF(sets))];
    Index rows = set.kind == &SET_ZERO ? 1 : CONE_ROWS;
    Fit fit = {fits[below(f, COUNT_OF(fits))],        set,
               small_integers(f, ROWS, COLUMNS_OF_A), small_integers(f, ROWS, 1),
               small_integers(f, rows, COLUMNS_OF_A), test_matrix(f, rows, 1)};
    if (rows == CONE_ROWS && set.kind && below(f, 3) == 0) /* a variable of the set alone */
        vector_fill(ROWS, 0, fit.a->values);
    Matrix *inside = test_matrix_of(f, rows, 1, (double[CONE_ROWS]){3, 1, 1, 1, 1, 1});
    vector_scale(rows, set.kind == &SET_ZERO ? 0 : -1, inside->values, fit.h->values);
    blas_gemv(PLAIN, fit.g->shape, 1, fit.g->values, small_integers(f, COLUMNS_OF_A, 1)->values, 1,
              fit.h->values);
    if (rows == CONE_ROWS && set.kind && below(f, 3) == 0) {
        fit.fit = (FunctionSpec){.kind = &FN_LINEAR, .weight = 1, .coefficients = inside};
        fit.a = fit.g, fit.b = NULL;
    }
    return fit;
}

/* M T z, as one matrix or as two in turn. */
static const Expr *changed(Fixture *f, const Matrix *m, const Matrix *t, bool is_formed,
                           const Expr *z) {
    if (!t || !is_formed)
        return test_times(f, m, t ? test_times(f, t, z) : z);
    Matrix *product = test_matrix(f, m->shape.rows, t->shape.cols);
    blas_gemm(PLAIN, PLAIN, product->shape, t->shape.rows, 1, m->values, t->values, 0,
              product->values);
    return test_times(f, product, z);
}

static Solution solve_changed(Fixture *f, Fit fit, const Matrix *t, double tol) {
    Model *model = ARENA_NEW(&f->arena, Model, 1);
    const Expr *z = test_variable(f, model, COLUMNS_OF_A, 1);
    bool is_formed = below(f, 3) > 0;
    test_term(f, model, fit.fit, changed(f, fit.a, t, is_formed, z), fit.b);
    if (fit.set.kind)
        test_term(f, model, fit.set, changed(f, fit.g, t, is_formed, z), fit.h);
    Settings settings = settings_at(tol);
    settings.max_iter = 600;
    Solution s = test_solve(f, model, settings, NULL);
    Certificate again;
    assert_true(engine_verify(model, &settings, &s.point, &f->arena, &again));
    assert_close(again.objective, s.certificate.objective, 1e-10);
    return s;
}

static void an_exact_change_of_variables_never_lifts_the_bound(void **state) {
    Fixture *f = *state;
    Index easy = 0, proved = 0;
    for (Index k = 0; k < MODELS; k++) {
        Fit fit = any_fit(f);
        int bits = (int)(k % (MOST_BITS + 1));
        Certificate plain = solve_changed(f, fit, NULL, 1e-9).certificate;
        double optimum = plain.objective, size = fmax(fabs(optimum), 1);
        assert_true(plain.infeasibility <= 1e-8);
        Solution s = solve_changed(f, fit, exact_change(f, bits), TOL);
        if (s.certificate.dual_bound > optimum + TOL / 1000 * size ||
            s.status == STATUS_INFEASIBLE || s.status == STATUS_UNBOUNDED)
            fail_msg("model %" PRI_INDEX ", at 2^%d, is %s with a bound of %.9g over %.9g", k, bits,
                     status_name(s.status), s.certificate.dual_bound, optimum);
        if (s.status == STATUS_OPTIMAL)
            assert_close(s.certificate.objective, optimum, 10 * TOL);
        easy += bits <= EASY_BITS;
        proved += bits <= EASY_BITS && s.status == STATUS_OPTIMAL;
        arena_free(&f->arena);
    }
    assert_true(proved >= easy * 95 / 100);
}

/* The second equation gains a large multiple of the first, which changes nothing. */
static void nearly_dependent_equations_are_all_met(void **state) {
    enum { EQUATIONS = 6, UNKNOWNS = 20, TRIALS = 200 };
    Fixture *f = *state;
    int proved = 0;
    for (int k = 0; k < TRIALS; k++) {
        Matrix *a = small_integers(f, EQUATIONS, UNKNOWNS), *b = small_integers(f, EQUATIONS, 1);
        Solution s[2];
        double factor = ldexp(1, 25 + k % 10);
        for (int is_mixed = 0; is_mixed < 2; is_mixed++) {
            for (Index j = 0; is_mixed && j <= UNKNOWNS; j++) {
                double *column = j < UNKNOWNS ? a->values + j * EQUATIONS : b->values;
                column[1] += factor * column[0];
            }
            Model model = {0};
            const Expr *x = test_variable(f, &model, UNKNOWNS, 1);
            test_term(f, &model, (FunctionSpec){&FN_L1, 1}, x, NULL);
            test_term(f, &model, EQUALITY, test_times(f, a, x), b);
            s[is_mixed] = test_solve(f, &model, settings_at(TOL), NULL);
        }
        proved += s[1].status == STATUS_OPTIMAL;
        if (s[1].status == STATUS_OPTIMAL)
            assert_close(s[1].certificate.objective, s[0].certificate.objective, 2 * TOL);
    }
    assert_true(proved >= TRIALS * 9 / 10);
}

/* The least |A x - b|^2 / 2, where A has a column of ones and then those given. */
static Solution fit_line(Fixture *f, const double *columns, Index count) {
    enum { N = 5 };
    Matrix *a = test_matrix(f, N, 1 + count);
    vector_fill(N, 1, a->values);
    vector_copy(N * count, columns, a->values + N);
    Model *model = ARENA_NEW(&f->arena, Model, 1);
    test_term(f, model, SQUARES, test_times(f, a, test_variable(f, model, 1 + count, 1)),
              test_matrix_of(f, N, 1, (double[]){0, 10, 20, 30, 41}));
    return test_solve(f, model, settings_at(1e-6), NULL);
}

static void assert_line_is_proved(Solution s) {
    assert_int_equal(s.status, STATUS_OPTIMAL);
    assert_close(s.certificate.objective, 0.2, 1e-6);
    assert_true(s.certificate.dual_bound <= 0.2 * (1 + 1e-12));
}

static void a_line_through_time_stamps_is_proved(void **state) {
    double t = 1700000000;
    assert_line_is_proved(fit_line(*state, (double[]){t, t + 1, t + 2, t + 3, t + 4}, 1));
}

static void columns_that_are_exactly_dependent_leave_a_proof(void **state) {
    assert_line_is_proved(fit_line(*state, (double[]){0, 1, 2, 3, 4, 3, 5, 7, 9, 11}, 2));
}

/* The third column leaves the span of the others by 2^-bits in its last entry, and so the optimum
 * is 0. */
static void a_column_that_is_all_but_dependent_proves_no_false_bound(void **state) {
    for (int bits = 10; bits <= 40; bits += 2) {
        double last = 11 + ldexp(1, -bits);
        Solution s = fit_line(*state, (double[]){0, 1, 2, 3, 4, 3, 5, 7, 9, last}, 2);
        assert_true(!(s.certificate.dual_bound > 1e-12));
        assert_true(s.status != STATUS_OPTIMAL || s.certificate.objective < 1e-4);
    }
}

static FunctionSpec linear(Fixture *f, double of_x, double of_y) {
    return (FunctionSpec){.kind = &FN_LINEAR,
                          .weight = 1,
                          .coefficients = test_matrix_of(f, 2, 1, (double[]){of_x, of_y})};
}

/* x - y >= 1 and x - (1 + e) y <= 0 meet at y = 1 / e, where -y is least if they are reversed. */
static Status status_of_wedge(Fixture *f, double e, double sign) {
    Model *model = ARENA_NEW(&f->arena, Model, 1);
    const Expr *x = test_variable(f, model, 2, 1);
    Matrix *a = test_matrix_of(f, 2, 2, (double[]){sign, -sign, -sign, sign * (1 + e)});
    test_term(f, model, (FunctionSpec){.kind = &SET_NONNEGATIVE}, test_times(f, a, x),
              test_matrix_of(f, 2, 1, (double[]){sign, 0}));
    test_term(f, model, linear(f, 0, sign), x, NULL);
    Settings settings = settings_default();
    settings.max_iter = 600;
    return test_solve(f, model, settings, NULL).status;
}

static void a_far_optimum_is_neither_infeasible_nor_unbounded(void **state) {
    for (int bits = 2; bits <= 46; bits++) {
        assert_int_not_equal(status_of_wedge(*state, ldexp(1, -bits), 1), STATUS_INFEASIBLE);
        assert_int_not_equal(status_of_wedge(*state, ldexp(1, -bits), -1), STATUS_UNBOUNDED);
    }
    assert_int_equal(status_of_wedge(*state, 0, 1), STATUS_INFEASIBLE);
    assert_int_equal(status_of_wedge(*state, 0, -1), STATUS_UNBOUNDED);
}

/* y >= 2 and y <= 1, beside x >= 1e9. The objective falls with x if the slope is negative. */
static void a_contradiction_does_not_hide_beside_a_large_limit(void **state) {
    Fixture *f = *state;
    for (int slope = -1; slope <= 1; slope += 2) {
        Model model = {0};
        const Expr *x = test_variable(f, &model, 2, 1);
        test_term(f, &model, (FunctionSpec){.kind = &SET_NONNEGATIVE},
                  test_times(f, test_matrix_of(f, 3, 2, (double[]){1, 0, 0, 0, 1, -1}), x),
                  test_matrix_of(f, 3, 1, (double[]){1e9, 2, -1}));
        test_term(f, &model, linear(f, slope, 0), x, NULL);
        Status status = test_solve(f, &model, settings_default(), NULL).status;
        assert_true(status != STATUS_OPTIMAL && status != STATUS_UNBOUNDED);
    }
}

/* |1e-11 y| <= x <= 1 */
static void a_cone_bounds_a_variable_in_any_unit(void **state) {
    Fixture *f = *state;
    Model model = {0};
    const Expr *x = test_variable(f, &model, 2, 1);
    test_term(f, &model, (FunctionSpec){.kind = &SET_SOC},
              test_times(f, test_matrix_of(f, 2, 2, (double[]){1, 0, 0, 1e-11}), x), NULL);
    test_term(f, &model, (FunctionSpec){.kind = &SET_NONNEGATIVE},
              test_times(f, test_matrix_of(f, 1, 2, (double[]){-1, 0}), x),
              test_matrix_of(f, 1, 1, (double[]){-1}));
    test_term(f, &model, linear(f, 0, 1), x, NULL);
    Solution s = test_solve(f, &model, settings_default(), NULL);
    assert_int_equal(s.status, STATUS_OPTIMAL);
    assert_close(s.certificate.objective, -1e11, 1e-4);
}

/* Each pair of products cancels to 2^-60, far under the rounding of either. */
static void a_twofold_dot_keeps_what_cancels(void **state) {
    enum { PAIRS = 37 };
    double *a = test_zeros(*state, 2 * PAIRS), *b = test_zeros(*state, 2 * PAIRS);
    for (Index k = 0; k < PAIRS; k++) {
        a[k] = b[k] = 1 + 0x1p-30;
        a[PAIRS + k] = -1;
        b[PAIRS + k] = 1 + 0x1p-29;
    }
    double high = 0, low = 0;
    twofold_add_dot(2 * PAIRS, a, b, &high, &low);
    assert_true(high + low == PAIRS * 0x1p-60);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(an_exact_change_of_variables_never_lifts_the_bound),
        FIXTURE_TEST(nearly_dependent_equations_are_all_met),
        FIXTURE_TEST(a_line_through_time_stamps_is_proved),
        FIXTURE_TEST(columns_that_are_exactly_dependent_leave_a_proof),
        FIXTURE_TEST(a_column_that_is_all_but_dependent_proves_no_false_bound),
        FIXTURE_TEST(a_far_optimum_is_neither_infeasible_nor_unbounded),
        FIXTURE_TEST(a_contradiction_does_not_hide_beside_a_large_limit),
        FIXTURE_TEST(a_cone_bounds_a_variable_in_any_unit),
        FIXTURE_TEST(a_twofold_dot_keeps_what_cancels),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
