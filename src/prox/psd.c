/* X is symmetric, or Hermitian, and has no negative eigenvalue */
#include "linalg/blas.h"
#include "linalg/vector.h"
#include "prox/conic_matrices.h"

#include <math.h>

typedef struct {
    double *vectors, *values;
    bool was_definite; /* the last argument of the prox */
} Eigen;

static bool prepare(Function *f) {
    Arena *arena = f->context->workspace.arena;
    Eigen *eigen = f->state = ARENA_NEW(arena, Eigen, 1);
    if (eigen)
        *eigen = (Eigen){.vectors = arena_doubles(arena, f->size),
                         .values = arena_doubles(arena, f->shape.rows)};
    return !arena->exhausted;
}

/* out may be x. */
static void symmetrise(Shape shape, const double *x, double *out) {
    Index n = shape.rows, parts = shape_parts(shape);
    for (Index j = 0; j < n; j++)
        for (Index i = 0; i <= j; i++) {
            double mean[2];
            entry_conjugate(parts, x, j + i * n, mean, 0);
            for (Index part = 0; part < parts; part++)
                mean[part] = (mean[part] + x[(i + j * n) * parts + part]) / 2;
            entry_conjugate(parts, mean, 0, out, j + i * n);
            entry_copy(parts, mean, 0, out, i + j * n);
        }
}

/* Of the symmetric part of x, ascending; NULL on failure. */
static const Eigen *decompose(const Function *f, const double *x, bool want_vectors) {
    const Eigen *eigen = f->state;
    symmetrise(f->shape, x, eigen->vectors);
    return lapack_eigen(&f->context->workspace, f->shape, eigen->vectors, eigen->values,
                        want_vectors)
               ? eigen
               : NULL;
}

static double value(const Function *f, const double *x) {
    double *mirrored = ((Eigen *)f->state)->vectors;
    transpose(f->shape, x, mirrored);
    double skew = vector_distance(f->size, x, mirrored);
    const Eigen *eigen = decompose(f, x, false);
    return eigen ? fmax(skew, -eigen->values[0]) : NAN;
}

/* Projects v + shift I, as B B^T with B the positive eigenvectors times their values' roots. */
static void project(const Function *f, const double *v, double shift, double *out) {
    const Eigen *eigen = decompose(f, v, true);
    if (!eigen) {
        vector_fill(f->size, NAN, out);
        return;
    }
    Index n = f->shape.rows, first = n;
    for (; first > 0 && eigen->values[first - 1] + shift > 0; first--)
        eigen->values[first - 1] = sqrt(eigen->values[first - 1] + shift);
    Shape kept = shape_resized(f->shape, n, n - first);
    double *b = eigen->vectors + first * shape_column(kept);
    scale_columns(kept, b, eigen->values + first, b);
    blas_gram(PLAIN, kept, b, out);
    for (Index j = 0; j < n; j++)
        for (Index i = 0; i < j; i++)
            entry_conjugate(shape_parts(kept), out, i + j * n, out, j + i * n);
    f->context->svds++;
    f->context->rank = kept.cols;
}

/* While the cone is idle, a Cholesky factor shows that at a twentieth of the cost. */
static void prox(const Function *f, const double *v, Step step, double *out) {
    Eigen *eigen = f->state;
    Index n = f->shape.rows;
    (void)step;
    if (eigen->was_definite && !f->context->plain) {
        symmetrise(f->shape, v, eigen->vectors);
        if (lapack_hermitian_cholesky(f->shape, eigen->vectors)) {
            symmetrise(f->shape, v, out);
            return;
        }
    }
    project(f, v, 0, out);
    eigen->was_definite = f->context->rank == n;
}

static double cone_excess(const Function *f, const double *y) {
    const Eigen *eigen = decompose(f, y, false);
    return eigen ? eigen->values[f->shape.rows - 1] : NAN;
}

/* A semidefinite matrix with a 0 on its diagonal has nothing else in that row and column. The skew
 * part of y is free, and stays where it is the larger. */
static void clear_face(const Function *f, double level, double *y, double *is_zero) {
    Index n = f->shape.rows, parts = shape_parts(f->shape);
    double *symmetric = ((Eigen *)f->state)->vectors;
    symmetrise(f->shape, y, symmetric);
    for (Index k = 0; k < f->size; k++) {
        Index i = k / parts % n, j = k / parts / n;
        double least =
            fmin(fabs(symmetric[i * (n + 1) * parts]), fabs(symmetric[j * (n + 1) * parts]));
        double skew = y[k] - symmetric[k];
        is_zero[k] = least <= level;
        if (least <= level)
            y[k] = fabs(skew) > 2 * fabs(symmetric[k]) + level ? skew : 0;
    }
}

const FunctionKind SET_PSD = {
    .name = "psd",
    .role = ROLE_SET,
    .traits = {.domain = DOMAIN_CONE, .decomposition = EIGENDECOMPOSITION},
    .prepare = prepare,
    .value = value,
    .prox = prox,
    .excess = cone_excess,
    .overshoot = project,
    .clear_face = clear_face,
    .conic = conic_semidefinite,
};
