/* Generated instances are what their recipe says, and their truth fits their data. */
#include "support/testing.h"

#include "linalg/compare.h"
#include "linalg/decompose.h"
#include "problem/generate.h"
#include "problem/json.h"
#include "problem/planted.h"

#include <math.h>
#include <string.h>

static Instance generate(Fixture *f, const char *type, Recipe recipe) {
    Instance instance = {0};
    if (!generate_instance(type, recipe, &f->arena, &instance))
        fail_msg("%s", f->error.message);
    return instance;
}

static double delta_of(Fixture *f, const Instance *instance) {
    const char *text = instance->problem;
    return json_number(json_parse(text, strlen(text), "problem", &f->arena), "delta", NAN);
}

static Index count_above(Index count, const double *values, double threshold) {
    Index above = 0;
    for (Index k = 0; k < count; k++)
        above += fabs(values[k]) > threshold;
    return above;
}

static Index rank_of(Fixture *f, const Matrix *matrix) {
    const double *sigma = decompose_singular_values(matrix, &f->arena);
    return count_above(shape_short_side(matrix->shape), sigma, 1e-10 * sigma[0]);
}

static void spcp_defaults_to_the_instance_of_the_paper(void **state) {
    Fixture *f = *state;
    Instance made = generate(f, "spcp", (Recipe){.density = NAN, .noise = NAN});
    const Matrix *d = outputs_find(&made.data, "D"), *l = outputs_find(&made.truth, "L"),
                 *s = outputs_find(&made.truth, "S");
    assert_true(shape_equal(d->shape, (Shape){500, 500}));
    assert_int_equal(rank_of(f, l), 25);
    assert_close(test_dot(l->count, l->values, l->values) / (double)l->count, 25, 0.1);
    assert_int_equal(count_above(s->count, s->values, 0), 12500);
    assert_int_equal(count_above(s->count, s->values, 1), 0);
    for (Index k = 0; k < d->count; k++)
        d->values[k] -= l->values[k] + s->values[k];
    assert_int_equal(count_above(d->count, d->values, 1.000001e-4), 0);
    assert_in_range(count_above(d->count, d->values, 0.5e-4), 120000, 130000);
    assert_close(delta_of(f, &made), 1e-4, 0);
}

static void bp_has_its_truth_on_the_edge_of_the_ball(void **state) {
    Fixture *f = *state;
    Instance made = generate(f, "bp", (Recipe){1, 20, 50, 0, 0.1, 0.01});
    const Matrix *a = outputs_find(&made.data, "A"), *x = outputs_find(&made.truth, "x");
    double *residual = outputs_find(&made.data, "b")->values;
    assert_true(shape_equal(a->shape, (Shape){20, 50}));
    assert_int_equal(count_above(50, x->values, 0), 5);
    for (Index k = 0; k < a->count; k++)
        residual[k % 20] -= a->values[k] * x->values[k / 20];
    assert_close(sqrt(test_dot(20, residual, residual)), delta_of(f, &made), 1e-12);
}

static void completion_samples_its_factors_at_any_size(void **state) {
    Fixture *f = *state;
    Instance made = generate(f, "completion", (Recipe){1, 300000, 200000, 1, 1e-8, NAN});
    const Matrix *m = outputs_find(&made.data, "M");
    const double *u = outputs_find(&made.truth, "U")->values,
                 *v = outputs_find(&made.truth, "V")->values,
                 sigma = outputs_find(&made.truth, "sigma")->values[0];
    assert_int_equal(m->count, 600);
    for (Index k = 0; k < m->count; k++)
        assert_close(m->values[k],
                     u[m->positions[k] % 300000] * sigma * v[m->positions[k] / 300000], 1e-12);
    made = generate(f, "completion", (Recipe){1, 100, 0, 2, NAN, NAN});
    assert_int_equal(outputs_find(&made.data, "M")->count, 6 * 2 * (200 - 2));
}

static void hankel_has_the_order_and_the_gaps_asked_for(void **state) {
    Fixture *f = *state;
    Instance made = generate(f, "hankel", (Recipe){1, 40, 0, 5, 0.75, 0.01});
    const double *x = outputs_find(&made.truth, "x")->values,
                 *h = outputs_find(&made.data, "h")->values;
    Matrix *hankel = test_matrix(f, 40, 40);
    for (Index k = 0; k < hankel->count; k++)
        hankel->values[k] = x[k % 40 + k / 40];
    assert_int_equal(rank_of(f, hankel), 5);
    Index seen = 0;
    for (Index k = 0; k < 40; k++)
        seen += fabs(h[k] - x[k]) <= 0.01;
    assert_int_equal(seen, 30);
}

static void the_seed_decides_the_instance(void **state) {
    const Matrix *data[3];
    for (uint64_t k = 0; k < 3; k++) {
        Instance made = generate(*state, "pcp", (Recipe){k / 2, 10, 12, 2, NAN, NAN});
        data[k] = outputs_find(&made.data, "D");
    }
    assert_true(compare_matrices(data[0], data[1]) == 0);
    assert_true(compare_matrices(data[0], data[2]) > 0.5);
}

static void patterns_ascend_and_favour_no_position(void **state) {
    Fixture *f = *state;
    Index hits[60] = {0};
    for (Index trial = 0; trial < 61 * 30; trial++) {
        Matrix pattern;
        assert_true(planted_pattern((Shape){6, 10}, trial % 61, &f->random, &f->arena, &pattern));
        assert_int_equal(pattern.count, trial % 61);
        for (Index k = 0; k < pattern.count; k++) {
            assert_in_range(pattern.positions[k], k ? pattern.positions[k - 1] + 1 : 0, 59);
            hits[pattern.positions[k]]++;
        }
    }
    for (Index position = 0; position < 60; position++)
        assert_in_range(hits[position], 915 - 75, 915 + 75);
}

static void a_bad_recipe_names_its_option(void **state) {
    static const struct {
        const char *type;
        Recipe recipe;
        const char *message;
    } cases[] = {
        {"pca", {0}, "did you mean \"pcp\""},
        {"pcp", {.rows = 4, .rank = 5}, "--rank is 5, but this size allows at most 4"},
        {"pcp", {.density = 1.5}, "--density"},
        {"pcp", {.noise = -1}, "--noise"},
        {"pcp", {.rows = MAX_DIMENSION}, "memory"},
        {"bp", {.rank = 1}, "no --rank"},
        {"hankel", {.cols = 1}, "no --cols"},
        {"completion", {.density = 0}, "no entry observed"},
    };
    Fixture *f = *state;
    for (Index k = 0; k < COUNT_OF(cases); k++) {
        assert_false(generate_instance(cases[k].type, cases[k].recipe, &f->arena, &(Instance){0}));
        assert_input_error(f, cases[k].message);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(spcp_defaults_to_the_instance_of_the_paper),
        FIXTURE_TEST(bp_has_its_truth_on_the_edge_of_the_ball),
        FIXTURE_TEST(completion_samples_its_factors_at_any_size),
        FIXTURE_TEST(hankel_has_the_order_and_the_gaps_asked_for),
        FIXTURE_TEST(the_seed_decides_the_instance),
        FIXTURE_TEST(patterns_ascend_and_favour_no_position),
        FIXTURE_TEST(a_bad_recipe_names_its_option),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
