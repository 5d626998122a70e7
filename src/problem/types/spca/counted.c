#include "problem/types/spca/counted.h"

#include "linalg/blas.h"
#include "linalg/vector.h"
#include "problem/course.h"
#include "problem/stored.h"
#include "problem/types/spca/loadings.h"
#include "problem/types/spca/search.h"

#include <math.h>

typedef struct {
    const Matrix *sigma;
    Matrix loadings;     /* a column a component */
    Matrix *covariances; /* each one's C, padded with zeros; in shares of the total variance */
    Point optimum;
    bool are_best; /* each loading is within its count, and the best on its support */
} Counted;

/* What the components so far leave of Sigma: the Schur complement, in shares. */
typedef struct {
    Matrix rest;
    Index *support;
    double *vectors, *values; /* of C, ascending */
    Workspace workspace;
} Deflation;

static bool deflation_create(const Problem *problem, Arena *arena, Deflation *d) {
    const Matrix *sigma = ((const Counted *)problem->details->state)->sigma;
    Index n = sigma->shape.rows, most = 0;
    for (Index j = 0; j < problem->model.variable_count; j++)
        most = index_max(most, problem->model.variables[j].shape.rows);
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
static bool adopt(Counted *counted, Index j, Deflation *d) {
    Index n = counted->sigma->shape.rows, room = counted->covariances[j].shape.rows, size = 0;
    const double *loading = counted->loadings.values + j * n;
    for (Index i = 0; i < n; i++)
        if (loading[i] != 0)
            d->support[size++] = i;
    counted->are_best &= size <= room;
    size = index_min(size, room);
    if (!decompose_on_support(d, size))
        return false;
    set_covariance(d, size, &counted->covariances[j]);
    for (Index b = 0; b < size; b++)
        for (Index a = 0; a < size; a++)
            counted->optimum.variables[j].dense.values[a + b * room] =
                loading[d->support[a]] * loading[d->support[b]];
    double best = size > 0 ? d->values[size - 1] : 0;
    counted->are_best &= fabs(deflate(d, loading) - best) <= ROUNDING &&
                         (size == 0 || fabs(vector_norm(n, loading) - 1) <= ROUNDING);
    return true;
}

/* It stays 0 if no variance is left. */
static bool find_loading(Deflation *d, Index size, double *loading) {
    if (!search_support(&d->rest, size, d->workspace.arena->error, d->support) ||
        !decompose_on_support(d, size))
        return false;
    for (Index a = 0; d->values[size - 1] > NO_VARIANCE && a < size; a++)
        loading[d->support[a]] = d->vectors[a + (size - 1) * size];
    loading_tidy(d->rest.shape.rows, loading);
    return true;
}

static bool prepare(const Problem *problem, Arena *arena, Deflation *d) {
    Counted *counted = problem->details->state;
    const Model *model = &problem->model;
    counted->optimum = (Point){.variables = ARENA_NEW(arena, Value, model->variable_count),
                               .duals = ARENA_NEW(arena, Matrix, model->term_count)};
    for (Index j = 0; !arena->exhausted && j < model->variable_count; j++)
        matrix_create(model->variables[j].shape, arena, &counted->optimum.variables[j].dense);
    return !arena->exhausted && deflation_create(problem, arena, d);
}

/* The search needs no start. Components that a limit leaves out are 0. */
static bool solve(Course *course, const Start *start, Arena *arena, Solution *solution) {
    (void)start;
    Problem *problem = course->problem;
    Counted *counted = problem->details->state;
    Shape shape = counted->loadings.shape;
    Deflation d;
    if (!prepare(problem, arena, &d))
        return false;
    course->sequence->planned = shape.cols + 1;
    for (Index j = 0; j < shape.cols && (j == 0 || course_goes_on(course)); j++) {
        if (!find_loading(&d, counted->covariances[j].shape.rows,
                          counted->loadings.values + j * shape.rows) ||
            !adopt(counted, j, &d))
            return false;
        course_count_own_step(course);
    }
    arena_release(arena, d.rest.values);
    return course_solve(course, &problem->model, NULL, &counted->optimum, arena, solution);
}

static bool recall(Problem *problem, const StoredResult *result, Arena *arena) {
    Counted *counted = problem->details->state;
    NamedMatrix loadings = {"loadings", counted->loadings};
    Outputs stored = {&loadings, 1};
    Deflation d;
    if (!stored_read(result->folder, arena, &stored) || !prepare(problem, arena, &d))
        return false;
    const Matrix *found = &loadings.matrix;
    if (stored.count == 0 || !shape_equal(found->shape, counted->loadings.shape) ||
        !isfinite(vector_abs_sum(found->count, found->values)))
        return fail_input(arena->error, "%s holds no loadings of this problem; solve it again",
                          result->folder);
    vector_copy(found->count, found->values, counted->loadings.values);
    for (Index j = 0; j < found->shape.cols; j++)
        if (!adopt(counted, j, &d))
            return false;
    return true;
}

static void foresee(const Problem *problem, Outputs *outputs) {
    const Counted *counted = problem->details->state;
    outputs_promise(outputs, "loadings", counted->loadings.shape);
    outputs_promise(outputs, "explained", (Shape){counted->loadings.shape.cols, 1});
    if (!too_large_to_write(counted->sigma->shape))
        outputs_promise(outputs, "X", counted->sigma->shape);
}

/* X is the sum of v v' times the variance that v explains. */
static bool create(const Problem *problem, const Point *point, Arena *arena, Outputs *outputs) {
    (void)point;
    const Counted *counted = problem->details->state;
    const Matrix *sigma = counted->sigma, *loadings = &counted->loadings;
    Matrix explained, x;
    if (!loadings_explain(sigma, loadings, arena, &explained))
        return false;
    outputs_add(outputs, "loadings", *loadings);
    outputs_add(outputs, "explained", explained);
    if (too_large_to_write(sigma->shape))
        return true;
    Factors parts = {sigma->shape, explained.count, loadings->values, explained.values,
                     loadings->values};
    if (!factors_expand(&parts, arena, &x))
        return false;
    vector_scale(x.count, total_variance(sigma), x.values, x.values);
    outputs_add(outputs, "X", x);
    return true;
}

static bool check(const Problem *problem, const Point *point, const Outputs *stored, Arena *arena,
                  const char **wrong) {
    const Counted *counted = problem->details->state;
    if (!counted->are_best)
        *wrong = "loadings";
    return *wrong || extras_check_by_creating(create, problem, point, stored, arena, wrong);
}

static bool assess(Problem *problem, const Outputs *outputs, Arena *arena, Figures *figures) {
    (void)arena;
    const Matrix *loadings = outputs_find(outputs, "loadings");
    Index nonzeros = 0, rank = 0;
    for (Index k = 0; k < loadings->count; k++)
        if (loadings->values[k] != 0) {
            nonzeros++;
            rank = k / loadings->shape.rows + 1;
        }
    figures_add(figures, "rank", (double)rank);
    figures_add(figures, "nonzeros", (double)nonzeros);
    return rank == loadings->shape.cols || rank == 0 || problem->solves.done <= rank + 1 ||
           warnings_add(&problem->warnings,
                        "%" PRI_INDEX " components explain all of Sigma, so the others are 0",
                        rank);
}

static bool read_counts(Builder *builder, Index n, Index *components) {
    const cJSON *node = json_member(builder->root, "components");
    const cJSON *nonzeros = json_member(builder->root, "nonzeros");
    Index listed = cJSON_GetArraySize(nonzeros);
    *components = json_index(builder->root, "components", index_max(listed, 1));
    if (!nonzeros)
        return refuse(builder->tree, node, "needs \"nonzeros\", the most that each may have");
    if (listed > 1 && listed != *components)
        return refuse(builder->tree, nonzeros,
                      "has %" PRI_INDEX " numbers for %" PRI_INDEX
                      " components; give one number, or one for each",
                      listed, *components);
    return *components <= n ||
           refuse(builder->tree, node ? node : nonzeros,
                  "asks for %" PRI_INDEX " components, but Sigma has only %" PRI_INDEX " rows",
                  *components, n);
}

static bool add_component(Builder *builder, Index j, Index size, Matrix *covariance) {
    Arena *arena = builder->arena;
    Model *model = &builder->problem->model;
    const char *name = arena_format(arena, "X%" PRI_INDEX, j + 1);
    const Expr *x = name ? model_add_variable(model, name, (Shape){size, size}, arena) : NULL;
    FunctionSpec variance = {.kind = &FN_LINEAR, .weight = -1, .coefficients = covariance};
    FunctionSpec ball = {.kind = &SET_BALL, .norm = &FN_NUCLEAR, .radius = 1};
    return x && matrix_create(x->shape, arena, covariance) &&
           model_add_term(model, (Term){variance, x, NULL}, arena) &&
           model_add_term(model, (Term){ball, x, NULL}, arena);
}

static const ProblemType TYPE_COUNTED = {
    .extras = &(const Extras){.foresee = foresee, .create = create, .check = check},
    .assess = assess,
    .if_zero = {"Sigma has no variance"}};

bool counted_build(Builder *builder, const Matrix *sigma) {
    static const Steering STEERING = {.solve = solve, .recall = recall};
    Index n = sigma->shape.rows, components;
    Counted *counted = builder->details->state = ARENA_NEW(builder->arena, Counted, 1);
    if (!counted || !read_counts(builder, n, &components))
        return false;
    builder->details->type = &TYPE_COUNTED;
    builder->details->steering = &STEERING;
    *counted = (Counted){.sigma = sigma,
                         .covariances = ARENA_NEW(builder->arena, Matrix, components),
                         .are_best = true};
    const cJSON *nonzeros = json_member(builder->root, "nonzeros");
    const cJSON *count = nonzeros->child ? nonzeros->child : nonzeros;
    for (Index j = 0; counted->covariances && j < components; j++) {
        if (!add_component(builder, j, index_min((Index)count->valuedouble, n),
                           &counted->covariances[j]))
            return false;
        count = nonzeros->child && count->next ? count->next : count;
    }
    return counted->covariances &&
           matrix_create((Shape){n, components}, builder->arena, &counted->loadings);
}
