/* A problem that cannot be meant is refused with the file, the key or line, and the cure. */
#include "support/problems.h"

#include <string.h>

typedef struct {
    const char *text;
    const char *place, *cure; /* the message starts with p.json and the one, and holds the other */
} Refusal;

#define PCP(keys) "{'type': 'pcp', 'D': [[1, 2], [3, 4]], " keys "}"
#define SPCP(keys) "{'type': 'spcp', 'D': [[1, 2], [3, 4]], " keys "}"
#define BP(keys) "{'type': 'bp', 'A': [[1, 0, 1], [0, 1, 1]], 'b': [1, 1], " keys "}"
#define HANKEL(keys) "{'type': 'hankel', 'h': [8, 4, 2, 1], " keys "}"
#define WITH_D(data) "{'type': 'pcp', 'D': " data "}"
#define VARIABLES(map) "{'type': 'composite', 'minimize': [], 'variables': " map "}"
#define MODEL(keys) "{'type': 'composite', 'variables': {'X': [2, 3], 'y': 4}, " keys "}"
#define TERM(keys) MODEL("'minimize': [{'fn': 'l1', 'of': 'y'}, {'of': 'X', " keys "}]")
#define CONSTRAINT(keys) MODEL("'minimize': [], 'subject_to': [{'of': 'X', " keys "}]")
#define NORM_OF(expression) MODEL("'minimize': [{'fn': 'l1', 'of': " expression "}]")
#define ON_X(keys) NORM_OF("{'of': 'X', " keys "}")

static const Refusal SYNTAX[] = {
    {"", ":1:1: ", "empty"},
    {" \n", ":2:1: ", "empty"},
    {"{'type': 'pcp',\n 'D': [[1, 2] [3, 4]]}", ":2:15: ", "missing comma"},
    {"{'type': 'pcp'", ":1:15: ", "close every bracket"},
    {"{'type': 'pcp'} x", ":1:17: ", "not valid JSON"},
    {"{'type': 'pcp',}", ":1:15: ", "remove it"},
    {"{'type': 'pcp}", ":1:10: ", "never closed"},
    {"{\n// note\n}", ":2:1: ", "use the key 'description'"},
    {"{\u201ctype\u201d: 1}", ":1:2: ", "straight double quotes"},
    {"{'\u00e9': True}", ":1:7: ", "lower case"},
    {WITH_D("[NaN]"), ":1:23: ", "write null"},
    {WITH_D("[-Infinity]"), ":1:24: ", "1e999"},
    {WITH_D("'C:\\data.csv'"), ":1:25: ", "write /"},
    {WITH_D("'a\\u0000b'"), ":1:24: ", "backslash"},
    {WITH_D("'data\\new.csv'"), ": D: ", "write /"},
    {"[1]", ": a problem is an object", "such as"},
};

static const Refusal KEYS[] = {
    {"{}", ": the key 'type' is missing", "choose from bp, pcp"},
    {"{'type': 'pca'}", ": type: ", "did you mean 'pcp'"},
    {"{'type': 'RPCA'}", ": type: ", "use 'pcp'"},
    {"{'type': 'lasso'}", ": type: ", "use 'bp' with the key penalty"},
    {BP("'lambda': 1"), ": lambda: ", "'penalty'"},
    {"{'type': 3}", ": type: ", "choose from"},
    {"{'type': 'pcp'}", ": the key 'D' is missing", "add it"},
    {"{'type': 'pcp', 'd': [1]}", ": d: ", "did you mean 'D'"},
    {PCP("'lamda': 1"), ": lamda: ", "did you mean 'lambda'"},
    {PCP("'lambda': 1, 'lambda': 2"), ": lambda: ", "keep one"},
    {PCP("'type': 'pcp'"), ": type: ", "keep one"},
    {PCP("'lambda': 0"), ": lambda: ", "above 0"},
    {PCP("'lambda': '1'"), ": lambda: ", "a number"},
    {PCP("'lambda': 1e999"), ": lambda: ", "finite"},
    {PCP("'lambda': 2e90"), ": lambda: ", "at most 1e90"},
    {PCP("'tol': 0.1"), ": tol: ", "belongs in 'solver'"},
    {PCP("'delta': 1"), ": delta: ", "use 'type': 'spcp'"},
    {PCP("'version': 2"), ": version: ", "newer falc"},
    {PCP("'name': ''"), ": name: ", "some text"},
    {PCP("'description': 1"), ": description: ", "text in quotes"},
    {PCP("'solver': 1"), ": solver: ", "an object"},
    {PCP("'solver': {'tolerance': 0.1}"), ": solver.tolerance: ", "did you mean 'tol'"},
    {PCP("'solver': {'tol': 1}"), ": solver.tol: ", "below 1"},
    {PCP("'solver': {'max_iter': 2.5}"), ": solver.max_iter: ", "whole number"},
    {PCP("'solver': {'threads': 0}"), ": solver.threads: ", "from 1 to 1024"},
    {PCP("'solver': {'seed': -1}"), ": solver.seed: ", "from 0"},
    {PCP("'solver': {'time_limit': 0}"), ": solver.time_limit: ", "above 0"},
    {PCP("'solver': {'schedule': 'papre'}"), ": solver.schedule: ", "did you mean 'paper'"},
    {PCP("'sweep': {}"), ": sweep: ", "from 1 to 32 keys"},
    {PCP("'sweep': {'lambda': []}"), ": sweep.lambda: ", "one number or more"},
    {PCP("'sweep': {'lambda': [1, '2']}"), ": sweep.lambda[1]: ", "a number"},
    {PCP("'sweep': {'lambda': [1, -1]}"), ": sweep: lambda: ", "above 0, not -1"},
    {PCP("'sweep': {'lamda': [1]}"), ": sweep: lamda: ", "did you mean 'lambda'"},
    {PCP("'sweep': {'sweep': [1]}"), ": sweep: sweep: ", "an object"},
    {PCP("'sweep': {'version': [2]}"), ": sweep: version: ", "reads version 1"},
    {PCP("'sweep': {'type': [1]}"), ": sweep: type: ", "text in quotes"},
    {PCP("'truth': {'l': [1]}"), ": truth.l: ", "did you mean 'L'"},
    {PCP("'truth': {'L': [1]}"), ": truth.L: is 1 x 1 but the result is 2 x 2", "one shape"},
    {PCP("'truth': {'U': [1, 0]}"), ": truth: ", "all of its factors"},
    {PCP("'truth': {'U': [1], 'sigma': 1, 'V': [1, 0]}"), ": truth: U is 1 x 1", "needs 2 x 1"},
};

static const Refusal DATA[] = {
    {WITH_D("3"), ": D: ", "an array of rows"},
    {WITH_D("[]"), ": D: ", "at least one entry"},
    {WITH_D("[[]]"), ": D: ", "at least one entry"},
    {WITH_D("''"), ": D: ", "name"},
    {WITH_D("'absent.mtx'"), ": D: absent.mtx", ""},
    {WITH_D("{'var': 'X'}"), ": D: the key 'file'", "add it"},
    {WITH_D("{'file': 'a.mat', 'variable': 'X'}"), ": D.variable: ", "did you mean 'var'"},
    {WITH_D("[[1, 2], [3]]"), ": D: row 2", "make them equal"},
    {WITH_D("[[1], 2]"), ": D: row 2", "every row in [ ]"},
    {WITH_D("[[1, 'a']]"), ": D: row 1, column 2", "write a number"},
    {WITH_D("[[[1]]]"), ": D: row 1, column 1", "needs a file"},
    {WITH_D("[[1, 2], [1e999, 4]]"), ": D: entry (2, 1) is infinite", "finite value"},
    {WITH_D("[1, 2e60]"), ": D: ", "rescale"},
    {WITH_D("[0, 9e-61]"), ": D: ", "rescale"},
    {WITH_D("[null, null]"), ": D: no entry is observed", "needs a value"},
    {PCP("'mask': [[0, 0], [0, 0]]"), ": D: no entry is observed", "mask that is not 0"},
    {PCP("'mask': [[1, 1, 1]]"), ": mask: is 1 x 3 but D is 2 x 2", "one shape"},
    {PCP("'mask': [[1, null], [1, 1]]"), ": mask: entry (1, 2) is missing", "give it a value"},
};

static const Refusal NAMED_TYPES[] = {
    {SPCP("'norm': 'l1'"), ": norm: ", "is the norm that delta bounds"},
    {SPCP("'delta': -1"), ": delta: ", "0 or more"},
    {SPCP("'delta': 1, 'penalty': 1"), ": penalty: ", "remove one"},
    {SPCP("'penalty': 1, 'norm': 'l1'"), ": norm: ", "remove norm"},
    {SPCP("'delta': 1, 'norm': 'inf'"), ": norm: ", "did you mean 'linf'"},
    {"{'type': 'bp', 'A': [[1, 2]], 'b': [1, 2]}", ": b: is 2 x 1 but A is 1 x 2", "each row"},
    {"{'type': 'bp', 'A': [1, 2], 'b': [1, null]}", ": b: entry 2 is missing", "give it a value"},
    {"{'type': 'bp', 'A': 'x', 'b': [1]}", ": A: ", "add 'shape'"},
    {"{'type': 'bp', 'A': 'x', 'shape': 2, 'b': [1]}", ": b: is 1 x 1", "one shape"},
    {"{'type': 'bp', 'A': {'op': 'dct', 'of': 'z'}, 'shape': 1, 'b': 1}", ": A.of: ", "from x"},
    {BP("'shape': [2, 2]"), ": shape: is 2 x 2 but A is 2 x 3", "a column for each entry"},
    {BP("'weights': [1, -2, 1]"), ": weights: entry 2 is -2", "0 or more"},
    {BP("'weights': [1, 1]"), ": weights: is 2 x 1 but x is 3 x 1", "one shape"},
    {BP("'groups': [1, 1]"), ": groups: ", "one shape"},
    {BP("'nonnegative': 1"), ": nonnegative: ", "true or false"},
    {"{'type': 'completion', 'M': [[1, 2]], 'predict': [1]}", ": predict: ", "one shape"},
    {HANKEL("'length': 3"), ": length: ", "at least the 4 samples"},
    {HANKEL("'rows': 8"), ": rows is 8", "1 to 7"},
    {HANKEL("'order': 4"), ": order: ", "at most 3"},
    {HANKEL("'block': [3, 1]"), ": h: is 4 x 1 but block is 3 x 1", "a row for each entry"},
    {HANKEL("'length': 2000000000"), ": ", "memory"},
    {"{'type': 'nuclear', 'A': [1], 'b': 1}", ": the key 'shape'", "add it"},
    {"{'type': 'spca', 'Sigma': [[1, 2]], 'mu': 1}", ": Sigma: is 1 x 2", "covariance"},
    {"{'type': 'spca', 'Sigma': [1], 'mu': 1, 'nu': -1}", ": nu: ", "0 or more"},
};

static const Refusal GENERAL_MODEL[] = {
    {VARIABLES("{}"), ": variables: ", "one variable or more"},
    {VARIABLES("{'x': 1}"), ": minimize: ", "add a term"},
    {VARIABLES("{'x': 1, 'x': 2}"), ": variables.x: ", "keep one"},
    {VARIABLES("{'../x': 1}"), ": variables.../x: ", "rename it"},
    {VARIABLES("{'dual_x': 1}"), ": variables.dual_x: ", "rename it"},
    {VARIABLES("{'x': [2, 2, 2]}"), ": variables.x: ", "[rows, columns]"},
    {VARIABLES("{'x': [2, 0]}"), ": variables.x[1]: ", "from 1"},
    {VARIABLES("{'x': 2147483648}"), ": variables.x: ", "to 2147483647"},
    {MODEL("'minimize': 3"), ": minimize: ", "a list"},
    {MODEL("'minimize': [], 'data': {'y': 1}"), ": data.y: ", "also the name of a variable"},
    {MODEL("'minimize': [], 'data': {'a b': 1}"), ": data.a b: ", "rename it"},
    {TERM("'fn': 'l1', 'minus': 'y'"),
     ": minimize[1].minus: ", "'y' is a variable; write a formula"},
    {ON_X("'op': 'scale', 'by': 'y'"), ": minimize[0].of.by: ", "'y' is a variable"},
    {NORM_OF("'X - y'"), ": minimize[0].of: ", "write the whole term"},
    {MODEL("'minimize': {'fn': 'l1', 'minus': [1, null, 3, null], "
           "'of': {'op': 'select', 'of': 'y', 'mask': [1, 1, 1, 0]}}"),
     ": minimize.minus: of the entries selected: entry 2 is missing", "give it a value"},
    {MODEL("'minimise': []"), ": minimise: ", "did you mean 'minimize'"},
    {TERM("'weight': 1"), ": minimize[1]: the key 'fn'", "choose from nuclear"},
    {TERM("'fn': 'nuc'"), ": minimize[1].fn: ", "did you mean 'nuclear'"},
    {TERM("'fn': 'l1', 'weight': -1"), ": minimize[1].weight: ", "0 or more"},
    {TERM("'fn': 'linear'"), ": minimize[1]: the key 'coefficients'", "add it"},
    {TERM("'fn': 'l1', 'minus': [1, 2]"),
     ": minimize[1]: minus is 2 x 1 but the expression is 2 x 3", "one for each entry"},
    {CONSTRAINT("'in': 'ball'"), ": subject_to[0]: the key 'radius'", "add it"},
    {CONSTRAINT("'in': 'zero', 'radius': 1"), ": subject_to[0].radius: ", "choose from"},
    {CONSTRAINT("'in': 'box'"), ": subject_to[0]: ", "add one"},
    {CONSTRAINT("'in': 'box', 'lower': 2, 'upper': 1"), ": subject_to[0]: ", "change one"},
    {CONSTRAINT("'in': 'box', 'lower': 1e999"), ": subject_to[0]: ", "change one"},
    {CONSTRAINT("'in': 'box', 'upper': 1e80"), ": subject_to[0].upper: ", "write infinity"},
    {CONSTRAINT("'in': 'psd'"), ": subject_to[0]: ", "square"},
    {"{'type': 'composite', 'variables': {'X': [2000000000, 2000000000]}, "
     "'minimize': [{'fn': 'l1', 'of': 'X', 'minus': 1}]}",
     ": ", "memory"},
};

static const Refusal EXPRESSIONS[] = {
    {NORM_OF("'x'"), ": minimize[0].of: ", "did you mean 'X'"},
    {NORM_OF("['X']"), ": minimize[0].of: ", "{'op': ..., 'of': ...}"},
    {NORM_OF("{'op': 'sum', 'of': 'X'}"), ": minimize[0].of.of: ", "a list"},
    {NORM_OF("{'op': 'stack', 'of': []}"), ": minimize[0].of.of: ", "one expression or more"},
    {NORM_OF("{'op': 'dct', 'of': {'op': 'sum', 'of': ['X', 'y']}}"),
     ": minimize[0].of.of: ", "4 x 1"},
    {NORM_OF("{'op': 'diff', 'of': 'y', 'axis': 2}"), ": minimize[0].of: ", "try axis 1"},
    {ON_X("'op': 'laplace'"), ": minimize[0].of.op: ", "choose from matrix"},
    {ON_X("'op': 'matrix', 'A': [[1, 2]]"), ": minimize[0].of: A is 1 x 2 but its input is 2 x 3",
     "a column for each"},
    {ON_X("'op': 'multiply'"), ": minimize[0].of: ", "add one"},
    {ON_X("'op': 'multiply', 'right': [1, 2]"), ": minimize[0].of: right is 2 x 1", "a row for"},
    {ON_X("'op': 'scale', 'by': [1, 2]"), ": minimize[0].of: by is 2 x 1", "one for each entry"},
    {ON_X("'op': 'select'"), ": minimize[0].of: ", "give one"},
    {ON_X("'op': 'select', 'indices': [1, 0]"), ": minimize[0].of.indices: entry 2", "1 to 6"},
    {ON_X("'op': 'select', 'indices': 1.5"), ": minimize[0].of.indices: ", "whole numbers"},
    {ON_X("'op': 'select', 'indices': [[1, 1], [2, 2]]"),
     ": minimize[0].of.indices: ", "i + (j - 1) x 2"},
    {ON_X("'op': 'select', 'mask': [0, 0, 0, 0, 0, 0]"), ": minimize[0].of.mask: ", "mark the"},
    {ON_X("'op': 'reshape', 'shape': [2, 2]"), ": minimize[0].of: ", "must hold 6"},
    {ON_X("'op': 'diff', 'axis': 0"), ": minimize[0].of.axis: ", "from 1 to 2"},
};

static void assert_refused(Fixture *f, const Refusal *refusal, const char *override) {
    Problem problem;
    const char *start = test_json(f, arena_format(&f->arena, "p.json%s", refusal->place));
    const char *cure = test_json(f, refusal->cure), *message = f->error.message;
    if (test_try_problem(f, refusal->text, override, &problem) || f->error.kind != ERROR_INPUT ||
        strncmp(message, start, strlen(start)) != 0 || !strstr(message, cure))
        fail_msg("%.300s\nwanted: %s... %s\ngot: %s", refusal->text, start, cure, message);
    f->error = (Error){0};
    f->arena.exhausted = false;
}

#define TEST_OF_TABLE(name, table)                                                                 \
    static void name(void **state) {                                                               \
        for (Index k = 0; k < COUNT_OF(table); k++)                                                \
            assert_refused(*state, &(table)[k], NULL);                                             \
    }

TEST_OF_TABLE(bad_syntax, SYNTAX)
TEST_OF_TABLE(bad_keys, KEYS)
TEST_OF_TABLE(bad_data, DATA)
TEST_OF_TABLE(bad_named_types, NAMED_TYPES)
TEST_OF_TABLE(bad_general_models, GENERAL_MODEL)
TEST_OF_TABLE(bad_expressions, EXPRESSIONS)

static void bad_overrides(void **state) {
    static const Refusal overrides[] = {
        {"lambda", ": --set lambda: ", "KEY=VALUE"},
        {"=1", ": --set =1: ", "such as lambda"},
        {"minimize[2].weight=1", ": --set minimize[2].weight=1: minimize: ", "numbered from 0"},
        {"type.a=1", ": --set type.a=1: type: ", "as a whole"},
        {"minimize=[1,", ": --set minimize=[1,: ", "close every bracket"},
        {"minimize[1].weight=much", ": minimize[1].weight: ", "a number"},
    };
    for (const Refusal *row = overrides; row < overrides + COUNT_OF(overrides); row++)
        assert_refused(*state, &(Refusal){TERM("'fn': 'l2'"), row->place, row->cure}, row->text);
}

static const char *repeated(Fixture *f, const char *piece, Index count) {
    char *text = ARENA_NEW(&f->arena, char, count *(Index)strlen(piece) + 1), *end = text;
    while (count-- > 0)
        end = stpcpy(end, piece);
    return text;
}

/* The problem, its list of terms and the term take three levels. */
static const char *nested(Fixture *f, Index levels) {
    return arena_format(&f->arena, NORM_OF("%s'X'%s"),
                        repeated(f, "{'op': 'dct', 'of': ", levels - 3),
                        repeated(f, "}", levels - 3));
}

static const char *long_sum(Fixture *f, Index parts) {
    return arena_format(&f->arena, NORM_OF("{'op': 'sum', 'of': [%s'X']}"),
                        repeated(f, "'X', ", parts - 1));
}

static const char *long_name(Fixture *f, Index letters) {
    const char *name = repeated(f, "n", letters);
    return arena_format(
        &f->arena,
        "{'type': 'composite', 'variables': {'%s': 1}, 'minimize': [{'fn': 'l1', 'of': '%s'}]}",
        name, name);
}

static void limits_are_those_of_the_manual(void **state) {
    Fixture *f = *state;
    test_answer(f, nested(f, 256));
    assert_refused(f, &(Refusal){nested(f, 257), ":1:", "256 levels"}, NULL);
    test_answer(f, long_sum(f, 10000));
    assert_refused(f, &(Refusal){long_sum(f, 10001), ": minimize[0].of.of: ", "is 10000"}, NULL);
    test_answer(f, long_name(f, 57));
    assert_refused(f, &(Refusal){long_name(f, 58), ": variables.", "at most 57"}, NULL);
    test_answer(f, WITH_D("[[1e60, 1e60], [1e60, 0]]"));
    test_answer(f, WITH_D("[[1e-60, 1e-60], [1e-60, 0]]"));
    test_answer(f, PCP("'lambda': 1e90"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(bad_syntax),         FIXTURE_TEST(bad_keys),
        FIXTURE_TEST(bad_data),           FIXTURE_TEST(bad_named_types),
        FIXTURE_TEST(bad_general_models), FIXTURE_TEST(bad_expressions),
        FIXTURE_TEST(bad_overrides),      FIXTURE_TEST(limits_are_those_of_the_manual),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
