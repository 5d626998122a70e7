/* Regressions, offsets, paths and sparse components, against closed forms and plain loops. */
#include "fit/components/support_search.h"
#include "fit/low_rank/offsets.h"
#include "fit/regression/deviations.h"
#include "support/models.h"
#include "support/problems.h"

#include "linalg/entry.h"
#include "problem/observed.h"

#include <math.h>

/* Less their means 1 and 10, the columns are orthogonal, with deviations 1 and 2. Their products
 * with b, whose mean is 5, are 12 and 8. */
#define REGRESSION(keys)                                                                           \
    "{'type': 'bp', 'A': [[2, 12], [2, 8], [0, 12], [0, 8]], 'b': [9, 7, 3, 1], "                  \
    "'intercept': true, " keys "}"

static void an_orthogonal_regression_is_soft_thresholded(void **state) {
    static const char *const cases[][3] = {
        {REGRESSION("'penalty': 0"), "[3, 0.5]", "[-3]"},
        {REGRESSION("'penalty': 4"), "[2, 0.25]", "[0.5]"},
        {REGRESSION("'penalty': 2, 'standardize': true"), "[2.5, 0.25]", "[0]"},
        {REGRESSION("'penalty': 6, 'standardize': true"), "[1.5, 0]", "[3.5]"},
        {REGRESSION("'penalty': 2, 'standardize': true, 'ridge': 4"), "[1.25, 0.125]", "[2.5]"},
        {REGRESSION("'penalty': 0, 'ridge': 16"), "[0.6, 0.25]", "[1.9]"},
        {REGRESSION("'penalty': 2, 'standardize': true, 'weights': [4, 0]"), "[1, 0.5]", "[-1]"},
        {"{'type': 'bp', 'A': [[1], [null], [2], [3], [4]], 'b': [3, 0, 5, null, 9], 'penalty': 0, "
         "'intercept': true, 'drop_missing': true}",
         "[2]", "[1]"},
        {"{'type': 'bp', 'A': [[1, 7, 0], [-1, 7, 0]], 'b': [4, 0], 'penalty': 1, "
         "'intercept': true, 'standardize': true}",
         "[1.5, 0, 0]", "[2]"},
    };
    for (Index k = 0; k < COUNT_OF(cases); k++) {
        Solved solved = test_answer(*state, cases[k][0]);
        assert_output(*state, &solved, "x", cases[k][1]);
        assert_output(*state, &solved, "intercept", cases[k][2]);
    }
}

static Solution solve_group_lasso(Fixture *f, const Matrix *a, const Matrix *b) {
    Model *model = ARENA_NEW(&f->arena, Model, 1);
    Matrix *labels = test_matrix(f, a->shape.cols, 1), *ones = test_matrix(f, a->shape.rows, 1);
    for (Index j = 0; j < labels->count; j++)
        labels->values[j] = floor((double)j / 4);
    for (Index i = 0; i < ones->count; i++)
        ones->values[i] = 1;
    const Expr *x = test_variable(f, model, a->shape.cols, 1), *c = test_variable(f, model, 1, 1);
    const Expr *parts[] = {test_times(f, ones, c), test_times(f, a, x)};
    test_term(f, model, (FunctionSpec){.kind = &FN_GROUPS, .weight = 8, .labels = labels}, x, NULL);
    test_term(f, model, SQUARES, expr_sum(parts, 2, &f->arena), b);
    return test_prove(f, model, settings_at(1e-6));
}

static void a_shared_mean_costs_no_steps_and_moves_only_the_intercept(void **state) {
    enum { ROWS = 80, COLUMNS = 200, MEAN = 1000 };
    Fixture *f = *state;
    Matrix *a = test_matrix(f, ROWS, COLUMNS), *b = test_matrix(f, ROWS, 1);
    Solution plain = solve_group_lasso(f, a, b);
    for (Index k = 0; k < a->count; k++)
        a->values[k] += MEAN;
    Solution shifted = solve_group_lasso(f, a, b);
    const Value *found = shifted.point.variables, *wanted = plain.point.variables;
    double level = found[1].dense.values[0];
    for (Index j = 0; j < COLUMNS; j++)
        level += MEAN * found[0].dense.values[j];
    assert_all_close(COLUMNS, found[0].dense.values, wanted[0].dense.values, 1e-3);
    assert_close(level, wanted[1].dense.values[0], 1e-3);
    assert_in_range(shifted.counts.iterations, 1, 2 * plain.counts.iterations);
}

static void a_path_begins_where_the_first_entry_leaves_zero(void **state) {
    Solved solved = test_answer(
        *state, REGRESSION("'standardize': true, 'path': {'count': 3, 'ratio': 0.0625}"));
    assert_output(*state, &solved, "x_path", "[[0, 2.25, 2.8125], [0, 0.125, 0.40625]]");
    assert_output(*state, &solved, "intercept_path", "[[5, 1.5, -1.875]]");
    assert_output(*state, &solved, "column_scales", "[1, 2]");
    const double *table = test_output(&solved, "path")->values;
    assert_all_close(3, table, ((double[]){12, 3, 0.75}), 1e-12);
    assert_all_close(3, table + 9, ((double[]){0, 2, 2}), 0);
}

static void low_rank_paths_begin_at_zero(void **state) {
    static const struct {
        const char *text;
        double first;
    } cases[] = {
        {"{'type': 'completion', 'M': [[3, null], [null, -4]], 'path': {'count': 2}}", 4},
        {"{'type': 'nuclear', 'A': [[2, 0, 0, 0]], 'b': 3, 'shape': [2, 2], 'path': {'count': 2}}",
         6},
        {"{'type': 'spcp', 'D': [[1, 1], [1, 1]], 'lambda': 1, 'path': {'count': 2}}", 2},
        {"{'type': 'spcp', 'D': [[1, 1], [1, 1]], 'lambda': 0.1, 'path': {'count': 2}}", 10},
    };
    for (Index k = 0; k < COUNT_OF(cases); k++) {
        Solved solved = test_answer(*state, cases[k].text);
        const double *table = test_output(&solved, "path")->values;
        assert_all_close(2, table, ((double[]){cases[k].first, cases[k].first / 100}), 1e-8);
        assert_close(table[6], 0, 0);
    }
}

/* Over the rows outside a fold, in long double. */
static double plain_deviation(const Matrix *a, Index column, const double *weights,
                              const Index *fold_of, Index fold) {
    long double count = 0, mean = 0, squares = 0;
    for (int pass = 0; pass < 2; pass++) {
        for (Index i = 0; i < a->shape.rows; i++) {
            long double value = matrix_entry(a, i + column * a->shape.rows);
            long double weight = fold_of[i] == fold ? 0 : weights ? weights[i] : 1;
            if (pass == 0)
                count += weight, mean += weight * value;
            else
                squares += weight * (value - mean) * (value - mean);
        }
        mean /= pass == 0 ? count : 1;
    }
    return (double)sqrtl(squares / count);
}

static void assert_deviations(Fixture *f, const Matrix *a, const double *weights) {
    Index fold_of[12] = {0, 1, 2, 0, 1, 2, 0, 1, 2, 0, 0, 1};
    Folds folds = {.count = 3, .samples = 12, .of_sample = fold_of};
    assert_true(folds_measure(&folds, weights, &f->arena));
    const double *whole = deviations_of_columns(a, weights, &f->arena);
    const double *parts = deviations_without_folds(a, weights, &folds, &f->arena);
    for (Index j = 0; j < a->shape.cols; j++)
        for (Index fold = NONE; fold < folds.count; fold++) {
            double found = fold == NONE ? whole[j] : parts[j + fold * a->shape.cols];
            double wanted = plain_deviation(a, j, weights, fold_of, fold);
            assert_true(fabs(found - wanted) <= 1e-6 * wanted);
        }
}

static void deviations_survive_levels_outliers_and_constants(void **state) {
    Fixture *f = *state;
    Matrix *a = test_matrix(f, 12, 5);
    for (Index i = 0; i < 12; i++) {
        a->values[i] += 1.7e9;
        a->values[i + 12] = 0.125;
        a->values[i + 24] = i == 4;
    }
    a->values[36] = 1e12;
    const double *weights[] = {NULL, (double[]){1, 0.5, 3, 2, 2, 0.25, 1, 7, 1, 4, 0.75, 1}};
    for (Index k = 0; k < COUNT_OF(weights); k++) {
        assert_deviations(f, a, weights[k]);
        assert_deviations(f, test_sparse_matrix(f, 12, 20, 0.2), weights[k]);
    }
}

/* They minimise the squared residuals plus 5 times their own squares, so the residuals of each row
 * or column sum to 5 times its offset. */
static void offsets_are_shrunk_toward_the_mean(void **state) {
    enum { ROWS = 30, COLUMNS = 8 };
    Fixture *f = *state;
    Matrix *m = test_sparse_matrix(f, ROWS, COLUMNS, 0.3), centred;
    double mean = 0, of_rows[ROWS] = {0}, of_columns[COLUMNS] = {0};
    for (Index k = 0; k < m->count; k++)
        mean += (m->values[k] += (double)(m->positions[k] % 3)) / (double)m->count;
    Offsets offsets;
    assert_true(offsets_fit(m, m->shape, (Centering){.mean = true, .rows = true, .columns = true},
                            &f->arena, &offsets, &centred));
    for (Index k = 0; k < m->count; k++) {
        of_rows[m->positions[k] % ROWS] += centred.values[k] / 5;
        of_columns[m->positions[k] / ROWS] += centred.values[k] / 5;
    }
    for (Index j = 0; j < COLUMNS; j++)
        of_columns[j] += mean;
    assert_all_close(ROWS, offsets.rows, of_rows, 1e-9);
    assert_all_close(COLUMNS, offsets.columns, of_columns, 1e-9);
}

static void row_offsets_do_not_swamp_a_column_in_small_units(void **state) {
    Fixture *f = *state;
    Matrix *table = test_matrix(f, 20, 3), m, centred;
    for (Index i = 0; i < 20; i++)
        table->values[i] *= 1e6;
    Offsets offsets;
    Centering both = {.mean = true, .rows = true, .columns = true, .standardize = true};
    assert_true(entries_observed(table, NULL, UNSTORED_IS_MISSING, &f->arena, &m));
    assert_true(offsets_fit(&m, m.shape, both, &f->arena, &offsets, &centred));
    for (Index j = 0; j < 3; j++) {
        const double *column = centred.values + 20 * j;
        assert_in_range(lround(100 * test_dot(20, column, column) / 20), 30, 130);
    }
}

#define GAPS(keys) "{'type': 'completion', 'M': [[1, 10], [3, null], [null, 50]], " keys "}"

static void a_large_penalty_leaves_the_offsets(void **state) {
    static const char *const cases[][3] = {
        {GAPS("'penalty': 99, 'center': 'mean'"), "filled", "[[1, 10], [3, 16], [16, 50]]"},
        {GAPS("'penalty': 99, 'center': 'columns'"), "column_offsets", "[12, 20]"},
        {GAPS("'penalty': 99, 'center': 'rows'"), "row_offsets", "[-3, -2.16667, 5.66667]"},
        {GAPS("'penalty': 99, 'standardize': true"), "X", "[[2, 30], [2, 30], [2, 30]]"},
        {GAPS("'penalty': 99, 'standardize': true"), "column_scales", "[1, 20]"},
    };
    for (Index k = 0; k < COUNT_OF(cases); k++) {
        Solved solved = test_answer(*state, cases[k][0]);
        assert_output(*state, &solved, cases[k][1], cases[k][2]);
    }
}

static double largest_eigenvalue_of_pair(const Matrix *m, Index i, Index j) {
    Index n = m->shape.rows;
    double a = m->values[i + i * n], b = m->values[i + j * n], c = m->values[j + j * n];
    return (a + c) / 2 + hypot((a - c) / 2, b);
}

static void the_search_finds_the_best_pair(void **state) {
    enum { N = 15, SAMPLES = 20 };
    Fixture *f = *state;
    for (int trial = 0; trial < 20; trial++) {
        Matrix *data = test_matrix(f, SAMPLES, N), *sigma = test_matrix(f, N, N);
        for (Index k = 0; k < sigma->count; k++)
            sigma->values[k] =
                test_dot(SAMPLES, data->values + k % N * SAMPLES, data->values + k / N * SAMPLES);
        double best = 0;
        for (Index k = 0; k < sigma->count; k++)
            if (k % N != k / N)
                best = fmax(best, largest_eigenvalue_of_pair(sigma, k % N, k / N));
        Index support[2];
        assert_true(search_support(sigma, 2, INFINITY, &f->error, support));
        assert_close(largest_eigenvalue_of_pair(sigma, support[0], support[1]), best, 1e-8);
    }
}

/* The second variable repeats half of the first's variance, which counts once. */
static void explained_is_adjusted_for_earlier_components(void **state) {
    Solved solved = test_answer(
        *state, "{'type': 'spca', 'Sigma': [[4, 2, 0], [2, 3, 0], [0, 0, 1]], 'components': 3, "
                "'nonzeros': 1}");
    assert_output(*state, &solved, "loadings", "[[1, 0, 0], [0, 1, 0], [0, 0, 1]]");
    assert_output(*state, &solved, "explained", "[0.5, 0.25, 0.125]");
}

static void what_cannot_be_fitted_is_refused_with_its_cure(void **state) {
    static const char *const cases[][2] = {
        {REGRESSION("'penalty': 1, 'path': {}"), "remove one of them"},
        {REGRESSION("'delta': 1, 'path': {}"), "remove one of them"},
        {REGRESSION("'path': {'choose': '1se'}"), "add \"folds\""},
        {REGRESSION("'path': {'folds': 5}"), "take fewer folds"},
        {REGRESSION("'path': {'folds': [1, 2, 1]}"), "give a fold for each"},
        {REGRESSION("'path': {'folds': [1, 1, 1, 1]}"), "needs two folds"},
        {REGRESSION("'path': {'folds': [1, 2, null, 1]}"), "needs a fold"},
        {REGRESSION("'row_weights': [1, 2]"), "give a weight for each"},
        {REGRESSION("'row_weights': [1, -2, 1, 1]"), "0 or more"},
        {REGRESSION("'row_weights': [1, null, 1, 1]"), "drop_missing"},
        {REGRESSION("'row_weights': [0, 0, 0, 0]"), "leaves no row"},
        {"{'type': 'bp', 'A': [1, 2], 'b': [[1, 2], [3, 4]], 'path': {}}", "give a penalty"},
        {"{'type': 'nuclear', 'A': [1, 2], 'b': [[1, 2], [3, 4]], 'shape': [1, 1]}", "a vector"},
        {"{'type': 'bp', 'A': {'op': 'select', 'mask': [[1, 0], [0, 1]], 'of': 'x'}, "
         "'shape': [2, 2], 'b': [1, 2, 3, 4]}",
         "or all 2 x 2"},
        {"{'type': 'spcp', 'D': [[1]], 'path': {'folds': 2}}", "only bp and completion"},
        {"{'type': 'bp', 'A': [[null]], 'b': 1, 'drop_missing': true}", "leaves no row"},
        {"{'type': 'spca', 'Sigma': [[1]], 'components': 2, 'nonzeros': 1}", "only 1 rows"},
        {"{'type': 'spca', 'Sigma': [[1]], 'nonzeros': 1, 'mu': 1}", "no place beside"},
    };
    Fixture *f = *state;
    for (Index k = 0; k < COUNT_OF(cases); k++) {
        Problem problem;
        assert_false(test_try_problem(f, cases[k][0], NULL, &problem));
        assert_input_error(f, cases[k][1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(an_orthogonal_regression_is_soft_thresholded),
        FIXTURE_TEST(a_shared_mean_costs_no_steps_and_moves_only_the_intercept),
        FIXTURE_TEST(a_path_begins_where_the_first_entry_leaves_zero),
        FIXTURE_TEST(low_rank_paths_begin_at_zero),
        FIXTURE_TEST(deviations_survive_levels_outliers_and_constants),
        FIXTURE_TEST(offsets_are_shrunk_toward_the_mean),
        FIXTURE_TEST(row_offsets_do_not_swamp_a_column_in_small_units),
        FIXTURE_TEST(a_large_penalty_leaves_the_offsets),
        FIXTURE_TEST(the_search_finds_the_best_pair),
        FIXTURE_TEST(explained_is_adjusted_for_earlier_components),
        FIXTURE_TEST(what_cannot_be_fitted_is_refused_with_its_cure),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
