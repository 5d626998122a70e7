/* Each key of each type, on a problem whose answer is known in closed form. */
#include "support/problems.h"

#include <math.h>
#include <string.h>

typedef struct {
    const char *text;
    double objective;
    const char *name, *value; /* of an output; NULL where the answer is not unique */
} Case;

static void assert_cases(Fixture *f, const Case *cases, Index count) {
    for (const Case *c = cases; c < cases + count; c++) {
        Solved solved = test_answer(f, c->text);
        double objective = solved.solution.certificate.objective;
        if (!(fabs(objective - c->objective) <= 1e-6 * fmax(1, fabs(c->objective))))
            fail_msg("%s\nhas the objective %.9g, not %.9g", c->text, objective, c->objective);
        if (c->name)
            assert_output(f, &solved, c->name, c->value);
    }
}

#define TWO_ROWS(keys) "{'type': 'bp', 'A': [[1, 0, 1], [0, 1, 1]], 'b': [[1, 1]]" keys "}"
#define DENOISE(keys) "{'type': 'bp', 'A': [[1,0,0], [0,1,0], [0,0,1]], 'b': [4, -3, 1], " keys "}"

static void basis_pursuit(void **state) {
    static const Case cases[] = {
        {TWO_ROWS(""), 1, "x", "[0, 0, 1]"},
        {TWO_ROWS(", 'weights': [1, 1, 3]"), 2, "x", "[1, 1, 0]"},
        {TWO_ROWS(", 'weights': [0, 1, 3]"), 1, "x", "[1, 1, 0]"},
        {DENOISE("'delta': 3"), 3, "x", "[2, -1, 0]"},
        {DENOISE("'delta': 3, 'norm': 'FRO'"), 3, "x", "[2, -1, 0]"},
        {DENOISE("'delta': 1.5, 'norm': 'linf'"), 4, "x", "[2.5, -1.5, 0]"},
        {DENOISE("'delta': 2, 'norm': 'l1'"), 6, NULL, NULL},
        {DENOISE("'penalty': 2"), 10.5, "x", "[2, -1, 0]"},
        {DENOISE("'penalty': 2, 'nonnegative': true"), 11, "x", "[2, 0, 0]"},
        {DENOISE("'penalty': 2.5, 'groups': [7, 7, -1]"), 9.875, "x", "[2, -1.5, 0]"},
        {DENOISE("'groups': [1, 1, 2], 'weights': [2, 2, 0]"), 10, "x", "[4, -3, 1]"},
        {"{'type': 'bp', 'A': [[1, -2]], 'b': 2, 'nonnegative': false}", 1, "x", "[0, -1]"},
        {"{'type': 'BP', 'A': [[1, -2]], 'b': 2, 'nonnegative': true}", 2, "x", "[2, 0]"},
        {"{'type': 'bp', 'A': [[3, 4, 1]], 'b': 25, 'groups': [1, 1, 2]}", 5, "x", "[3, 4, 0]"},
        {"{'type': 'bp', 'A': {'op': 'dct', 'of': 'x'}, 'shape': [2, 2], 'b': [2, 0, 0, 0]}", 4,
         "x", "[[1, 1], [1, 1]]"},
    };
    assert_cases(*state, cases, COUNT_OF(cases));
}

/* 4 x 4 matrices of one value but for a corner. */
#define ROW(a) "[" #a "," #a "," #a "," #a "]"
#define FLAT(corner, a) "[[" #corner "," #a "," #a "," #a "]," ROW(a) "," ROW(a) "," ROW(a) "]"
#define SPLIT(type, corner, keys) "{'type': '" type "', 'D': " FLAT(corner, 1) keys "}"

static void principal_component_pursuit(void **state) {
    static const Case cases[] = {
        {SPLIT("pcp", 5, ""), 6, "L", FLAT(1, 1)},
        {SPLIT("pcp", 5, ""), 6, "sigma", "[4]"},
        {SPLIT("pcp", 5, ", 'lambda': 0.4"), 5.6, "S", FLAT(4, 0)},
        {SPLIT("pcp", null, ""), 4, "L", FLAT(1, 1)},
        {SPLIT("pcp", 5, ", 'mask': " FLAT(0, 1)), 4, "S", FLAT(0, 0)},
        {SPLIT("pcp", 5, ", 'mask': " FLAT(-2, true)), 6, "S", FLAT(4, 0)},
        {"{'type': 'pcp', 'D': [[2, 0, 0, 0]]}", 1, "S", "[[2, 0, 0, 0]]"},
        {SPLIT("spcp", 5, ", 'delta': 0"), 6, "L", FLAT(1, 1)},
        {SPLIT("spcp", 1, ", 'delta': 2"), 2, "L", FLAT(0.5, 0.5)},
        {SPLIT("spcp", 1, ", 'delta': 0.25, 'norm': 'linf'"), 3, "L", FLAT(0.75, 0.75)},
        {SPLIT("spcp", 5, ", 'delta': 3, 'norm': 'l1'"), 4.5, "S", FLAT(1, 0)},
        {SPLIT("spcp", 1, ", 'penalty': 1"), 3.5, "L", FLAT(0.75, 0.75)},
        {SPLIT("spcp", 1, ", 'penalty': 2, 'lambda': 0.125"), 3.5, "S", FLAT(0.75, 0.75)},
    };
    assert_cases(*state, cases, COUNT_OF(cases));
}

#define COMPLETE(keys) "{'type': 'completion', 'M': " keys "}"
#define RANK_ONE "[[4, 2], [2, 1]]"

static void completion(void **state) {
    static const Case cases[] = {
        {COMPLETE("[[4, 2], [2, null]]"), 5, "X", RANK_ONE},
        {COMPLETE("[[4, 2], [2, 9]], 'mask': [[1, 1], [1, 0]]"), 5, "X", RANK_ONE},
        {COMPLETE("[[4, 2], [2, null]], 'predict': [[0, 7], [0, 1]]"), 5, "predicted",
         "[[0, 2], [0, 1]]"},
        {COMPLETE("[[3, 4, null]], 'delta': 2.5"), 2.5, "X", "[[1.5, 2, 0]]"},
        {COMPLETE("[[4, 5, null]], 'delta': 1, 'norm': 'linf'"), 5, "X", "[[3, 4, 0]]"},
        {COMPLETE("[[3, 6, null]], 'delta': 2, 'norm': 'l1'"), 5, "X", "[[3, 4, 0]]"},
        {COMPLETE("[[3, 0], [0, 1]], 'penalty': 2"), 4.5, "X", "[[1, 0], [0, 0]]"},
    };
    assert_cases(*state, cases, COUNT_OF(cases));
}

static void hankel(void **state) {
    static const Case cases[] = {
        {"{'type': 'hankel', 'h': [[4, 2]]}", 5, "x", "[4, 2, 1]"},
        {"{'type': 'hankel', 'h': [4, 2]}", 5, "A", "[0.5]"},
        {"{'type': 'hankel', 'h': [4, 2], 'length': 3}", 5, "sigma", "[5, 0]"},
        {"{'type': 'hankel', 'h': [16, 8, null, 2, 1], 'length': 5}", 21, "x", "[16, 8, 4, 2, 1]"},
        {"{'type': 'hankel', 'h': [4, 5], 'rows': 1, 'delta': 1}", 5, "x", "[3, 4, 0]"},
        {"{'type': 'hankel', 'h': [3, 4], 'rows': 1, 'delta': 1, 'norm': 'l2'}", 4, "sigma", "[4]"},
        {"{'type': 'hankel', 'h': [3, 4], 'rows': 1, 'penalty': 1}", 4.5, "x", "[2.4, 3.2, 0]"},
        {"{'type': 'hankel', 'h': [[12, 6], [16, 8]], 'block': [2, 1]}", 25, "x",
         "[[12, 6, 3], [16, 8, 4]]"},
    };
    assert_cases(*state, cases, COUNT_OF(cases));
}

/* Two outputs and two inputs of a damped rotation: sample k is C A^(k-1) B, for k up to 6. */
#define ROTATION                                                                                   \
    "{'type': 'hankel', 'block': [2, 2], 'length': 6, 'h': [[32, 0, -8, 0, 2, 0], "                \
    "[0, 16, 0, -4, 0, 1], [0, -32, 0, 8, 0, -2], [64, 0, -16, 0, 4, 0]]"

static void realization_has_the_response_of_x(void **state) {
    Fixture *f = *state;
    Solved solved = test_answer(f, ROTATION "}");
    const double *a = test_output(&solved, "A")->values, *c = test_output(&solved, "C")->values;
    assert_true(shape_equal(test_output(&solved, "A")->shape, (Shape){2, 2}));
    double *b = test_copy(f, 4, test_output(&solved, "B")->values), response[24];
    for (Index k = 0; k < 12; k++) {
        double *input = b + k % 2 * 2, first = input[0], second = input[1];
        for (Index i = 0; i < 2; i++) {
            response[2 * k + i] = c[i] * first + c[i + 2] * second;
            input[i] = a[i] * first + a[i + 2] * second;
        }
    }
    assert_all_close(24, response, test_output(&solved, "h")->values, 1e-6);
    assert_int_equal(solved.statistics.rank, 2);
    solved = test_answer(f, ROTATION ", 'order': 1}");
    assert_true(shape_equal(test_output(&solved, "B")->shape, (Shape){1, 2}));
}

#define SKETCH(keys) "{'type': 'nuclear', 'shape': [2, 2], " keys "}"

static void nuclear_and_sparse_pca(void **state) {
    static const Case cases[] = {
        {SKETCH("'A': [[0, 0, 2, 0]], 'b': 6"), 3, "X", "[[0, 3], [0, 0]]"},
        {SKETCH("'A': [[0, 0, 2, 0]], 'b': 6, 'delta': 2, 'norm': 'linf'"), 2, "sigma", "[2]"},
        {SKETCH("'A': 'X', 'b': [3, 0, 0, 1], 'penalty': 2"), 4.5, "X", "[[1, 0], [0, 0]]"},
        {SKETCH("'A': {'op': 'select', 'indices': [1, 2, 3], 'of': 'x'}, 'b': [4, 2, 2]"), 5, "X",
         RANK_ONE},
        {"{'type': 'spca', 'Sigma': [[5, 0], [0, -3]], 'mu': 0.4, 'nu': 0.2}", 5.4, "X",
         "[[2.75, 0], [0, 0]]"},
        {"{'type': 'spca', 'Sigma': [[9, -12], [-12, 16]], 'mu': 0.1}", 4.9, "loadings",
         "[-0.6, 0.8]"},
    };
    assert_cases(*state, cases, COUNT_OF(cases));
}

/* X is held at a matrix whose singular values are 7 and 1. */
#define VALUE_OF(keys)                                                                             \
    "{'type': 'composite', 'variables': {'X': [2, 2]}, 'minimize': [{'of': 'X', " keys "}], "      \
    "'subject_to': [{'of': 'X', 'in': 'zero', 'minus': [[3, -4], [-4, 3]]}]}"
#define NEAREST(point, keys)                                                                       \
    "{'type': 'composite', 'variables': {'X': [2, 2]}, 'subject_to': [{'of': 'X', " keys "}], "    \
    "'minimize': [{'fn': 'sum_squares', 'of': 'X', 'minus': " point "}]}"

static void functions_and_sets(void **state) {
    const Case cases[] = {
        {VALUE_OF("'fn': 'nuclear'"), 8, NULL, NULL},
        {VALUE_OF("'fn': 'Spectral'"), 7, NULL, NULL},
        {VALUE_OF("'fn': 'fro'"), sqrt(50), NULL, NULL},
        {VALUE_OF("'fn': 'l2', 'weight': 2"), sqrt(200), NULL, NULL},
        {VALUE_OF("'fn': 'l1', 'minus': 3"), 14, NULL, NULL},
        {VALUE_OF("'fn': 'linf'"), 4, NULL, NULL},
        {VALUE_OF("'fn': 'l21', 'minus': [[0, -4], [0, 2]]"), 6, NULL, NULL},
        {VALUE_OF("'fn': 'sum_squares'"), 50, NULL, NULL},
        {VALUE_OF("'fn': 'linear', 'coefficients': [[1, 0], [0, 2]], 'weight': -1"), -9, NULL,
         NULL},
        {NEAREST("[[1, -2], [0, 3]]", "'in': 'nonnegative'"), 4, "X", "[[1, 0], [0, 3]]"},
        {NEAREST("2", "'in': 'box', 'lower': -1e999, 'upper': [[1, 1e999], [0, 3]]"), 5, "X",
         "[[1, 2], [0, 2]]"},
        {NEAREST("2", "'in': 'box', 'lower': 2, 'minus': 1"), 4, "X", "[[3, 3], [3, 3]]"},
        {NEAREST("2", "'in': 'ball', 'radius': 2"), 4, "X", "[[1, 1], [1, 1]]"},
        {NEAREST("2", "'in': 'ball', 'radius': 0, 'minus': 1"), 4, "X", "[[1, 1], [1, 1]]"},
        {NEAREST("[[5, 0], [0, 3]]", "'in': 'ball', 'norm': 'spectral', 'radius': 4"), 1, "X",
         "[[4, 0], [0, 3]]"},
        {NEAREST("[[5, 0], [0, 3]]", "'in': 'ball', 'norm': 'nuclear', 'radius': 4"), 8, "X",
         "[[3, 0], [0, 1]]"},
        {NEAREST("[[0, 3], [1, 0]]", "'in': 'psd'"), 6, "X", "[[1, 1], [1, 1]]"},
        {NEAREST("[[0, 0], [6, 8]]", "'in': 'soc'"), 50, "X", "[[5, 0], [3, 4]]"},
    };
    assert_cases(*state, cases, COUNT_OF(cases));
}

static void operators(void **state) {
    static const struct {
        const char *keys, *shape, *value;
    } cases[] = {
        {"'op': 'matrix', 'A': [[0, 1, 0, 0, 0, 10]], 'of': 'X'", "1", "[64]"},
        {"'op': 'multiply', 'left': [[1, 1]], 'of': 'X'", "[1, 3]", "[[5, 7, 9]]"},
        {"'op': 'multiply', 'right': [1, 0, 1], 'of': 'X'", "2", "[4, 10]"},
        {"'op': 'scale', 'by': -1, 'of': 'X'", "[2, 3]", "[[-1, -2, -3], [-4, -5, -6]]"},
        {"'op': 'select', 'indices': [6, 2, 2], 'of': 'X'", "3", "[6, 4, 4]"},
        {"'op': 'select', 'mask': [[0, 1, 0], [5, 0, 0]], 'of': 'X'", "2", "[4, 2]"},
        {"'op': 'sum', 'of': ['X', 'X']", "[2, 3]", "[[2, 4, 6], [8, 10, 12]]"},
        {"'op': 'stack', 'of': [{'op': 'diag', 'of': 'X'}, 'X']", "8", "[1, 5, 1, 4, 2, 5, 3, 6]"},
        {"'op': 'Transpose', 'of': 'X'", "[3, 2]", "[[1, 4], [2, 5], [3, 6]]"},
        {"'op': 'reshape', 'shape': [3, 2], 'of': 'X'", "[3, 2]", "[[1, 5], [4, 3], [2, 6]]"},
        {"'op': 'hankel', 'block': [1, 2], 'rows': 3, 'of': 'X'", "[3, 2]",
         "[[1, 4], [2, 5], [3, 6]]"},
        {"'op': 'diff', 'of': 'X'", "[1, 3]", "[[3, 3, 3]]"},
        {"'op': 'diff', 'axis': 2, 'of': 'X'", "[2, 2]", "[[1, 1], [1, 1]]"},
        {"'op': 'trace', 'of': 'X'", "1", "[6]"},
        {"'op': 'dct', 'of': 'X'", "[2, 3]", "[[8.5732, -2, 0], [-3.6742, 0, 0]]"},
        {"'op': 'idct', 'of': {'op': 'dct', 'of': 'X'}", "[2, 3]", "[[1, 2, 3], [4, 5, 6]]"},
        {"'op': 'conv', 'kernel': [[1, -1]], 'of': 'X'", "[2, 4]", "[[1,1,1,-3], [4,1,1,-6]]"},
    };
    Fixture *f = *state;
    for (Index k = 0; k < COUNT_OF(cases); k++) {
        const char *text = arena_format(
            &f->arena,
            "{'type': 'composite', 'variables': {'X': [2, 3], 'Y': %s}, 'minimize': [], "
            "'subject_to': [{'of': 'X', 'minus': [[1, 2, 3], [4, 5, 6]], 'in': 'zero'}, {'in': "
            "'zero', 'of': {'op': 'sum', 'of': [{%s}, {'op': 'scale', 'by': -1, 'of': 'Y'}]}}]}",
            cases[k].shape, cases[k].keys);
        assert_cases(f, &(Case){text, 0, "Y", cases[k].value}, 1);
    }
}

static void summary_counts_rank_and_nonzeros(void **state) {
    Statistics statistics = test_answer(*state, SPLIT("pcp", 5, "")).statistics;
    assert_true(statistics.rank == 1 && statistics.nonzeros == 1);
    statistics = test_answer(*state, TWO_ROWS(", 'weights': [1, 1, 3]")).statistics;
    assert_true(statistics.rank == -1 && statistics.nonzeros == 2);
    statistics = test_answer(*state, COMPLETE("[[3, 0], [0, 1]]")).statistics;
    assert_true(statistics.rank == 2 && statistics.nonzeros == -1);
}

static void errors_are_relative_to_the_truth(void **state) {
    static const struct {
        const char *text, *name;
        double error;
    } cases[] = {
        {TWO_ROWS(", 'truth': {'x': [[0, 0, 4]]}"), "x", 0.75},
        {TWO_ROWS(", 'truth': {'x': [0, 0, 0]}"), "x", 1},
        {SPLIT("pcp", 5, ", 'truth': {'S': " FLAT(5, 0) "}"), "S", 0.2},
        {COMPLETE(RANK_ONE ", 'truth': {'U': [2, 1], 'sigma': 2, 'V': [2, 1]}"), "X", 0.5},
        {COMPLETE("[[4, 2, null]], 'predict': [1, 0, 0], 'truth': {'predicted': [5, 0, 0]}"),
         "predicted", 0.2},
    };
    for (Index k = 0; k < COUNT_OF(cases); k++) {
        Statistics statistics = test_answer(*state, cases[k].text).statistics;
        assert_int_equal(statistics.error_count, 1);
        assert_string_equal(statistics.errors->name, cases[k].name);
        assert_close(statistics.errors->relative, cases[k].error, 1e-4);
    }
}

static void what_is_probably_unmeant_gets_one_warning(void **state) {
    static const char *const cases[][2] = {
        {SPLIT("pcp", 5, ""), NULL},
        {SPLIT("pcp", 5, ", 'lambda': 0.1"), "L is zero: all of D went to S; raise lambda"},
        {SPLIT("pcp", 5, ", 'lambda': 2"), "S is zero: all of D went to L; lower lambda"},
        {SPLIT("spcp", 5, ", 'delta': 9"), "the answer is all zero: "},
        {"{'type': 'pcp', 'D': " FLAT(0, 0) "}", "the answer is all zero: so is the data"},
        {DENOISE("'penalty': 5"), "all zero: zero fits the data well enough; lower delta"},
        {TWO_ROWS(", 'solver': {'c_tau': 0.5}"), "c_tau has no effect unless the schedule"},
        {COMPLETE("[[1, 2], [null, null]]"), "row 2 is never observed"},
        {COMPLETE("[[1, null, null]]"), "2 columns are never observed"},
        {"{'type': 'hankel', 'h': [[12, 6], [16, 8]]}", "set block"},
        {"{'type': 'spca', 'Sigma': [[2, 1], [0, 2]], 'mu': 0}", "not symmetric"},
        {"{'type': 'composite', 'variables': {'x': 1, 'y': 1}, "
         "'minimize': [{'fn': 'l1', 'of': 'x', 'minus': 1}]}",
         "the variable y is in no term"},
    };
    for (Index k = 0; k < COUNT_OF(cases); k++) {
        Warnings warnings = test_answer(*state, cases[k][0]).problem.warnings;
        const char *wanted = cases[k][1], *first = warnings.count ? warnings.texts[0] : "";
        if (warnings.count != (wanted != NULL) || (wanted && !strstr(first, wanted)))
            fail_msg("%s\nhas %" PRI_INDEX " warnings: %s", cases[k][0], warnings.count, first);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(basis_pursuit),
        FIXTURE_TEST(principal_component_pursuit),
        FIXTURE_TEST(completion),
        FIXTURE_TEST(hankel),
        FIXTURE_TEST(realization_has_the_response_of_x),
        FIXTURE_TEST(nuclear_and_sparse_pca),
        FIXTURE_TEST(functions_and_sets),
        FIXTURE_TEST(operators),
        FIXTURE_TEST(summary_counts_rank_and_nonzeros),
        FIXTURE_TEST(errors_are_relative_to_the_truth),
        FIXTURE_TEST(what_is_probably_unmeant_gets_one_warning),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
