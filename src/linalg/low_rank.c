#include "linalg/low_rank.h"

#include "linalg/subspace.h"
#include "linalg/vector.h"

bool low_rank_assign(LowRank *matrix, const Factors *f, Arena *arena) {
    Index left = shape_doubles(factors_left(f)), right = shape_doubles(factors_right(f));
    double *u = buffer_reserve(&matrix->storage, left + right + f->rank, arena);
    if (!u)
        return false;
    matrix->factors = (Factors){f->shape, f->rank, u, u + left + right, u + left};
    vector_copy(left, f->u, matrix->factors.u);
    vector_copy(right, f->v, matrix->factors.v);
    vector_copy(f->rank, f->sigma, matrix->factors.sigma);
    return true;
}

bool factors_add_product(Workspace *workspace, const Factors *a, Orientation of_a, Index width,
                         double alpha, const double *in, double *out) {
    Factors f = of_a == PLAIN ? *a : factors_transposed(*a);
    if (f.rank == 0 || alpha == 0)
        return true;
    Shape core = shape_resized(f.shape, width, f.rank);
    double *mixed = workspace_reserve(workspace, &workspace->reflectors, shape_doubles(core));
    if (!mixed)
        return false;
    blas_gemm(TRANSPOSED, PLAIN, core, f.shape.cols, 1, in, f.v, 0, mixed);
    scale_columns(core, mixed, f.sigma, mixed);
    blas_gemm(PLAIN, TRANSPOSED, shape_resized(f.shape, f.shape.rows, width), f.rank, alpha, f.u,
              mixed, 1, out);
    return true;
}

typedef struct {
    Workspace *workspace;
    const Factors *factors;
} FactorProduct;

static bool multiply_factors(const Action *action, Orientation of_a, Index width, const double *in,
                             double *out) {
    const FactorProduct *product = action->context;
    Index rows = of_a == PLAIN ? action->shape.rows : action->shape.cols;
    vector_fill(rows * width * shape_parts(action->shape), 0, out);
    return factors_add_product(product->workspace, product->factors, of_a, width, 1, in, out);
}

/* From the span of the right factor, one step of subspace iteration is exact. */
bool low_rank_decompose(LowRank *matrix, const Factors *factors, Arena *arena) {
    Arena scratch = arena_create(arena->error);
    Workspace workspace = {.arena = &scratch};
    Subspace subspace = {.workspace = &workspace, .shape = factors->shape};
    Action action = {multiply_factors, factors->shape, &(FactorProduct){&workspace, factors}};
    bool done = subspace_assign(&subspace, factors->rank, factors->v) &&
                (subspace_step(&subspace, &action) ||
                 fail_system(arena->error, "a singular value decomposition failed"));
    Factors found = subspace_factors(&subspace, factors->rank);
    while (done && found.rank > 0 && found.sigma[found.rank - 1] == 0)
        found.rank--;
    done = done && low_rank_assign(matrix, &found, arena);
    arena_free_scratch(&scratch, arena);
    return done;
}
