#include "problem/problem.h"

#include "base/machine.h"
#include "problem/alignment.h"
#include "problem/data.h"
#include "problem/legends.h"
#include "problem/observed.h"
#include "problem/path.h"
#include "problem/shares.h"
#include "problem/solver_keys.h"
#include "problem/truth.h"
#include "problem/types/type.h"

#include <math.h>

/* A named type has at most this many. */
enum { NAMED_VARIABLES = 2 };

static double bytes_of_data(const ProblemTree *tree) {
    double bytes = 0;
    for (const DataFile *file = tree->files; file; file = file->next) {
        const Matrix *matrix = &file->array.matrix;
        size_t entry = sizeof(double) + (matrix->positions ? sizeof(Index) : 0);
        bytes += matrix->lazy ? 0 : (double)matrix->count * (double)entry;
    }
    return bytes;
}

/* A lone variable that is solved as factors is formed for the result, and once more as `filled`. */
static double bytes_of_expansion(const Problem *problem) {
    Shape shape = problem->model.variables[0].shape;
    bool expands = problem->explanation.factored && problem->model.variable_count == 1 &&
                   !too_large_to_write(shape);
    return expands ? 2 * sizeof(double) * (double)shape_doubles(shape) : 0;
}

bool problem_explain(Problem *problem, bool closely, Arena *arena) {
    if (!driver_explain(problem, closely, arena))
        return false;
    const ProblemType *type = problem->details->type;
    double bytes = fmax(problem->explanation.bytes, bytes_of_expansion(problem));
    problem->explanation.bytes =
        (type->bytes ? type->bytes(problem, bytes) : bytes) + path_bytes(problem);
    return true;
}

bool problem_lead_plan(Problem *problem, const char *line, Arena *arena) {
    Explanation *plan = &problem->explanation;
    const char **lines = ARENA_NEW(arena, const char *, plan->line_count + 1);
    if (!lines || !line)
        return false;
    lines[0] = line;
    for (Index k = 0; k < plan->line_count; k++)
        lines[k + 1] = plan->lines[k];
    plan->lines = lines;
    plan->line_count++;
    return true;
}

static bool check_memory(const Builder *builder) {
    Problem *problem = builder->problem;
    if (!problem_explain(problem, false, builder->arena))
        return false;
    return machine_can_hold(problem->explanation.bytes + bytes_of_data(builder->tree),
                            "the problem", builder->arena->error);
}

/* dual for a named type's residual; else dual_psd, dual_l1, dual_l1_2, ... */
static const char *dual_name(const Problem *problem, Index term, Arena *arena) {
    if (term == problem->details->residual_term)
        return "dual";
    const Term *terms = problem->model.terms;
    const FunctionKind *kind = terms[term].function.kind;
    Index ordinal = 1;
    for (Index i = 0; i < term; i++)
        ordinal += terms[i].function.kind == kind;
    return ordinal == 1 ? arena_format(arena, "dual_%s", kind->name)
                        : arena_format(arena, "dual_%s_%" PRI_INDEX, kind->name, ordinal);
}

static bool name_outputs(const Problem *problem, Arena *arena) {
    Details *details = problem->details;
    const Variable *first = &problem->model.variables[0];
    if (problem->explanation.factored && too_large_to_write(first->shape) &&
        !details->factor_names.u) {
        details->factors_only = true;
        details->factor_names = (FactorNames){arena_format(arena, "%s_U", first->name),
                                              arena_format(arena, "%s_sigma", first->name),
                                              arena_format(arena, "%s_V", first->name)};
    }
    details->dual_names = ARENA_NEW(arena, const char *, problem->model.term_count);
    for (Index i = 0; details->dual_names && i < problem->model.term_count; i++)
        details->dual_names[i] = dual_name(problem, i, arena);
    return !arena->exhausted;
}

static bool warn_of_gaps(const Builder *builder) {
    Problem *problem = builder->problem;
    Legend legend = legend_assigned(builder->details, problem->model.variables[0].name);
    return entries_warn_of_gaps(builder->observed, legend,
                                builder->has_offsets ? "the offsets" : "0", builder->arena,
                                &problem->warnings);
}

/* Until its memory is checked, a problem costs no more than its data did. */
static bool build(Builder *builder) {
    Problem *problem = builder->problem;
    return builder->details->type->build(builder) && check_memory(builder) &&
           name_outputs(problem, builder->arena) && truth_check(builder) &&
           alignment_warn(builder) &&
           solver_warn_of_unused(&problem->settings, &problem->warnings) &&
           (!builder->observed || warn_of_gaps(builder));
}

bool problem_load(const Document *document, Index step, Arena *arena, Problem *problem) {
    ProblemTree *tree = document->tree;
    if (!document_select(document, step, arena))
        return false;
    *problem = (Problem){.origin = document->origin,
                         .name = document->name,
                         .type = document->type,
                         .settings = solver_read(tree),
                         .warnings.arena = arena,
                         .details = ARENA_NEW(arena, Details, 1)};
    Index declared = cJSON_GetArraySize(json_member(tree->root, "variables"));
    Builder builder = {.tree = tree,
                       .root = tree->root,
                       .arena = arena,
                       .problem = problem,
                       .details = problem->details,
                       .variables = ARENA_NEW(arena, const Expr *, declared + NAMED_VARIABLES)};
    if (!builder.details || !builder.variables)
        return false;
    *builder.details =
        (Details){.tree = tree, .type = tree->type, .residual_term = -1, .unchecked.arena = arena};
    return build(&builder) || fail_at(arena->error, "%s", problem->origin);
}

/* A term of weight 0 may be left out, and then the terms of the two models do not pair off. */
bool problem_carry_over(const Problem *problem, const Model *earlier, const Point *point,
                        Arena *arena, Point *start) {
    const Model *model = &problem->model;
    *start = (Point){.variables = ARENA_NEW(arena, Value, model->variable_count),
                     .duals = ARENA_NEW(arena, Matrix, model->term_count),
                     .lambda = point->lambda};
    if (!start->variables || !start->duals)
        return false;
    for (Index j = 0; j < index_min(model->variable_count, earlier->variable_count); j++)
        if (shape_equal(earlier->variables[j].shape, model->variables[j].shape))
            start->variables[j] = point->variables[j];
    for (Index i = 0; earlier->term_count == model->term_count && i < model->term_count; i++)
        if (shape_equal(point->duals[i].shape, shares_dual_shape(&model->terms[i])))
            start->duals[i] = point->duals[i];
    return true;
}
