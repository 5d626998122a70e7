#include "problem/truth.h"

#include "linalg/blas.h"
#include "linalg/compare.h"
#include "linalg/vector.h"
#include "problem/data.h"
#include "problem/factor_outputs.h"
#include "problem/refit.h"
#include "problem/spelling.h"
#include "problem/types/type.h"

#include <math.h>
#include <string.h>

typedef struct {
    Outputs matrices;
    Factors factors; /* of the first variable; sigma is NULL if they were not given */
} Truth;

static bool is_factor(const Details *details, const char *name) {
    FactorNames names = details->factor_names;
    return names.u && (strcmp(name, names.u) == 0 || strcmp(name, names.sigma) == 0 ||
                       strcmp(name, names.v) == 0);
}

/* The variables, and the outputs whose shape is known before the solve. */
static bool list_candidates(const Problem *problem, Arena *arena, Outputs *candidates) {
    Outputs all;
    if (!outputs_foresee(problem, arena, &all))
        return false;
    *candidates = (Outputs){all.items, 0};
    for (Index k = 0; k < all.count; k++)
        if (shape_size(all.items[k].matrix.shape) > 0 ||
            is_factor(problem->details, all.items[k].name))
            candidates->items[candidates->count++] = all.items[k];
    const Variable *first = &problem->model.variables[0];
    if (problem->details->factors_only)
        outputs_promise(candidates, first->name, first->shape);
    return true;
}

static bool refuse_unknown(Builder *builder, const cJSON *node, const Outputs *candidates) {
    Speller speller = {.typed = node->string};
    for (Index k = 0; k < candidates->count; k++)
        if (strncmp(candidates->items[k].name, "dual", 4) != 0)
            speller_offer(&speller, candidates->items[k].name);
    return refuse(builder->tree, node, "the result has no such variable; %s",
                  speller_advice(&speller).text);
}

static bool read_member(Builder *builder, const cJSON *object, const cJSON *node,
                        const Outputs *candidates, Outputs *matrices, Outputs *factors) {
    const char *name = node->string;
    const Matrix *wanted = outputs_find(candidates, name), *known;
    if (!wanted || strncmp(name, "dual", 4) == 0)
        return refuse_unknown(builder, node, candidates);
    bool factor = is_factor(builder->details, name);
    if (factor ? !data_read(builder, object, name, DATA_PLAIN, &known)
               : !data_read_shaped(builder, object, name, DATA_PLAIN, "the result", wanted->shape,
                                   &known))
        return false;
    outputs_add(factor ? factors : matrices, name, *known);
    return true;
}

static bool read_factors(Builder *builder, const Outputs *given, Truth *truth) {
    const Details *details = builder->details;
    const char *name = builder->problem->model.variables[0].name;
    if (given->count < 3 || outputs_find(&truth->matrices, name))
        return fail_input(builder->arena->error, "give either %s, or all of its factors %s, %s, %s",
                          name, details->factor_names.u, details->factor_names.sigma,
                          details->factor_names.v);
    return factor_outputs_gather(builder->problem, given, builder->arena, &truth->factors);
}

static bool read_truth(Builder *builder, const cJSON *object, Truth *truth) {
    Outputs candidates, factors = {(NamedMatrix[3]){{0}}, 0};
    *truth = (Truth){.matrices.items =
                         ARENA_NEW(builder->arena, NamedMatrix, cJSON_GetArraySize(object))};
    if (!truth->matrices.items || !list_candidates(builder->problem, builder->arena, &candidates))
        return false;
    for (const cJSON *node = object->child; node; node = node->next)
        if (!read_member(builder, object, node, &candidates, &truth->matrices, &factors))
            return false;
    return factors.count == 0 || read_factors(builder, &factors, truth) ||
           fail_in(builder->tree, object);
}

static void put_aside(ProblemTree *tree, const cJSON *object) {
    for (const cJSON *node = object->child; node; node = node->next)
        data_put_aside(tree, node);
}

bool truth_check(Builder *builder) {
    const cJSON *object = json_member(builder->root, "truth");
    if (!object)
        return true;
    bool read = read_truth(builder, object, &(Truth){0});
    put_aside(builder->tree, object);
    return read;
}

/* `size` is the norm of the truth. An error against a truth of 0 is not relative. */
static double root_mean_square(double relative, double size, Index entries) {
    return relative * (size > 0 ? size : 1) / sqrt((double)index_max(entries, 1));
}

static bool measure_by_panels(const Matrix *found, const Matrix *truth, Arena *arena,
                              OutputError *error) {
    double size;
    if (truth->shape.is_complex)
        return fail_input(arena->error, "the true %s is complex, but the problem is real",
                          error->name);
    if (!compare_by_panels(found, truth, arena, &error->relative, &size))
        return false;
    error->rmse = root_mean_square(error->relative, size, found->count);
    return true;
}

/* A known matrix has its like among the outputs, unless only the factors of that were written. */
static bool measure_matrix(const Problem *problem, const NamedMatrix *known, const Outputs *outputs,
                           FactorNames names, Arena *arena, OutputError *error) {
    const Matrix *found = outputs_find(outputs, known->name), *truth = &known->matrix;
    Shape shape = problem->model.variables[0].shape;
    Factors factors;
    error->name = known->name;
    if (found && (found->lazy || truth->lazy))
        return measure_by_panels(found, truth, arena, error);
    if (found)
        error->relative = compare_matrices(found, truth);
    else if (!factor_outputs_take(names, shape, outputs, arena, &factors) ||
             !compare_factors_with_matrix(&factors, truth, arena, &error->relative))
        return false;
    error->rmse =
        root_mean_square(error->relative, vector_norm(matrix_doubles(truth), truth->values),
                         found ? found->count : shape_size(truth->shape));
    return true;
}

/* The truth that other data implies may be sparse where the output is not, as for a list that
 * lacks some values. The errors are then those of the entries that it stores. */
static bool measure_implied(const Problem *problem, const Outputs *outputs, Arena *arena,
                            OutputError *error) {
    const NamedMatrix *known = &problem->details->truth;
    const Matrix *all = outputs_find(outputs, known->name), *truth = &known->matrix;
    NamedMatrix found = {known->name, *all};
    if (truth->positions && !all->positions) {
        Index parts = shape_parts(all->shape);
        found.matrix.count = truth->count;
        found.matrix.positions = truth->positions;
        if (!(found.matrix.values = arena_doubles(arena, truth->count * parts)))
            return false;
        for (Index k = 0; k < truth->count; k++)
            entry_copy(parts, all->values, truth->positions[k], found.matrix.values, k);
    }
    return measure_matrix(problem, known, &(Outputs){&found, 1}, problem->details->factor_names,
                          arena, error);
}

/* |U W'|^2 = <U'U, W'W>, for W = V diag(sigma). Neither factor need be orthonormal. */
static bool measure_size(const Factors *factors, Arena *arena, double *size) {
    Index rank = factors->rank;
    Shape shape = factors->shape, square = shape_resized(shape, rank, rank);
    Shape right = shape_resized(shape, shape.cols, rank);
    double *weighted = arena_doubles(arena, shape_doubles(right));
    double *of_u = arena_doubles(arena, shape_doubles(square));
    double *of_v = arena_doubles(arena, shape_doubles(square));
    if (arena->exhausted)
        return false;
    scale_columns(right, factors->v, factors->sigma, weighted);
    blas_gemm(TRANSPOSED, PLAIN, square, shape.rows, 1, factors->u, factors->u, 0, of_u);
    blas_gemm(TRANSPOSED, PLAIN, square, shape.cols, 1, weighted, weighted, 0, of_v);
    *size = sqrt(fmax(vector_dot(shape_doubles(square), of_u, of_v), 0));
    return true;
}

static bool measure_factors(const Problem *problem, const Factors *known, const Outputs *outputs,
                            FactorNames names, Arena *arena, OutputError *error) {
    Factors factors;
    double size;
    if (!factor_outputs_take(names, problem->model.variables[0].shape, outputs, arena, &factors) ||
        !compare_factors(&factors, known, arena, &error->relative) ||
        !measure_size(known, arena, &size))
        return false;
    error->rmse = root_mean_square(error->relative, size, shape_size(known->shape));
    return true;
}

/* The truth of NAME serves for NAME_refit too, unless that has its own. */
static bool measure_refits(const Problem *problem, const Truth *truth, const Outputs *outputs,
                           Arena *arena, Statistics *statistics) {
    const char *first = arena_format(arena, "%s_refit", problem->model.variables[0].name);
    bool has_factors = problem->details->factor_names.u && outputs_find(outputs, REFIT_FACTORS.u);
    for (Index k = 0; first && k < truth->matrices.count; k++) {
        NamedMatrix known = truth->matrices.items[k];
        if (!(known.name = arena_format(arena, "%s_refit", known.name)))
            return false;
        bool exists =
            outputs_find(outputs, known.name) || (has_factors && strcmp(known.name, first) == 0);
        if (exists && !outputs_find(&truth->matrices, known.name) &&
            !measure_matrix(problem, &known, outputs, REFIT_FACTORS, arena,
                            &statistics->errors[statistics->error_count++]))
            return false;
    }
    if (!first || !truth->factors.sigma || !has_factors || outputs_find(&truth->matrices, first))
        return first != NULL;
    OutputError *error = &statistics->errors[statistics->error_count++];
    error->name = first;
    return measure_factors(problem, &truth->factors, outputs, REFIT_FACTORS, arena, error);
}

static bool measure(const Problem *problem, const Truth *truth, const Outputs *outputs,
                    Arena *arena, Statistics *statistics) {
    const NamedMatrix *implied = &problem->details->truth;
    FactorNames names = problem->details->factor_names;
    OutputError *error = statistics->errors =
        ARENA_NEW(arena, OutputError, 2 * truth->matrices.count + 3);
    if (!error)
        return false;
    error->name = problem->model.variables[0].name;
    if (truth->factors.sigma &&
        !measure_factors(problem, &truth->factors, outputs, names, arena, error++))
        return false;
    for (Index k = 0; k < truth->matrices.count; k++)
        if (!measure_matrix(problem, &truth->matrices.items[k], outputs, names, arena, error++))
            return false;
    if (implied->name && !outputs_find(&truth->matrices, implied->name) &&
        !measure_implied(problem, outputs, arena, error++))
        return false;
    statistics->error_count = error - statistics->errors;
    return measure_refits(problem, truth, outputs, arena, statistics);
}

static bool demote_to_warning(Error *error, Warnings *warnings) {
    if (error->kind != ERROR_INPUT)
        return false;
    Error cause = *error;
    *error = (Error){0};
    return warnings_add(warnings, "no errors were measured: %s", cause.message);
}

bool truth_measure(Problem *problem, const Outputs *outputs, Arena *arena, Statistics *statistics) {
    ProblemTree *tree = problem->details->tree;
    const cJSON *object = json_member(tree->root, "truth");
    if (!object)
        return measure(problem, &(Truth){0}, outputs, arena, statistics);
    Builder builder = {
        .tree = tree, .arena = arena, .problem = problem, .details = problem->details};
    Truth truth;
    bool done = read_truth(&builder, object, &truth)
                    ? measure(problem, &truth, outputs, arena, statistics)
                    : demote_to_warning(arena->error, &problem->warnings);
    put_aside(tree, object);
    return done;
}
