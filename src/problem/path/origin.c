#include "problem/path/origin.h"

#include "linalg/lanczos.h"
#include "linalg/vector.h"
#include "model/linear_map.h"

#include <math.h>

static const LanczosGoal TO_ROUNDING = {.max_steps = 500, .risk = 1e-3, .width = 1e-9};

bool origin_create_point(const Problem *problem, Arena *arena, Point *point) {
    const Model *model = &problem->model;
    Index residual = problem->details->residual_term;
    const Term *term = &model->terms[residual];
    *point = (Point){.variables = ARENA_NEW(arena, Value, model->variable_count),
                     .duals = ARENA_NEW(arena, Matrix, model->term_count)};
    const double *data = matrix_entries(term->minus, shape_size(term->of->shape), arena);
    if (arena->exhausted || !matrix_create(term->of->shape, arena, &point->duals[residual]))
        return false;
    vector_scale(shape_doubles(term->of->shape), -1, data, point->duals[residual].values);
    if (problem->details->path->kind->is_low_rank)
        factors_create(model->variables[0].shape, 0, arena, &point->variables[0].factors);
    for (Index j = problem->explanation.factored; j < model->variable_count; j++)
        matrix_create(model->variables[j].shape, arena, &point->variables[j].dense);
    return !arena->exhausted;
}

double **origin_gradient(const Problem *problem, const Point *point, Arena *arena) {
    const Model *model = &problem->model;
    Index residual = problem->details->residual_term;
    const LinearMap *map = linear_map_create(model->terms[residual].of, arena);
    double **gradient = ARENA_NEW(arena, double *, model->variable_count);
    for (Index j = 0; gradient && j < model->variable_count; j++)
        gradient[j] = arena_doubles(arena, shape_doubles(model->variables[j].shape));
    if (!map || arena->exhausted)
        return NULL;
    linear_map_add_adjoint(map, point->duals[residual].values, gradient);
    return gradient;
}

typedef struct {
    const Operator *op;
    double *image;
} Normal;

static void apply_normal(void *context, const double *in, double *out) {
    const Normal *normal = context;
    const Operator *op = normal->op;
    op->kind->apply(op, in, normal->image);
    vector_fill(shape_doubles(op->input), 0, out);
    op->kind->add_adjoint(op, normal->image, out);
}

bool origin_spectral_norm(const Problem *problem, const Matrix *matrix, Arena *arena,
                          double *norm) {
    Arena scratch = arena_create(arena->error);
    Shape input = shape_resized(matrix->shape, matrix->shape.cols, 1);
    Normal normal = {operator_create(&OP_MATRIX, input, (OperatorArgs){.matrix = matrix}, &scratch),
                     arena_doubles(&scratch, matrix->shape.rows * shape_parts(input))};
    SymmetricAction action = {shape_doubles(input), apply_normal, &normal};
    Bracket square = {0};
    bool found =
        normal.op && normal.image &&
        lanczos_bracket(&action, TO_ROUNDING, &(Random){problem->settings.seed}, &scratch, &square);
    arena_free(&scratch);
    *norm = sqrt(fmax(square.lower, 0));
    return found;
}

static double largest_modulus(const Matrix *matrix) {
    double largest = 0;
    for (Index k = 0, parts = shape_parts(matrix->shape); k < matrix->count; k++) {
        const double *entry = matrix->values + k * parts;
        largest = greater(largest, parts == 1 ? fabs(*entry) : hypot(entry[0], entry[1]));
    }
    return largest;
}

/* Term j is a norm of variable j: the nuclear norm, then perhaps an l1 norm. */
static bool find_origin(Course *course, Arena *arena, Origin *origin) {
    const Problem *problem = course->problem;
    const Model *model = &problem->model;
    if (!origin_create_point(problem, arena, &origin->point))
        return false;
    Arena scratch = arena_create(arena->error);
    double **gradient = origin_gradient(problem, &origin->point, &scratch);
    bool found = gradient != NULL;
    for (Index j = 0; found && j < model->variable_count; j++) {
        Matrix pull = matrix_view(model->variables[j].shape, gradient[j]);
        double norm = j == 0 ? 0 : largest_modulus(&pull);
        found = j > 0 || origin_spectral_norm(problem, &pull, &scratch, &norm);
        origin->penalty = fmax(origin->penalty, norm / model->terms[j].function.weight);
    }
    arena_free(&scratch);
    return found;
}

const PathKind PATH_OF_LOW_RANK = {
    .default_count = LOW_RANK_PATH_COUNT, .is_low_rank = true, .find_origin = find_origin};
