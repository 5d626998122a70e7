/* The fast paths for singular values against the plain SVD. */
#include "linalg/compare.h"
#include "linalg/decompose.h"
#include "linalg/lanczos.h"
#include "linalg/low_rank.h"
#include "linalg/sampling.h"
#include "linalg/shrink.h"
#include "linalg/vector.h"
#include "support/testing.h"

#include <math.h>

static const Shape SHAPES[] = {{90, 70}, {70, 90}, {400, 30}, {80, 80}, {1, 9}, {9, 1}};

/* Of rank `rank`, plus noise. */
static Matrix *planted(Fixture *f, Shape shape, Index rank, double noise) {
    Matrix *a = test_matrix(f, shape.rows, shape.cols);
    blas_gemm(PLAIN, PLAIN, a->shape, rank, 1, test_matrix(f, shape.rows, rank)->values,
              test_matrix(f, rank, shape.cols)->values, noise, a->values);
    return a;
}

static double largest_value(Fixture *f, const Matrix *a) {
    return decompose_singular_values(a, &f->arena)[0];
}

static double *shrunk(Fixture *f, const Matrix *a, ShrinkPath path, double threshold, int steps) {
    Workspace workspace = {.arena = &f->arena};
    Shrinker shrinker = shrinker_create(a->shape, &workspace, 1e-10, 0);
    shrinker.path = path;
    double *out = test_zeros(f, matrix_doubles(a));
    for (int step = 0; step < steps; step++)
        assert_true(shrink(&shrinker, a->values, threshold, out));
    return out;
}

static void every_path_shrinks_alike(void **state) {
    Fixture *f = *state;
    for (Index k = 0; k < COUNT_OF(SHAPES); k++)
        for (Index rank = 2; rank < 30; rank += 11) {
            Matrix *a = planted(f, SHAPES[k], rank, 0.01);
            double *plain = shrunk(f, a, SHRINK_FULL, 1, 1);
            assert_all_close(matrix_doubles(a), shrunk(f, a, SHRINK_GRAM, 1, 1), plain, 1e-10);
            assert_all_close(matrix_doubles(a), shrunk(f, a, SHRINK_SUBSPACE, 1, 12), plain, 1e-9);
            assert_all_close(matrix_doubles(a), shrunk(f, a, SHRINK_CHEAPEST, 1, 12), plain, 1e-9);
        }
}

static void a_symmetric_matrix_has_the_values_of_its_svd(void **state) {
    Fixture *f = *state;
    for (Index n = 1; n < 40; n += 6) {
        Matrix *a = test_matrix(f, n, n);
        for (Index j = 0; j < n; j++)
            for (Index i = 0; i < j; i++)
                a->values[i + j * n] = a->values[j + i * n];
        Factors svd;
        assert_true(decompose_svd(a, &f->arena, &svd));
        assert_all_close(n, decompose_singular_values(a, &f->arena), svd.sigma, 1e-13);
    }
}

static void a_tiny_threshold_avoids_the_gram_matrix(void **state) {
    Fixture *f = *state;
    Matrix *a = planted(f, (Shape){400, 30}, 3, 1e-8);
    assert_all_close(matrix_doubles(a), shrunk(f, a, SHRINK_CHEAPEST, 1e-8, 2),
                     shrunk(f, a, SHRINK_FULL, 1e-8, 1), 1e-13);
}

static void values_that_are_not_finite_fail(void **state) {
    Fixture *f = *state;
    Workspace workspace = {.arena = &f->arena};
    Matrix *a = test_matrix(f, 40, 40);
    a->values[5] = INFINITY;
    for (ShrinkPath path = SHRINK_CHEAPEST; path <= SHRINK_FULL; path++) {
        Shrinker shrinker = shrinker_create(a->shape, &workspace, 1e-10, 0);
        shrinker.path = path;
        assert_false(shrink(&shrinker, a->values, 1, test_zeros(f, matrix_doubles(a))));
    }
    assert_true(isnan(spectral_bound(&workspace, a->shape, a->values, (SpectralHint){0})));
}

static void refactoring_refuses_another_matrix(void **state) {
    Fixture *f = *state;
    Workspace workspace = {.arena = &f->arena};
    Matrix *a = planted(f, SHAPES[1], 4, 0.01), expanded;
    Shrinker shrinker = shrinker_create(a->shape, &workspace, 1e-10, 0);
    Factors factors;
    assert_true(shrink(&shrinker, a->values, 1, a->values));
    assert_true(shrinker_refactor(&shrinker, a->values, &factors));
    assert_true(factors_expand(&factors, &f->arena, &expanded));
    assert_all_close(matrix_doubles(a), expanded.values, a->values, 1e-12);
    a->values[17] += 1e-6;
    assert_false(shrinker_refactor(&shrinker, a->values, &factors));
}

static void trimming_moves_only_the_values_it_should(void **state) {
    Fixture *f = *state;
    Workspace workspace = {.arena = &f->arena};
    for (int k = 0; k < 4; k++) {
        Matrix *a = planted(f, SHAPES[k / 2], 4, 0.01);
        const double *before = decompose_singular_values(a, &f->arena);
        Shrinker shrinker = shrinker_create(a->shape, &workspace, 1e-10, 0);
        shrinker.path = SHRINK_FULL;
        assert_true(shrink(&shrinker, a->values, 1, test_zeros(f, matrix_doubles(a))));
        Trim trim = {.level = before[1], .share = 1, .raises = k % 2};
        assert_true(shrinker_trim(&shrinker, trim, a->values));
        const double *after = decompose_singular_values(a, &f->arena);
        for (Index i = 0; i < shape_short_side(a->shape); i++)
            assert_close(after[i], i < (trim.raises ? 4 : 2) ? trim.level : before[i], 1e-10);
    }
}

static void a_misleading_hint_cannot_lower_the_bound(void **state) {
    Fixture *f = *state;
    Workspace workspace = {.arena = &f->arena};
    Matrix *a = test_matrix(f, 120, 100);
    Factors svd;
    assert_true(decompose_svd(a, &f->arena, &svd));
    for (Index first = 0; first < 3; first++) {
        SpectralHint hint = {5, svd.v + first * a->shape.cols * shape_parts(a->shape), 1e-8};
        double bound = spectral_bound(&workspace, a->shape, a->values, hint);
        assert_true(bound >= svd.sigma[0] && bound <= svd.sigma[0] * (1 + 2e-8));
    }
}

static void apply_diagonal(void *context, const double *in, double *out) {
    const Matrix *diagonal = context;
    for (Index i = 0; i < diagonal->count; i++)
        out[i] = diagonal->values[i] * in[i];
}

static void lanczos_brackets_the_top_however_soon_it_stops(void **state) {
    Fixture *f = *state;
    Matrix *diagonal = test_matrix(f, 3000, 1);
    for (Index i = 0; i < diagonal->count; i++)
        diagonal->values[i] = i == 7 ? 1.001 : random_uniform(&f->random);
    SymmetricAction action = {diagonal->count, apply_diagonal, diagonal};
    Bracket top;
    for (Index steps = 1; steps < 2000; steps *= 3) {
        LanczosGoal goal = {.max_steps = steps, .risk = 1e-12, .width = 1e-6};
        assert_true(lanczos_bracket(&action, goal, &f->random, &f->arena, &top));
        assert_true(top.lower <= 1.001 + 1e-12 && top.upper >= 1.001 - 1e-12);
    }
    assert_close(top.upper, 1.001, 2e-6);
}

static Factors random_factors(Fixture *f, Shape shape, Index rank) {
    Factors factors;
    assert_true(decompose_leading(planted(f, shape, rank, 0), rank, &f->arena, &factors));
    return factors;
}

static double *expand(Fixture *f, const Factors *factors) {
    Matrix dense;
    assert_true(factors_expand(factors, &f->arena, &dense));
    return dense.values;
}

static void sampled_products_match_dense_ones(void **state) {
    Fixture *f = *state;
    Workspace workspace = {.arena = &f->arena};
    const Shape shapes[] = {{3100, 5}, SHAPES[0], SHAPES[1], SHAPES[2]}; /* the first has bands */
    for (Index k = 0; k < COUNT_OF(shapes); k++) {
        Shape shape = test_shape(f, shapes[k]);
        Matrix *s = test_sparse_matrix(f, shape.rows, shape.cols, 0.2);
        Matrix dense =
            matrix_view(shape, (double *)matrix_entries(s, shape_size(shape), &f->arena));
        Sampling sampling;
        assert_true(sampling_create(shape, s->count, s->positions, &workspace, &sampling));
        for (Orientation of_s = PLAIN; of_s <= TRANSPOSED; of_s++) {
            Shape product = {of_s == PLAIN ? shape.rows : shape.cols, 5 + 9 * k, f->is_complex};
            Index inner = shape.rows + shape.cols - product.rows, size = shape_doubles(product);
            double *in = test_matrix(f, inner, product.cols)->values, *out = test_normals(f, size);
            double *expected = test_zeros(f, size);
            blas_gemm(of_s, PLAIN, product, inner, 1, dense.values, in, 0, expected);
            assert_true(sampling_multiply(&sampling, s->values, of_s, product.cols, in, out));
            assert_all_close(size, out, expected, 1e-13);
        }
        assert_close(
            sampling_spectral_bound(&sampling, s->values, (SpectralHint){0}, 0, 1e-12, &f->random),
            largest_value(f, &dense), 1e-12);
        Factors factors = random_factors(f, shape, 3 + 7 * k);
        const double *entries = expand(f, &factors);
        assert_true(sampling_read(&sampling, &factors, s->values));
        Index parts = shape_parts(shape);
        for (Index i = 0; i < s->count; i++)
            assert_all_close(parts, s->values + i * parts, entries + s->positions[i] * parts,
                             1e-12);
        double *sampled = test_zeros(f, matrix_doubles(s));
        factors_sample(&factors, s->count, s->positions, sampled);
        assert_all_close(matrix_doubles(s), sampled, s->values, 1e-12);
    }
}

/* The hint misses the top, which only the Lanczos steps can find. */
static void a_poor_hint_leaves_a_sampled_bound_valid_and_close(void **state) {
    Fixture *f = *state;
    Workspace workspace = {.arena = &f->arena};
    Matrix *s = test_sparse_matrix(f, 300, 320, 0.02), *vector = test_matrix(f, 300, 1);
    Matrix dense =
        matrix_view(s->shape, (double *)matrix_entries(s, shape_size(s->shape), &f->arena));
    Index size = matrix_doubles(vector);
    vector_scale(size, 1 / vector_norm(size, vector->values), vector->values, vector->values);
    Sampling sampling;
    assert_true(sampling_create(s->shape, s->count, s->positions, &workspace, &sampling));
    double norm = largest_value(f, &dense);
    for (int digits = 1; digits < 8; digits += 2) {
        double excess = pow(10, -digits) * norm;
        SpectralHint hint = {1, vector->values, 1e-9};
        double bound =
            sampling_spectral_bound(&sampling, s->values, hint, norm - excess, 1e-12, &f->random);
        assert_true(bound >= norm && bound <= norm + excess / 5);
    }
}

/* A block in the corner of a matrix that is too large for the Gram matrix. */
static void lanczos_bounds_a_large_sampled_matrix(void **state) {
    Fixture *f = *state;
    Workspace workspace = {.arena = &f->arena};
    Matrix *block = test_matrix(f, 9, 7);
    Shape shape = {4000, 3500, f->is_complex};
    Index positions[9 * 7];
    for (Index k = 0; k < block->count; k++)
        positions[k] = k % 9 + k / 9 * shape.rows;
    Sampling sampling;
    assert_true(sampling_create(shape, block->count, positions, &workspace, &sampling));
    assert_false(sampling_fits_gram(shape));
    SpectralHint hint = {.slack = 1e-8};
    assert_close(sampling_spectral_bound(&sampling, block->values, hint, largest_value(f, block),
                                         1e-12, &f->random),
                 largest_value(f, block), 1e-7);
}

static void distances_of_factors_stay_accurate_when_tiny(void **state) {
    Fixture *f = *state;
    Shape shape = test_shape(f, SHAPES[0]);
    Index size = shape_doubles(shape);
    Factors a = random_factors(f, shape, 4), b;
    for (int digits = 0; digits < 12; digits += 3) {
        Matrix *near = planted(f, shape, 2, 0);
        vector_combine(size, pow(10, -digits), near->values, 1, expand(f, &a), near->values);
        assert_true(decompose_leading(near, 6, &f->arena, &b));
        double distance = vector_distance(size, expand(f, &a), expand(f, &b));
        Matrix dense = matrix_view(shape, expand(f, &b));
        double of_factors, of_matrix, relative = distance / vector_norm(size, dense.values);
        assert_true(compare_factors(&a, &b, &f->arena, &of_factors));
        assert_true(compare_factors_with_matrix(&a, &dense, &f->arena, &of_matrix));
        assert_close(of_factors / relative, 1, 1e-3);
        assert_close(of_matrix / relative, 1, 1e-3);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        BOTH_FIELDS_TEST(every_path_shrinks_alike),
        FIXTURE_TEST(a_symmetric_matrix_has_the_values_of_its_svd),
        BOTH_FIELDS_TEST(a_tiny_threshold_avoids_the_gram_matrix),
        BOTH_FIELDS_TEST(values_that_are_not_finite_fail),
        BOTH_FIELDS_TEST(refactoring_refuses_another_matrix),
        BOTH_FIELDS_TEST(trimming_moves_only_the_values_it_should),
        BOTH_FIELDS_TEST(a_misleading_hint_cannot_lower_the_bound),
        FIXTURE_TEST(lanczos_brackets_the_top_however_soon_it_stops),
        BOTH_FIELDS_TEST(sampled_products_match_dense_ones),
        BOTH_FIELDS_TEST(a_poor_hint_leaves_a_sampled_bound_valid_and_close),
        BOTH_FIELDS_TEST(lanczos_bounds_a_large_sampled_matrix),
        BOTH_FIELDS_TEST(distances_of_factors_stay_accurate_when_tiny),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
