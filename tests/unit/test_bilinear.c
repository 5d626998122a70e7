/* Completion in squares by descent on its factors, against the plain iterate. */
#include "methods/bilinear/graph.h"
#include "model/structure.h"
#include "support/fast_paths.h"

#include <math.h>

static double half_squares(const Graph *g, const float *z, float *gradient) {
    return graph_gradient(g, GRAPH_LANES, z, gradient) / 2;
}

static void the_quartic_is_the_fit_along_a_line(void **state) {
    enum { ROWS = 23, COLUMNS = 31, SIZE = (ROWS + COLUMNS) * GRAPH_LANES };
    Fixture *f = *state;
    const Matrix *m = test_sparse_matrix(f, ROWS, COLUMNS, 0.3);
    const double *normals = test_normals(f, (Index)2 * SIZE);
    Graph graph;
    assert_true(graph_create(m->shape, m->count, m->positions, m->values, 1, &f->arena, &graph));
    float *z = ARENA_NEW(&f->arena, float, (Index)3 * SIZE), *direction = z + SIZE;
    float *gradient = direction + SIZE;
    for (Index k = 0; k < (Index)2 * SIZE; k++)
        z[k] = (float)normals[k];
    double quartic[5] = {half_squares(&graph, z, gradient)}, foretold = 0;
    graph_add_quartic(&graph, GRAPH_LANES, z, direction, quartic);
    for (Index k = 0; k < SIZE; k++) {
        quartic[1] += (gradient[k] - z[k]) * direction[k];
        z[k] += direction[k] / 2;
    }
    for (int power = 0; power <= 4; power++)
        foretold += ldexp(quartic[power], -power);
    assert_close(half_squares(&graph, z, gradient), foretold, 1e-5);
}

/* Noisy, and some rows and columns have no ratings at all. */
static Model ratings(Fixture *f, Index rank, double scale, double penalty) {
    enum { ROWS = 300 };
    Planted p = planted_completion(f, (Shape){ROWS, 310}, rank, 0.2, SQUARES);
    const Index *seen = expr_selected(p.model.terms[1].of)->positions;
    Index *kept = ARENA_NEW(&f->arena, Index, p.data->count), count = 0;
    double *values = test_normals(f, p.data->count);
    for (Index k = 0; k < p.data->count; k++)
        if (seen[k] % ROWS % 7 != 0 && seen[k] / ROWS > 5) {
            values[count] = scale * (p.data->values[k] + values[count] / 2);
            kept[count++] = seen[k];
        }
    OperatorArgs selection = {.positions = kept, .count = count};
    p.model.terms[1].of = expr_apply(&OP_SELECT, selection, p.model.terms[0].of, &f->arena);
    p.model.terms[1].minus = test_matrix_of(f, count, 1, values);
    p.model.terms[0].function.weight = scale * penalty;
    return p.model;
}

static Index rank_of(const Solution *solution) {
    return solution->point.variables->factors.rank;
}

static void it_agrees_with_the_plain_iterate(void **state) {
    Fixture *f = *state;
    Model model = ratings(f, 3, 1, 30);
    Solution fast = test_fast_path(f, &model, "bilinear", 1e-5);
    assert_int_equal(rank_of(&fast), 3);
}

static void it_finds_any_rank_in_any_units(void **state) {
    Fixture *f = *state;
    Model model = ratings(f, 50, 1e-30, 40);
    Solution wide = test_prove(f, &model, settings_at(1e-4));
    assert_true(wide.point.lambda == 0 && rank_of(&wide) > 40);

    model.terms[0].function.weight *= 100;
    Solution zero = test_prove(f, &model, settings_at(1e-4));
    assert_true(zero.point.lambda == 0 && rank_of(&zero) == 0);
}

static void it_goes_on_from_a_start_and_hands_on_for_more_digits(void **state) {
    Fixture *f = *state;
    Model model = ratings(f, 3, 1, 30);
    Settings settings = settings_at(1e-4);
    settings.max_iter = 6;
    Solution stopped = test_solve(f, &model, settings, NULL);
    assert_int_equal(stopped.status, STATUS_ITERATION_LIMIT);
    Solution resumed = test_solve(f, &model, settings_at(1e-4), &stopped.point);
    Solution again = test_solve(f, &model, settings_at(1e-4), &resumed.point);
    assert_true(again.status == STATUS_OPTIMAL && again.counts.iterations == 0);
    assert_true(test_prove(f, &model, settings_at(1e-10)).point.lambda > 0);
}

static void a_small_penalty_on_exact_data_is_soon_left_to_the_next_iterate(void **state) {
    Fixture *f = *state;
    Model model = planted_completion(f, (Shape){300, 300}, 3, 0.2, SQUARES).model;
    model.terms[0].function.weight = 1e-3;
    Solution solution = test_prove(f, &model, settings_at(1e-4));
    assert_true(rank_of(&solution) == 3 && solution.counts.iterations < 100);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(the_quartic_is_the_fit_along_a_line),
        FIXTURE_TEST(it_agrees_with_the_plain_iterate),
        FIXTURE_TEST(it_finds_any_rank_in_any_units),
        FIXTURE_TEST(it_goes_on_from_a_start_and_hands_on_for_more_digits),
        FIXTURE_TEST(a_small_penalty_on_exact_data_is_soon_left_to_the_next_iterate),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
