/* Pictures that are held by frequency, against FALC's own steps. */
#include "model/linear_map.h"
#include "support/fast_paths.h"

static const char *const BY_FREQUENCY = "metric: K'K, which is diagonal by frequency";

enum { ROWS = 50, COLS = 42, SEEN = ROWS * COLS / 2 };

typedef struct {
    Model model;
    const Expr *x, *samples;
    Matrix *picture, *data;
} Scan;

static const Expr *apply(Fixture *f, const OperatorKind *kind, const Expr *of) {
    return expr_apply(kind, (OperatorArgs){.moments = 2}, of, &f->arena);
}

/* Noisy blocks, and half the frequencies of them or of the picture whose wavelets they are. */
static Scan scan(Fixture *f, bool of_wavelets) {
    Scan s = {.picture = test_matrix(f, ROWS, COLS)};
    s.x = model_add_variable(&s.model, "x", s.picture->shape, &f->arena);
    Index parts = shape_parts(s.picture->shape);
    for (Index k = 0; k < s.picture->count; k++)
        s.picture->values[k * parts] += k % ROWS > ROWS / 3 && k / ROWS < COLS / 2 ? 6 : 0;
    Index *seen = ARENA_NEW(&f->arena, Index, SEEN);
    for (Index k = 0; k < SEEN; k++)
        seen[k] = 2 * k + (k % 3 == 1);
    const Expr *spectrum = apply(f, &OP_FFT, of_wavelets ? apply(f, &OP_IWAVELET, s.x) : s.x);
    OperatorArgs selection = {.positions = seen, .count = SEEN};
    s.samples = expr_apply(&OP_SELECT, selection, spectrum, &f->arena);
    s.data = ARENA_NEW(&f->arena, Matrix, 1);
    *s.data = matrix_view(s.samples->shape, test_zeros(f, shape_doubles(s.samples->shape)));
    linear_map_apply(linear_map_create(s.samples, &f->arena), &s.picture->values, s.data->values);
    return s;
}

static void add_variation(Fixture *f, Scan *s) {
    test_term(f, &s->model, (FunctionSpec){.kind = &FN_L21, .weight = 0.1},
              apply(f, &OP_GRADIENT, s->x), NULL);
}

static void every_fit_of_samples_agrees_with_the_plain_iterate(void **state) {
    Fixture *f = *state;
    const FunctionSpec fits[] = {
        SQUARES, EQUALITY, BALL(FN_L2, 5), {.kind = &FN_HUBER, .weight = 1, .threshold = 0.2}};
    for (Index k = 0; k < COUNT_OF(fits); k++) {
        Scan s = scan(f, false);
        test_term(f, &s.model, fits[k], s.samples, s.data);
        if (k < COUNT_OF(fits) / 2)
            add_variation(f, &s);
        else
            test_term(f, &s.model, (FunctionSpec){.kind = &FN_L1, .weight = 0.1},
                      apply(f, &OP_WAVELET, s.x), NULL);
        test_fast_path(f, &s.model, BY_FREQUENCY, 1e-6);
    }
}

static void the_variable_may_be_the_wavelets(void **state) {
    Fixture *f = *state;
    Scan s = scan(f, true);
    test_term(f, &s.model, SQUARES, s.samples, s.data);
    test_term(f, &s.model, (FunctionSpec){.kind = &FN_L1, .weight = 0.5}, s.x, NULL);
    test_fast_path(f, &s.model, BY_FREQUENCY, 1e-6);
}

static void a_picture_is_denoised_within_bounds(void **state) {
    Fixture *f = *state;
    Scan s = scan(f, false);
    test_term(f, &s.model, SQUARES, s.x, s.picture);
    add_variation(f, &s);
    test_term(f, &s.model, (FunctionSpec){.kind = &SET_NONNEGATIVE}, s.x, NULL);
    const Matrix *x = &test_fast_path(f, &s.model, BY_FREQUENCY, 1e-6).point.variables->dense;
    for (Index k = 0; k < x->count; k++)
        assert_true(x->values[k] >= 0);
}

static void a_stopped_solve_goes_on_from_its_point(void **state) {
    Fixture *f = *state;
    Scan s = scan(f, false);
    test_term(f, &s.model, SQUARES, s.samples, s.data);
    add_variation(f, &s);
    Settings settings = settings_at(1e-6);
    Index steps = test_prove(f, &s.model, settings).counts.iterations;
    settings.max_iter = 2 * steps / 3;
    Solution stopped = test_solve(f, &s.model, settings, NULL);
    assert_int_equal(stopped.status, STATUS_ITERATION_LIMIT);
    assert_true(stopped.certificate.gap < 1e-3);
    assert_int_equal(test_solve(f, &s.model, settings, &stopped.point).status, STATUS_OPTIMAL);
}

static void a_spike_of_any_size_leaves_the_picture_alone(void **state) {
    Fixture *f = *state;
    Scan s = scan(f, false);
    test_term(f, &s.model, (FunctionSpec){.kind = &FN_L1, .weight = 0.1}, s.x, s.picture);
    add_variation(f, &s);
    s.picture->values[ROWS] = 1e2;
    Solution near = test_prove(f, &s.model, settings_at(1e-6));
    s.picture->values[ROWS] = 1e30;
    Solution far = test_solve(f, &s.model, settings_at(1e-6), NULL);
    assert_int_equal(far.status, STATUS_OPTIMAL);
    assert_all_close(s.picture->count, far.point.variables->dense.values,
                     near.point.variables->dense.values, 1e-2);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        BOTH_FIELDS_TEST(every_fit_of_samples_agrees_with_the_plain_iterate),
        BOTH_FIELDS_TEST(the_variable_may_be_the_wavelets),
        FIXTURE_TEST(a_picture_is_denoised_within_bounds),
        BOTH_FIELDS_TEST(a_stopped_solve_goes_on_from_its_point),
        FIXTURE_TEST(a_spike_of_any_size_leaves_the_picture_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
