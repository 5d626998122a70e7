/* N by CHOLMOD, in an order that keeps the factor sparse. It is given [A, diag(sqrt d)], and forms
 * the product itself. The library is loaded on first use, since it would slow every start. */
#include "base/machine.h"
#include "linalg/augmented/augmented.h"
#include "linalg/augmented/normal.h"
#include "linalg/vector.h"

#include <cblas.h>
#include <dlfcn.h>
#include <math.h>
#include <string.h>
#include <suitesparse/cholmod.h>

#define CHOLMOD_FUNCTIONS(X)                                                                       \
    X(start) X(finish) X(analyze) X(factorize) X(solve2) X(free_factor) X(free_dense)

#define QUOTED(number) #number
#define SONAME(version) "libcholmod.so." QUOTED(version)

/* Loading and ordering cost about as much as this, spread over a run's factorisations. */
static const double OVERHEAD = 5e5;
/* An order is sought only if it could cut the work by this factor. */
static const double ADVANTAGE = 1.5;
/* Ordering holds the pattern of N, with room to spare. */
static const double ORDERING_BYTES_AN_ENTRY = 40;

typedef struct {
#define DECLARE(name) __typeof__(cholmod_l_##name) *(name);
    CHOLMOD_FUNCTIONS(DECLARE)
#undef DECLARE
    cholmod_common common;
    cholmod_sparse matrix;
    cholmod_factor *factor;
    cholmod_dense *solution, *scratch[2];
} Cholmod;

/* ISO C has no cast from an object pointer to a function pointer. */
static bool find(void *library, const char *name, void *function) {
    void *address = dlsym(library, name);
    memcpy(function, &address, sizeof address);
    return address != NULL;
}

static bool load(Cholmod *c) {
    void *library = dlopen(SONAME(CHOLMOD_MAIN_VERSION), RTLD_LAZY);
    /* Its OpenMP threads would fight those of BLAS for the cores. The limit holds for the whole
     * process, though, and a BLAS that runs on OpenMP would then wait for its threads for ever. */
    void (*limit_parallel_levels)(int);
    if (library && openblas_get_parallel() != OPENBLAS_OPENMP &&
        find(library, "omp_set_max_active_levels", &limit_parallel_levels))
        limit_parallel_levels(0);
#define FIND(name) &&find(library, "cholmod_l_" #name, &c->name)
    return library CHOLMOD_FUNCTIONS(FIND);
#undef FIND
}

static void release(void *resource) {
    Cholmod *c = resource;
    c->free_factor(&c->factor, &c->common);
    c->free_dense(&c->solution, &c->common);
    c->free_dense(&c->scratch[0], &c->common);
    c->free_dense(&c->scratch[1], &c->common);
    c->finish(&c->common);
}

static bool copy_pattern(const Sparse *a, Arena *arena, cholmod_sparse *matrix) {
    Index n = a->shape.rows, cols = a->shape.cols, count = sparse_count(a);
    Index *starts = ARENA_NEW(arena, Index, cols + n + 1);
    Index *rows = ARENA_NEW(arena, Index, count + n);
    double *values = arena_doubles(arena, count + n);
    if (arena->exhausted)
        return false;
    for (Index j = 0; j <= cols + n; j++)
        starts[j] = j < cols ? a->starts[j] : count + j - cols;
    for (Index k = 0; k < count + n; k++)
        rows[k] = k < count ? a->rows[k] : k - count;
    *matrix = (cholmod_sparse){.nrow = (size_t)n,
                               .ncol = (size_t)(cols + n),
                               .nzmax = (size_t)(count + n),
                               .p = starts,
                               .i = rows,
                               .x = values,
                               .itype = CHOLMOD_LONG,
                               .xtype = CHOLMOD_REAL,
                               .dtype = CHOLMOD_DOUBLE,
                               .sorted = true,
                               .packed = true};
    return true;
}

static Expense expense_of(const Cholmod *c, double forming) {
    const cholmod_factor *factor = c->factor;
    double multiplications = c->common.fl / 2, entries = c->common.lnz;
    double pace = factor->is_super ? 2 * BLOCKED_PACE : SCATTERED_PACE;
    double words =
        factor->is_super ? (double)(factor->xsize + factor->ssize + factor->maxcsize) : 2 * entries;
    /* Ours is one copy of the matrix, and a factorisation makes two more. */
    words += 6 * (double)c->matrix.nzmax + 16 * (double)factor->n;
    return (Expense){forming + pace * multiplications + 4 * SCATTERED_PACE * entries,
                     sizeof(double) * words};
}

/* The entries in a row of N, on average over 64 rows, each of which has one bit of a mask. */
static double sample_degree(const Sparse *a, Arena *arena) {
    enum { SAMPLES = 64 };
    Index n = a->shape.rows, spacing = (n + SAMPLES - 1) / SAMPLES, entries = 0;
    uint64_t *neighbours = ARENA_NEW(arena, uint64_t, n);
    for (Index j = 0; neighbours && j < a->shape.cols; j++) {
        uint64_t mask = 0;
        for (Index k = a->starts[j]; k < a->starts[j + 1]; k++)
            mask |= (uint64_t)(a->rows[k] % spacing == 0) << a->rows[k] / spacing;
        for (Index k = a->starts[j]; mask && k < a->starts[j + 1]; k++)
            neighbours[a->rows[k]] |= mask;
    }
    for (Index i = 0; neighbours && i < n; i++)
        entries += __builtin_popcountll(neighbours[i]);
    arena_release(arena, neighbours);
    return (double)entries / SAMPLES;
}

/* Without the library, or the memory to find an order, the other kinds remain. */
static bool analyse(Augmented *system, double ceiling) {
    const Sparse *a = system->a;
    ColumnTally tally = normal_tally(a);
    double products = tally.products,
           forming = OVERHEAD + SCATTERED_PACE * (products + 4 * (double)sparse_count(a));
    if (ADVANTAGE * fmax(forming, augmented_least_work(tally)) >= ceiling)
        return true;
    double n = (double)a->shape.rows, degree = sample_degree(a, system->arena);
    if (ADVANTAGE * augmented_work_by_degree(n, degree) >= ceiling ||
        !machine_can_hold(ORDERING_BYTES_AN_ENTRY * n * degree / 2, "", &(Error){0}))
        return true;
    Cholmod *c = system->state = ARENA_NEW(system->arena, Cholmod, 1);
    if (!c || !load(c))
        return c != NULL;
    c->start(&c->common);
    c->common.print = 0;
    c->common.nmethods = 1; /* METIS would take longer than its order saves */
    c->common.method[0].ordering = CHOLMOD_AMD;
    c->common.final_ll = true; /* L D L^T would let a negative pivot pass */
    c->common.quick_return_if_not_posdef = true;
    if (!arena_defer(system->arena, release, c) || !copy_pattern(a, system->arena, &c->matrix))
        return false;
    c->factor = c->analyze(&c->matrix, &c->common);
    if (c->factor)
        system->expense = expense_of(c, forming);
    return true;
}

static bool factorise(Augmented *system) {
    Cholmod *c = system->state;
    Index count = sparse_count(system->a);
    double *values = c->matrix.x;
    vector_copy(count, system->a->values, values);
    for (Index i = 0; i < system->a->shape.rows; i++)
        values[count + i] = sqrt(system->diagonal[i]);
    return c->factorize(&c->matrix, c->factor, &c->common) && c->factor->minor == c->factor->n;
}

static void solve_normal(const Augmented *system, double *u) {
    Cholmod *c = system->state;
    size_t n = c->factor->n;
    cholmod_dense given = {.nrow = n,
                           .ncol = 1,
                           .nzmax = n,
                           .d = n,
                           .x = u,
                           .xtype = CHOLMOD_REAL,
                           .dtype = CHOLMOD_DOUBLE};
    if (c->solve2(CHOLMOD_A, c->factor, &given, NULL, &c->solution, NULL, &c->scratch[0],
                  &c->scratch[1], &c->common))
        vector_copy((Index)n, c->solution->x, u);
    else
        vector_fill((Index)n, NAN, u);
}

const Factorisation FACTOR_SPARSE = {
    .name = "sparse", .analyse = analyse, .factorise = factorise, .solve_normal = solve_normal};
