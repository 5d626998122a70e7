#include "base/buffer.h"
#include "base/parallel.h"
#include "linalg/blas.h"
#include "linalg/vector.h"
#include "support/testing.h"

#include <math.h>

static void blocks_are_zeroed_aligned_and_keep_their_bytes(void **state) {
    Fixture *f = *state;
    Buffer buffer = {0};
    for (Index count = 1; count < 1000000; count *= 9) {
        double *values = buffer_reserve(&buffer, count, &f->arena);
        assert_int_equal((uintptr_t)values % 64, 0);
        assert_true(values[count - 1] == 0 && values[0] == (count > 1));
        values[0] = 1;
    }
}

static void count_release(void *counter) {
    ++*(int *)counter;
}

static void deferred_resources_are_released_once(void **state) {
    Arena arena = arena_create(&((Fixture *)*state)->error);
    int releases = 0;
    assert_true(arena_defer(&arena, count_release, &releases));
    arena_release(&arena, arena_doubles(&arena, 3));
    assert_int_equal(releases, 0);
    arena_free(&arena);
    arena_free(&arena);
    assert_int_equal(releases, 1);
}

static void a_moved_block_outlives_its_first_arena(void **state) {
    Fixture *f = *state;
    for (Index count = 1; count < 10000000; count *= 1000) {
        Arena first = arena_create(&f->error);
        double *dropped = arena_doubles(&first, count), *kept = arena_doubles(&first, count);
        vector_fill(count, 2, kept);
        arena_discard(dropped);
        arena_move(&first, kept, &f->arena);
        arena_free(&first);
        assert_close(vector_abs_sum(count, kept), 2.0 * (double)count, 0);
    }
}

static void blocks_from_a_reserve_are_zeroed_aligned_and_apart(void **state) {
    Fixture *f = *state;
    enum { BLOCKS = 40, COUNT = 10001 }; /* more than the reserve holds */
    double *blocks[BLOCKS];
    assert_true(arena_reserve(&f->arena, 2.5e6));
    for (Index k = 0; k < BLOCKS; k++) {
        blocks[k] = arena_doubles(&f->arena, COUNT);
        assert_true((uintptr_t)blocks[k] % 64 == 0 && vector_abs_sum(COUNT, blocks[k]) == 0);
        vector_fill(COUNT, (double)k, blocks[k]);
    }
    arena_release(&f->arena, blocks[0]);
    for (Index k = 1; k < BLOCKS; k++)
        assert_close(vector_abs_sum(COUNT, blocks[k]), (double)(k * COUNT), 0);
}

static void an_impossible_size_is_refused_with_its_amount(void **state) {
    Fixture *f = *state;
    assert_null(arena_doubles(&f->arena, INT64_MAX / 2));
    assert_true(f->arena.exhausted);
    assert_input_error(f, "an array needs");
}

static void sums_do_not_depend_on_the_threads(void **state) {
    Index n = 20 * STREAMING_GRAIN + 3;
    const double *a = test_normals(*state, n);
    double alone = vector_dot(n, a, a);
    assert_close(alone, test_dot(n, a, a), 1e-12);
    for (int threads = 4; threads > 0; threads--) {
        blas_set_threads(threads);
        for (int repeat = 0; repeat < 10; repeat++)
            assert_true(vector_dot(n, a, a) == alone);
    }
}

static void a_maximum_does_not_hide_nan(void **state) {
    for (Index at = 0; at < 37; at++) {
        double *a = test_normals(*state, 37);
        a[at] = NAN;
        assert_true(isnan(vector_abs_max(37, a)));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(blocks_are_zeroed_aligned_and_keep_their_bytes),
        FIXTURE_TEST(deferred_resources_are_released_once),
        FIXTURE_TEST(a_moved_block_outlives_its_first_arena),
        FIXTURE_TEST(blocks_from_a_reserve_are_zeroed_aligned_and_apart),
        FIXTURE_TEST(an_impossible_size_is_refused_with_its_amount),
        FIXTURE_TEST(sums_do_not_depend_on_the_threads),
        FIXTURE_TEST(a_maximum_does_not_hide_nan),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
