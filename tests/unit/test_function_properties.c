/* What must hold for every registered norm, penalty and set. */
#include "linalg/vector.h"
#include "prox/function.h"
#include "support/testing.h"

#include <math.h>

enum { ROWS = 7, SIZE = ROWS * ROWS, MAX_VARIANTS = 40, TRIALS = 6 };

typedef void Property(Fixture *f, const Function *function, const double *v, double step);

static Matrix *box_side(Fixture *f, double sign, bool open) {
    Matrix *side = test_matrix(f, ROWS, ROWS);
    for (Index i = 0; i < SIZE; i++)
        side->values[i] = sign * (open && i % 3 == 0 ? INFINITY : fabs(side->values[i]));
    return side;
}

/* Each kind once, a ball in each norm, and a box with and without open sides. */
static Index list_variants(Fixture *f, FunctionSpec *specs) {
    Matrix *labels = test_matrix_of(f, ROWS, ROWS, test_normals(f, SIZE));
    for (Index i = 0; i < SIZE; i++)
        labels->values[i] = round(2 * labels->values[i]);
    Index count = 0;
    for (const FunctionKind *const *kind = FUNCTION_KINDS; *kind; kind++) {
        if (f->is_complex && (*kind)->order == ORDER_OF_ALL)
            continue;
        FunctionSpec spec = {
            .kind = *kind, .weight = 0.7, .labels = labels, .threshold = 0.4, .level = 0.8};
        spec.coefficients = test_matrix(f, ROWS, ROWS);
        if (*kind == &SET_BOX) {
            spec.lower = box_side(f, -1, true), spec.upper = box_side(f, 1, false);
            specs[count++] = spec;
            spec.lower = box_side(f, -1, false);
        }
        if (*kind != &SET_BALL)
            specs[count++] = spec;
        if ((*kind)->role == ROLE_NORM && *kind != &FN_GROUPS)
            specs[count++] = (FunctionSpec){.kind = &SET_BALL, .norm = *kind, .radius = 1.3};
    }
    return count;
}

static void for_every_function(Fixture *f, Property *property) {
    FunctionSpec specs[MAX_VARIANTS];
    FunctionContext context = {.workspace.arena = &f->arena, .accuracy = 1e-12};
    for (Index k = 0, count = list_variants(f, specs); k < count; k++) {
        const Function *function =
            function_create(specs[k], (Shape){ROWS, ROWS, f->is_complex}, &context);
        assert_non_null(function);
        for (int trial = 0; trial < TRIALS; trial++) {
            double *v = test_normals(f, function->size);
            vector_scale(function->size, pow(4, trial - 3), v, v);
            property(f, function, v, 0.1 + 2 * random_uniform(&f->random));
        }
    }
}

/* x is the prox exactly if y = (v - x) / step is a subgradient: f(x) + f*(y) = <x, y>. */
static void assert_optimal(Fixture *f, const Function *function, const double *v, Step step) {
    double *x = test_zeros(f, function->size), *y = test_zeros(f, function->size);
    function_prox(function, v, step, x);
    for (Index i = 0; i < function->size; i++)
        y[i] = (v[i] - x[i]) / (step.size * step_scale(step.scales, i));
    double size = 1 + vector_norm(function->size, v);
    assert_true(function_dual_excess(function, y) <= 1e-11 * size);
    if (function->spec.kind->role == ROLE_SET)
        assert_true(function_value(function, x) <= 1e-11 * size);
    assert_close(function_value(function, x) + function_conjugate(function, y),
                 test_dot(function->size, x, y), 1e-9 * size);
}

static void prox_is_optimal(Fixture *f, const Function *function, const double *v, double step) {
    assert_optimal(f, function, v, (Step){step, NULL});
    double *scales = test_normals(f, function->size);
    for (Index i = 0; i < function->size; i++)
        scales[i] = f->is_complex && i % 2 ? scales[i - 1] : exp(scales[i]);
    if (function->traits.scaled_prox)
        assert_optimal(f, function, v, (Step){step, scales});
}

static void prox_works_in_place(Fixture *f, const Function *function, const double *v,
                                double step) {
    double *apart = test_zeros(f, function->size), *in_place = test_copy(f, function->size, v);
    function_prox(function, v, (Step){step, NULL}, apart);
    function_prox(function, in_place, (Step){step, NULL}, in_place);
    assert_all_close(function->size, in_place, apart, 1e-10);
    if (function->spec.kind->role != ROLE_SET)
        assert_close(function_value_after_prox(function, apart), function_value(function, apart),
                     1e-9);
}

static double magnitude(const Function *function, const double *v, Index i) {
    Index parts = shape_parts(function->shape);
    return sqrt(entry_square(parts, v, i / parts));
}

static double clamped(const Function *function, Clamp clamp, const double *v, Index i) {
    double size = magnitude(function, v, i);
    return size > 0 ? clamp_apply(clamp, size) * (v[i] / size) : 0;
}

static void clamp_is_moreau_gradient(Fixture *f, const Function *function, const double *v,
                                     double step) {
    if (function->traits.clamp == CLAMP_NONE)
        return;
    double *x = test_zeros(f, function->size);
    function_prox(function, v, (Step){step, NULL}, x);
    Clamp clamp = function->spec.kind->dual_clamp(function, v, step, INFINITY);
    for (Index i = 0; i < function->size; i++)
        assert_close(clamped(function, clamp, v, i), (v[i] - x[i]) / step, 1e-10);
}

/* With s minimised out, w must be a subgradient both of cap ||s||_1 and of f at r + s. */
static void capped_clamp_is_optimal(Fixture *f, const Function *function, const double *v,
                                    double step) {
    const FunctionKind *kind = function->spec.kind;
    if (function->traits.clamp == CLAMP_NONE || !kind->outlier_level)
        return;
    const double cap = 0.3;
    double *w = test_zeros(f, function->size), *r = test_zeros(f, function->size),
           *rest = test_zeros(f, function->size);
    Clamp clamp = kind->dual_clamp(function, v, step, cap);
    for (Index i = 0; i < function->size; i++)
        w[i] = clamped(function, clamp, v, i), r[i] = v[i] - step * w[i];
    double level = kind->outlier_level(function, r, cap);
    double outliers = 0;
    for (Index i = 0; i < function->size; i++) {
        rest[i] = clamped(function, (Clamp){0, 1, level}, r, i);
        outliers += fmax(0, magnitude(function, r, i) - level) / (f->is_complex ? 2 : 1);
    }
    assert_true(vector_abs_max(function->size, w) <= cap);
    assert_close(cap * outliers + function_value(function, rest) + function_conjugate(function, w),
                 test_dot(function->size, w, r), 1e-9);
}

static void overshoot_leaves_the_domain(Fixture *f, const Function *function, const double *v,
                                        double step) {
    double *y = test_zeros(f, function->size), margin = step / 10;
    function_dual_overshoot(function, v, margin, y);
    vector_combine(function->size, 1, v, -1, y, y);
    assert_true(function_dual_excess(function, y) <= -margin + 1e-10);
}

/* Outside the domain, Fenchel's inequality fails far out; so the excess must not admit such a y. */
static void admitted_multipliers_give_a_bound(Fixture *f, const Function *function, const double *v,
                                              double step) {
    if (function->traits.domain == DOMAIN_POINT || function_dual_excess(function, v) > 0)
        return;
    double *x = test_zeros(f, function->size);
    vector_scale(function->size, 1e4 * step, v, x);
    function_prox(function, x, (Step){1e4 * step, NULL}, x);
    double product = test_dot(function->size, x, v);
    assert_true(function_value(function, x) + function_conjugate(function, v) >=
                product - 1e-9 * (1 + fabs(product)));
}

static void recession_is_the_slope_far_out(Fixture *f, const Function *function, const double *v,
                                           double step) {
    if (function->traits.domain != DOMAIN_BOUNDED && function->traits.domain != DOMAIN_POINT)
        return;
    double *x = test_zeros(f, function->size), far = 1e12 * step;
    vector_scale(function->size, far, v, x);
    assert_close(function_value(function, x) / far, function_recession(function, v), 1e-8);
}

static void vanishing_step_is_tight(Fixture *f, const Function *function, const double *v,
                                    double step) {
    (void)step;
    if (function->spec.kind->role != ROLE_NORM)
        return;
    double *x = test_zeros(f, function->size), vanishing = function_vanishing_step(function, v);
    function_prox(function, v, (Step){1.001 * vanishing, NULL}, x);
    assert_true(vector_abs_max(function->size, x) <= 1e-12 * vector_abs_max(function->size, v));
    function_prox(function, v, (Step){0.999 * vanishing, NULL}, x);
    assert_true(vector_abs_max(function->size, x) > 1e-6 * vector_abs_max(function->size, v));
}

static void the_psd_cone_may_idle_and_wake(void **state) {
    Fixture *f = *state;
    FunctionContext context = {.workspace.arena = &f->arena};
    const Function *cone = function_create((FunctionSpec){.kind = &SET_PSD},
                                           (Shape){ROWS, ROWS, f->is_complex}, &context);
    const double shifts[] = {20, 20, 20, 0, 0, 20};
    for (Index k = 0; k < COUNT_OF(shifts); k++) {
        double *v = test_normals(f, cone->size);
        for (Index i = 0; i < ROWS; i++)
            v[(i + i * ROWS) * shape_parts(cone->shape)] += shifts[k];
        assert_optimal(f, cone, v, (Step){1, NULL});
    }
    assert_int_equal(context.svds, COUNT_OF(shifts) - 2);
}

#define PROPERTY(name)                                                                             \
    static void test_##name(void **state) {                                                        \
        for_every_function(*state, name);                                                          \
    }
PROPERTY(prox_is_optimal)
PROPERTY(prox_works_in_place)
PROPERTY(clamp_is_moreau_gradient)
PROPERTY(capped_clamp_is_optimal)
PROPERTY(overshoot_leaves_the_domain)
PROPERTY(admitted_multipliers_give_a_bound)
PROPERTY(recession_is_the_slope_far_out)
PROPERTY(vanishing_step_is_tight)

int main(void) {
    const struct CMUnitTest tests[] = {
        BOTH_FIELDS_TEST(test_prox_is_optimal),
        BOTH_FIELDS_TEST(test_prox_works_in_place),
        BOTH_FIELDS_TEST(test_clamp_is_moreau_gradient),
        BOTH_FIELDS_TEST(test_capped_clamp_is_optimal),
        BOTH_FIELDS_TEST(test_overshoot_leaves_the_domain),
        BOTH_FIELDS_TEST(test_admitted_multipliers_give_a_bound),
        BOTH_FIELDS_TEST(test_recession_is_the_slope_far_out),
        BOTH_FIELDS_TEST(test_vanishing_step_is_tight),
        BOTH_FIELDS_TEST(the_psd_cone_may_idle_and_wake),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
