#include "fit/path/origin.h"

#include "linalg/lanczos.h"
#include "linalg/vector.h"
#include "model/linear_map.h"

#include <math.h>

static const LanczosGoal TO_ROUNDING = {.max_steps = 500, .risk = 1e-3, .width = 1e-9};

bool origin_create(PenaltyPath *path, Arena *arena) {
    Point *point = &path->origin;
    const Model *model = &path->whole.model;
    Index residual = path->residual_term;
    const Term *term = &model->terms[residual];
    *point = (Point){.variables = ARENA_NEW(arena, Value, model->variable_count),
                     .duals = ARENA_NEW(arena, Matrix, model->term_count)};
    const double *data = matrix_entries(term->minus, shape_size(term->of->shape), arena);
    if (arena->exhausted || !matrix_create(term->of->shape, arena, &point->duals[residual]))
        return false;
    vector_scale(shape_doubles(term->of->shape), -1, data, point->duals[residual].values);
    if (path->kind->is_low_rank)
        factors_create(model->variables[0].shape, 0, arena, &point->variables[0].factors);
    for (Index j = path->is_factored; j < model->variable_count; j++)
        matrix_create(model->variables[j].shape, arena, &point->variables[j].dense);
    return !arena->exhausted;
}

double **origin_gradient(const PenaltyPath *path, Arena *arena) {
    const Model *model = &path->whole.model;
    Index residual = path->residual_term;
    const LinearMap *map = linear_map_create(model->terms[residual].of, arena);
    double **gradient = ARENA_NEW(arena, double *, model->variable_count);
    for (Index j = 0; gradient && j < model->variable_count; j++)
        gradient[j] = arena_doubles(arena, shape_doubles(model->variables[j].shape));
    if (!map || arena->exhausted)
        return NULL;
    linear_map_add_adjoint(map, path->origin.duals[residual].values, gradient);
    return gradient;
}

typedef struct {
    const Operator *op;
    double *image;
} NormalOperator;

static void apply_normal(void *context, const double *in, double *out) {
    const NormalOperator *normal = context;
    const Operator *op = normal->op;
    op->kind->apply(op, in, normal->image);
    vector_fill(shape_doubles(op->input), 0, out);
    op->kind->add_adjoint(op, normal->image, out);
}

bool origin_spectral_norm(const Matrix *matrix, uint64_t seed, Arena *arena, double *norm) {
    Arena scratch = arena_create(arena->error);
    Shape input = shape_resized(matrix->shape, matrix->shape.cols, 1);
    NormalOperator normal = {
        operator_create(&OP_MATRIX, input, (OperatorArgs){.matrix = matrix}, &scratch),
        arena_doubles(&scratch, matrix->shape.rows * shape_parts(input))};
    SymmetricAction action = {shape_doubles(input), apply_normal, &normal};
    Bracket square = {0};
    bool found = normal.op && normal.image &&
                 lanczos_bracket(&action, TO_ROUNDING, &(Random){seed}, &scratch, &square);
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
static bool find_origin(PenaltyPath *path, Sequence *sequence, Arena *arena, double *penalty) {
    const Model *model = &path->whole.model;
    if (!origin_create(path, arena))
        return false;
    Arena scratch = arena_create(arena->error);
    double **gradient = origin_gradient(path, &scratch);
    bool found = gradient != NULL;
    for (Index j = 0; found && j < model->variable_count; j++) {
        Matrix correlation = matrix_view(model->variables[j].shape, gradient[j]);
        double norm = j == 0 ? 0 : largest_modulus(&correlation);
        found =
            j > 0 || origin_spectral_norm(&correlation, sequence->settings->seed, &scratch, &norm);
        *penalty = fmax(*penalty, norm / model->terms[j].function.weight);
    }
    arena_free(&scratch);
    return found;
}

const PathKind PATH_OF_LOW_RANK = {
    .default_count = LOW_RANK_PATH_COUNT, .is_low_rank = true, .find_origin = find_origin};
