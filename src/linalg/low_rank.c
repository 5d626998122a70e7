#include "linalg/low_rank.h"

#include "linalg/subspace.h"
#include "linalg/vector.h"

#include <math.h>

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

/* Of the squares of two matrices: a squared distance above this share keeps four digits or more
 * when it is found as their sum less twice the inner product. */
static const double FAR_APART = 1e-9;

/* outside = columns - basis x inside, where the basis has `rank` columns. */
static void project_off(Shape shape, const double *columns, Index rank, const double *basis,
                        const double *inside, double *outside) {
    vector_copy(shape_doubles(shape), columns, outside);
    blas_gemm(PLAIN, PLAIN, shape, rank, -1, basis, inside, 1, outside);
}

/* With U_b = U_a C + U' and V_b = V_a E + V', the difference falls into three orthogonal parts:
 * U' Sigma_b V_b^T, U_a C Sigma_b V'^T and U_a (C Sigma_b E^T - Sigma_a) V_a^T. `c` is overwritten,
 * and has room for E and two squares after it. */
static double distance_by_parts(Workspace *workspace, const Factors *a, const Factors *b,
                                double *c) {
    Index r = a->rank, k = b->rank, parts = shape_parts(a->shape);
    Shape left = factors_left(b), right = factors_right(b), mixing = shape_resized(left, r, k);
    double *outside = workspace_reserve(workspace, &workspace->copy,
                                        index_max(shape_doubles(left), shape_doubles(right)));
    if (!outside)
        return NAN;
    double *e = c + r * k * parts, *core = e + r * k * parts, *gram = core + r * r * parts;
    double square = 0;

    project_off(left, b->u, r, a->u, c, outside);
    for (Index j = 0, height = shape_column(left); j < k; j++)
        square += pow(b->sigma[j] * vector_norm(height, outside + j * height), 2);
    scale_columns(mixing, c, b->sigma, c);

    project_off(right, b->v, r, a->v, e, outside);
    blas_gemm(PLAIN, TRANSPOSED, shape_square(left, r), k, 1, c, e, 0, core);
    for (Index j = 0; j < r; j++)
        core[(j + j * r) * parts] -= a->sigma[j];

    blas_gemm(TRANSPOSED, PLAIN, shape_square(left, k), right.rows, 1, outside, outside, 0, gram);
    blas_gemm(PLAIN, PLAIN, mixing, k, 1, c, gram, 0, e);
    return square + vector_dot(r * r * parts, core, core) + vector_dot(r * k * parts, c, e);
}

double factors_squared_distance(Workspace *workspace, const Factors *a, const Factors *b) {
    Index r = a->rank, k = b->rank, parts = shape_parts(a->shape);
    double squares = vector_dot(r, a->sigma, a->sigma) + vector_dot(k, b->sigma, b->sigma);
    if (r == 0 || k == 0)
        return squares;
    double *c = workspace_reserve(workspace, &workspace->reflectors, (r + k) * (r + k) * parts);
    if (!c)
        return NAN;
    double *e = c + r * k * parts, inner = 0;
    Shape mixing = shape_resized(a->shape, r, k);
    blas_gemm(TRANSPOSED, PLAIN, mixing, a->shape.rows, 1, a->u, b->u, 0, c);
    blas_gemm(TRANSPOSED, PLAIN, mixing, a->shape.cols, 1, a->v, b->v, 0, e);
    for (Index j = 0, at = 0; j < k; j++)
        for (Index i = 0; i < r * parts; i++, at++)
            inner += a->sigma[i / parts] * b->sigma[j] * c[at] * e[at];
    double square = squares - 2 * inner;
    return square > FAR_APART * squares ? square : distance_by_parts(workspace, a, b, c);
}
