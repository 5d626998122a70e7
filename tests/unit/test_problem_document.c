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
    "'schedule':'paper','c_lambda':0.1,'c_tau':0.2,'c_xi':0.3,'c_lambda_bar':4,'c_tau_bar':0.5,"   \
    "'c_xi_bar':0.6,'varrho':7,'varsigma':0}"

static void settings_have_defaults_and_come_back_as_given(void **state) {
    Fixture *f = *state;
    assert_settings(f, PCP(""),
                    "{'tol':0.0001,'feas_tol':1e-06,'max_iter':100000,'time_limit':null,"
                    "'threads':0,'seed':0,'schedule':'auto'}");
    assert_settings(f, PCP(", 'solver': " EVERY_SETTING), EVERY_SETTING);
    assert_true(test_problem(f, PCP(", 'solver': {'tol': 1e-9}")).settings.feas_tol == 1e-9);
}

static void only_the_general_model_may_do_without_a_bound(void **state) {
    assert_true(test_problem(*state, PCP("")).settings.require_bound);
    assert_false(test_problem(*state, "{'type': 'composite', 'variables': {'x': 1}, "
                                      "'minimize': [{'fn': 'l1', 'of': 'x'}]}")
                     .settings.require_bound);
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
}

int main(void) {
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(settings_have_defaults_and_come_back_as_given),
        FIXTURE_TEST(only_the_general_model_may_do_without_a_bound),
        FIXTURE_TEST(overrides_add_replace_and_remove),
        FIXTURE_TEST(a_sweep_gives_each_value_unless_one_is_set),
        FIXTURE_TEST(fingerprints_follow_the_meaning_and_not_the_layout),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
