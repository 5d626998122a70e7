/* Settings, overrides, sweeps and fingerprints: all that a problem says before its data is read. */
#include "support/problems.h"

#include <math.h>
#include <string.h>

#define PCP(keys) "{'type': 'pcp', 'D': [[1, 2], [3, 4]]" keys "}"

static Document parse(Fixture *f, const char *text, const char *override) {
    Document document = {0};
    if (!test_try_document(f, text, override, &document))
        fail_msg("%s", f->error.message);
    return document;
}

static void assert_settings(Fixture *f, const char *text, const char *expected) {
    Problem problem = test_problem(f, text);
    assert_string_equal(settings_to_json(&problem.settings, &f->arena), test_json(f, expected));
}

#define EVERY_SETTING                                                                              \
    "{'tol':0.01,'feas_tol':0.02,'max_iter':3,'time_limit':4.5,'threads':5,'seed':6,"              \
    "'method':'falc','schedule':'paper','c_lambda':0.1,'c_tau':0.2,'c_xi':0.3,'c_lambda_bar':4,'"  \
    "c_tau_bar':0.5,"                                                                              \
    "'c_xi_bar':0.6,'varrho':7,'varsigma':0}"

static void settings_have_defaults_and_come_back_as_given(void **state) {
    Fixture *f = *state;
    assert_settings(f, PCP(""),
                    "{'tol':0.0001,'feas_tol':1e-06,'max_iter':100000,'time_limit':null,"
                    "'threads':0,'seed':0,'method':'auto','schedule':'auto'}");
    assert_settings(f, PCP(", 'solver': " EVERY_SETTING), EVERY_SETTING);
    assert_true(test_problem(f, PCP(", 'solver': {'tol': 1e-9}")).settings.feas_tol == 1e-9);
}

static double lambda_at(Fixture *f, const Document *document, Index step) {
    Problem problem;
    assert_true(problem_load(document, step, &f->arena, &problem));
    return problem.model.terms[1].function.weight;
}

static void overrides_add_replace_and_remove(void **state) {
    Fixture *f = *state;
    Document document = parse(f, PCP(""), "lambda=0.25");
    assert_close(lambda_at(f, &document, 0), 0.25, 0);
    document = parse(f, PCP(", 'lambda': 3"), "lambda=null");
    assert_close(lambda_at(f, &document, 0), sqrt(0.5), 1e-15);
    assert_string_equal(parse(f, PCP(""), "name=007").name, "007");
    assert_string_equal(parse(f, PCP(", 'delta': 1"), "type=SPCP").type, "spcp");
    Problem problem;
    assert_true(test_try_problem(f, PCP(""), "D[1][0]=9", &problem));
    assert_all_close(4, problem.model.terms[2].minus->values, ((double[]){1, 9, 2, 4}), 0);
}

static void a_sweep_gives_each_value_unless_one_is_set(void **state) {
    Fixture *f = *state;
    const char *text = PCP(", 'lambda': 9, 'sweep': {'lambda': [0.5, 0.25]}");
    Document document = parse(f, text, NULL);
    assert_int_equal(document.sweep.count, 2);
    assert_close(lambda_at(f, &document, 1), 0.25, 0);
    assert_close(lambda_at(f, &document, 0), 0.5, 0);
    document = parse(f, text, "lambda=2");
    assert_int_equal(document.sweep.count, 0);
    assert_close(lambda_at(f, &document, 0), 2, 0);
}

#define ASSERT_RANGE(f, range, ...)                                                                \
    assert_range(f, "sweep.solver.varrho=" range, COUNT_OF(((double[]){__VA_ARGS__})),             \
                 (double[]){__VA_ARGS__})

static void assert_range(Fixture *f, const char *override, Index count, const double *values) {
    Sweep sweep = parse(f, PCP(", 'sweep': {'solver.varrho': [0]}"), override).sweep;
    assert_int_equal(sweep.count, count);
    for (Index step = 0; step < count; step++)
        assert_close(sweep_value(sweep.axes, step), values[step], 0);
}

static void a_range_has_the_values_that_one_would_type(void **state) {
    ASSERT_RANGE(*state, "{\"from\": 3, \"to\": 0.5}", 3, 2, 1);
    ASSERT_RANGE(*state, "{\"from\": 0.3, \"to\": 2.3}", 0.3, 1.3, 2.3);
    ASSERT_RANGE(*state, "{\"from\": 0.05, \"to\": 0.2, \"count\": 4}", 0.05, 0.1, 0.15, 0.2);
    ASSERT_RANGE(*state, "{\"from\": 0.1, \"to\": 100, \"count\": 4, \"log\": true}", 0.1, 1, 10,
                 100);
    ASSERT_RANGE(*state, "{\"from\": 7, \"to\": 9, \"count\": 1}", 7);
    ASSERT_RANGE(*state, "{\"from\": 1e15, \"to\": 1000000000000002}", 1e15, 1e15 + 1, 1e15 + 2);
}

static void a_grid_has_a_million_cells_and_its_last_key_runs_fastest(void **state) {
    Fixture *f = *state;
    const char *text =
        PCP(", 'sweep': {'lambda': [0.5, 0.25], 'solver.seed': {'from': 1, 'to': 500000}}");
    Document document = parse(f, text, NULL);
    assert_true(document.sweep.is_grid);
    assert_int_equal(document.sweep.count, 1000000);
    assert_close(lambda_at(f, &document, 499999), 0.5, 0);
    assert_close(lambda_at(f, &document, 500000), 0.25, 0);
    assert_string_equal(sweep_describe(&document.sweep, 500006).text,
                        "lambda = 0.25, solver.seed = 7");
    document = parse(f, text, "solver.seed=3");
    assert_false(document.sweep.is_grid);
    assert_int_equal(document.sweep.count, 2);
}

static void bad_sweeps_are_refused(void **state) {
    static const char *const cases[][2] = {
        {PCP(", 'sweep': {'lambda': {'from': 1, 'to': 500001}, 'solver.seed': [1, 2]}"),
         "1000000 cells"},
        {PCP(", 'sweep': {'lambda': {'from': 0.1, 'to': 0.5}}"), "add a count"},
        {PCP(", 'sweep': {'lambda': {'from': 0, 'to': 1, 'count': 2, 'log': true}}"), "above 0"},
        {PCP(", 'sweep': {'lambda': {'from': 20000, 'to': 0}, 'solver.seed': [1]}"), "above 0"},
        {PCP(", 'sweep': {'D[0][0]': [1], 'D.0.0': [2]}"), "same number"},
        {PCP(", 'sweep': {'solver.tol': [0.1], 'solver': [2]}"), "has no key"},
    };
    Fixture *f = *state;
    for (Index k = 0; k < COUNT_OF(cases); k++) {
        f->error = (Error){0};
        assert_false(test_try_problem(f, cases[k][0], NULL, &(Problem){0}));
        assert_non_null(strstr(f->error.message, cases[k][1]));
    }
}

static void loading_an_instance_does_not_change_the_fingerprint(void **state) {
    Fixture *f = *state;
    Document document = parse(
        f, "{'type': 'bp', 'generate': {'cols': 8}, 'sweep': {'generate.noise': [1, 2]}}", NULL);
    const char *before = document_fingerprint(&document, &f->arena);
    assert_true(problem_load(&document, 1, &f->arena, &(Problem){0}));
    assert_string_equal(document_fingerprint(&document, &f->arena), before);
}

static bool same_fingerprint(Fixture *f, const char *one, const char *other) {
    Document a = parse(f, one, NULL), b = parse(f, other, NULL);
    return strcmp(document_fingerprint(&a, &f->arena), document_fingerprint(&b, &f->arena)) == 0;
}

static void fingerprints_follow_the_meaning_and_not_the_layout(void **state) {
    Fixture *f = *state;
    assert_true(same_fingerprint(f, PCP(""), "{'D':[[1.0,2],[3,4e0]],\n'type':'pcp'}"));
    assert_true(same_fingerprint(f, PCP(""), PCP(", 'description': 'a remark'")));
    assert_false(same_fingerprint(f, PCP(""), "{'type': 'pcp', 'D': [[3, 4], [1, 2]]}"));
    assert_false(same_fingerprint(f, PCP(""), PCP(", 'solver': {'tol': 0.1}")));
    assert_false(same_fingerprint(f, PCP(", 'sweep': {'lambda': [1, 2]}"),
                                  PCP(", 'sweep': {'lambda': [2, 1]}")));
    assert_false(same_fingerprint(f, PCP(", 'sweep': {'lambda': [1, 2], 'solver.seed': [1, 2]}"),
                                  PCP(", 'sweep': {'solver.seed': [1, 2], 'lambda': [1, 2]}")));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(settings_have_defaults_and_come_back_as_given),
        FIXTURE_TEST(overrides_add_replace_and_remove),
        FIXTURE_TEST(a_sweep_gives_each_value_unless_one_is_set),
        FIXTURE_TEST(a_range_has_the_values_that_one_would_type),
        FIXTURE_TEST(a_grid_has_a_million_cells_and_its_last_key_runs_fastest),
        FIXTURE_TEST(bad_sweeps_are_refused),
        FIXTURE_TEST(loading_an_instance_does_not_change_the_fingerprint),
        FIXTURE_TEST(fingerprints_follow_the_meaning_and_not_the_layout),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
