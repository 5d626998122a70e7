#include "fit/components/sparse_components.h"

#include "fit/components/loadings.h"
#include "fit/components/support_search.h"
#include "linalg/blas.h"
#include "linalg/vector.h"

#include <math.h>

/* What rounding may leave between two ways to a share of the variance, or to a unit length. */
static const double AGREEMENT = 1e-8;

static bool add_component(Model *model, Index size, Arena *arena, Matrix *covariance) {
    const char *name = arena_format(arena, "X%" PRI_INDEX, model->variable_count + 1);
    const Expr *x = name ? model_add_variable(model, name, (Shape){size, size}, arena) : NULL;
    FunctionSpec variance = {.kind = &FN_LINEAR, .weight = -1, .coefficients = covariance};
    FunctionSpec ball = {.kind = &SET_BALL, .norm = &FN_NUCLEAR, .radius = 1};
    return x && matrix_create(x->shape, arena, covariance) &&
           model_add_term(model, (Term){variance, x, NULL}, arena) &&
           model_add_term(model, (Term){ball, x, NULL}, arena);
}

bool components_create(const Matrix *sigma, Index count, const Index *sizes, Arena *arena,
                       SparseComponents *components) {
    *components = (SparseComponents){
        .sigma = sigma, .covariances = ARENA_NEW(arena, Matrix, count), .are_best = true};
    for (Index j = 0; components->covariances && j < count; j++)
        if (!add_component(&components->model, sizes[j], arena, &components->covariances[j]))
            return false;
    return components->covariances &&
           matrix_create((Shape){sigma->shape.rows, count}, arena, &components->loadings);
}

/* What the components so far leave of Sigma: the Schur complement, in shares. */
typedef struct {
    Matrix rest;
    Index *support;
    double *vectors, *values; /* of C, ascending */
    Workspace workspace;
} Deflation;

static bool deflation_create(const SparseComponents *components, Arena *arena, Deflation *d) {
    const Matrix *sigma = components->sigma;
    Index n = sigma->shape.rows, most = 0;
    for (Index j = 0; j < components->model.variable_count; j++)
        most = index_max(most, components->model.variables[j].shape.rows);
    *d = (Deflation){.support = ARENA_NEW(arena, Index, n),
                     .vectors = arena_doubles(arena, most * most),
                     .values = arena_doubles(arena, n),
                     .workspace.arena = arena};
    if (arena->exhausted || !matrix_create(sigma->shape, arena, &d->rest))
        return false;
    double half_share = 0.5 / total_variance(sigma);
    for (Index k = 0; k < sigma->count; k++) {
        Index position = matrix_position(sigma, k);
        d->rest.values[position] += half_share * sigma->values[k];
        d->rest.values[position / n + position % n * n] += half_share * sigma->values[k];
    }
    return true;
}

static bool decompose_on_support(Deflation *d, Index size) {
    for (Index b = 0; b < size; b++)
        for (Index a = 0; a < size; a++)
            d->vectors[a + b * size] =
                d->rest.values[d->support[a] + d->support[b] * d->rest.shape.rows];
    return size == 0 ||
           lapack_eigen(&d->workspace, (Shape){size, size}, d->vectors, d->values, true) ||
           fail_system(d->workspace.arena->error, "the eigenvalues of Sigma could not be found");
}

/* C without its negative eigenvalues, which a Sigma from incomplete data may have. */
static void set_covariance(const Deflation *d, Index size, Matrix *covariance) {
    for (Index e = 0; e < size; e++) {
        const double *vector = d->vectors + e * size;
        for (Index b = 0; d->values[e] > 0 && b < size; b++) {
            double *column = covariance->values + b * covariance->shape.rows;
            vector_combine(size, 1, column, d->values[e] * vector[b], vector, column);
        }
    }
}

/* Takes a component out of the rest, and returns its variance. */
static double deflate(Deflation *d, const double *loading) {
    Shape shape = d->rest.shape;
    double *image = d->values;
    blas_gemv(PLAIN, shape, 1, d->rest.values, loading, 0, image);
    double variance = vector_dot(shape.rows, loading, image);
    if (variance > NO_VARIANCE)
        blas_gemm(PLAIN, TRANSPOSED, shape, 1, -1 / variance, image, image, 1, d->rest.values);
    return variance;
}

/* Sets up the problem of component j from its loading. */
static bool adopt(SparseComponents *components, Index j, Deflation *d) {
    Index n = components->sigma->shape.rows, room = components->covariances[j].shape.rows, size = 0;
    const double *loading = components->loadings.values + j * n;
    for (Index i = 0; i < n; i++)
        if (loading[i] != 0)
            d->support[size++] = i;
    components->are_best &= size <= room;
    size = index_min(size, room);
    if (!decompose_on_support(d, size))
        return false;
    set_covariance(d, size, &components->covariances[j]);
    double best = size > 0 ? d->values[size - 1] : 0;
    components->are_best &= fabs(deflate(d, loading) - best) <= AGREEMENT &&
                            (size == 0 || fabs(vector_norm(n, loading) - 1) <= AGREEMENT);
    return true;
}

/* It stays 0 if no variance is left. */
static bool find_loading(Deflation *d, Index size, double seconds, double *loading) {
    if (!search_support(&d->rest, size, seconds, d->workspace.arena->error, d->support) ||
        !decompose_on_support(d, size))
        return false;
    for (Index a = 0; d->values[size - 1] > NO_VARIANCE && a < size; a++)
        loading[d->support[a]] = d->vectors[a + (size - 1) * size];
    loading_tidy(d->rest.shape.rows, loading);
    return true;
}

/* X = v v', for the nonzeros v of a loading. */
static void set_outer_product(Index n, const double *loading, Matrix *x) {
    for (Index j = 0, column = 0; j < n; j++) {
        for (Index i = 0, row = 0; loading[j] != 0 && i < n; i++)
            if (loading[i] != 0)
                x->values[row++ + column * x->shape.rows] = loading[i] * loading[j];
        column += loading[j] != 0;
    }
}

static bool create_optimum(const SparseComponents *components, Arena *arena, Point *point) {
    const Model *model = &components->model;
    Index n = components->loadings.shape.rows;
    *point = (Point){.variables = ARENA_NEW(arena, Value, model->variable_count),
                     .duals = ARENA_NEW(arena, Matrix, model->term_count)};
    for (Index j = 0; !arena->exhausted && j < model->variable_count; j++)
        if (matrix_create(model->variables[j].shape, arena, &point->variables[j].dense))
            set_outer_product(n, components->loadings.values + j * n, &point->variables[j].dense);
    return !arena->exhausted;
}

bool components_search(SparseComponents *components, Sequence *sequence, Arena *arena,
                       Solution *solution) {
    Shape shape = components->loadings.shape;
    Deflation d;
    if (!deflation_create(components, arena, &d))
        return false;
    sequence->planned = shape.cols + 1;
    do {
        Index j = components->searched++;
        if (!find_loading(&d, components->covariances[j].shape.rows,
                          sequence_seconds_left(sequence),
                          components->loadings.values + j * shape.rows) ||
            !adopt(components, j, &d))
            return false;
        sequence->done++;
    } while (sequence_count_step(sequence) && components->searched < shape.cols);
    arena_release(arena, d.rest.values);
    Point optimum;
    return create_optimum(components, arena, &optimum) &&
           sequence_solve(sequence, &components->model, NULL, &optimum, arena, solution);
}

bool components_adopt(SparseComponents *components, const double *loadings, Arena *arena) {
    Deflation d;
    vector_copy(components->loadings.count, loadings, components->loadings.values);
    bool adopted = deflation_create(components, arena, &d);
    for (Index j = 0; adopted && j < components->loadings.shape.cols; j++)
        adopted = adopt(components, j, &d);
    return adopted;
}
