/* X is symmetric and has no negative eigenvalue */
#include "linalg/blas.h"
#include "linalg/vector.h"
#include "prox/function.h"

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
static void symmetrise(Index n, const double *x, double *out) {
    for (Index j = 0; j < n; j++)
        for (Index i = 0; i <= j; i++)
            out[i + j * n] = out[j + i * n] = (x[i + j * n] + x[j + i * n]) / 2;
}

/* Of the symmetric part of x, ascending; NULL on failure. */
static const Eigen *decompose(const Function *f, const double *x, bool want_vectors) {
    const Eigen *eigen = f->state;
    symmetrise(f->shape.rows, x, eigen->vectors);
    return lapack_eigen(&f->context->workspace, f->shape, eigen->vectors, eigen->values,
                        want_vectors)
               ? eigen
               : NULL;
}

static double value(const Function *f, const double *x) {
    Index n = f->shape.rows;
    double skew = 0;
    for (Index j = 0; j < n; j++)
        for (Index i = 0; i < j; i++)
            skew += 2 * pow(x[i + j * n] - x[j + i * n], 2);
    const Eigen *eigen = decompose(f, x, false);
    return eigen ? fmax(sqrt(skew), -eigen->values[0]) : NAN;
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
    Shape kept = {n, n - first};
    double *b = eigen->vectors + first * n;
    scale_columns(kept, b, eigen->values + first, b);
    blas_gram(PLAIN, kept, b, out);
    for (Index j = 0; j < n; j++)
        for (Index i = 0; i < j; i++)
            out[j + i * n] = out[i + j * n];
    f->context->svds++;
    f->context->rank = kept.cols;
}

/* While the cone is idle, a Cholesky factor shows that at a twentieth of the cost. */
static void prox(const Function *f, const double *v, Step step, double *out) {
    Eigen *eigen = f->state;
    Index n = f->shape.rows;
    (void)step;
    if (eigen->was_definite && !f->context->plain) {
        symmetrise(n, v, eigen->vectors);
        if (lapack_cholesky(n, eigen->vectors)) {
            symmetrise(n, v, out);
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

const FunctionKind SET_PSD = {
    .name = "psd",
    .role = ROLE_SET,
    .traits = {.domain = DOMAIN_CONE, .decomposition = EIGENDECOMPOSITION},
    .prepare = prepare,
    .value = value,
    .prox = prox,
    .excess = cone_excess,
    .overshoot = project,
};
