/* The decompositions stay inside their arrays. Sanitizers do not see into OpenBLAS, so here every
 * allocation ends where a forbidden page begins. */
#include "linalg/lapack.h"
#include "support/testing.h"

#include <sys/mman.h>

/* A multiple of any page size, and longer than any column here. */
enum { FENCE = 1 << 16, ALIGNMENT = 16 };

/* The linker's names for what stands in for the C library's functions. */
void *fenced_calloc(size_t count, size_t size) __asm__("__wrap_calloc");
void keep(void *block) __asm__("__wrap_free");

void *fenced_calloc(size_t count, size_t size) {
    size_t bytes = (count * size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    size_t room = (bytes / FENCE + 1) * FENCE;
    char *pages = mmap(NULL, room + FENCE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    bool mapped = pages != MAP_FAILED && mprotect(pages, room, PROT_READ | PROT_WRITE) == 0;
    return mapped ? pages + room - bytes : NULL;
}

void keep(void *block) {
    (void)block;
}

static void singular_values_keep_the_norm(void **state) {
    Fixture *f = *state;
    const Shape shapes[] = {{10, 7}, {7, 10}, {35, 34}, {38, 130}, {80, 60}, {150, 134}};
    for (Index k = 0; k < 2 * COUNT_OF(shapes); k++) {
        const Matrix *a = test_matrix(f, shapes[k / 2].rows, shapes[k / 2].cols);
        Index side = shape_short_side(a->shape), size = matrix_doubles(a);
        double *u = k % 2 ? test_matrix(f, a->shape.rows, side)->values : NULL;
        double *v = k % 2 ? test_matrix(f, a->shape.cols, side)->values : NULL;
        double *sigma = test_zeros(f, side);
        assert_true(lapack_svd(&(Workspace){.arena = &f->arena}, a->shape, a->values, u, sigma, v));
        assert_close(test_dot(side, sigma, sigma), test_dot(size, a->values, a->values), 1e-12);
    }
}

static void eigenvalues_keep_the_trace(void **state) {
    Fixture *f = *state;
    for (Index n = 35; n < 140; n += 13) {
        Matrix *a = test_matrix(f, n, n);
        double *values = test_zeros(f, n), trace = 0;
        for (Index i = 0; i < n; i++)
            trace += a->values[(i + i * n) * shape_parts(a->shape)];
        assert_true(
            lapack_eigen(&(Workspace){.arena = &f->arena}, a->shape, a->values, values, n % 2));
        for (Index i = 0; i < n; i++)
            trace -= values[i];
        assert_close(trace, 0, 1e-10);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        BOTH_FIELDS_TEST(singular_values_keep_the_norm),
        BOTH_FIELDS_TEST(eigenvalues_keep_the_trace),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
