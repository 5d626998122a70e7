/* What the summary says of an answer beyond its certificate. */
#include "linalg/lazy.h"
#include "problem/truth.h"
#include "problem/types/type.h"

#include <string.h>

static Index count_in(Index count, Index parts, const double *values) {
    Index nonzeros = 0;
    for (Index k = 0; k < count; k++)
        nonzeros += !entry_is_zero(parts, values, k);
    return nonzeros;
}

Index count_nonzeros(const Matrix *matrix) {
    return matrix->lazy ? matrix->lazy->nonzeros
                        : count_in(matrix->count, shape_parts(matrix->shape), matrix->values);
}

/* Nobody has counted those of a result that stays in its file. */
static bool count_in_file(const Matrix *matrix, Arena *arena, Index *nonzeros) {
    Pieces pieces = pieces_of(matrix, window_of_all(matrix->shape), arena);
    for (*nonzeros = 0; pieces_next(&pieces);)
        *nonzeros += count_in(shape_size(pieces.piece.shape), 1, pieces.values);
    return !pieces.failed;
}

static Index find_rank(const Problem *problem, const Point *point, const Outputs *outputs) {
    const Details *details = problem->details;
    if (details->type->extras && details->type->extras->rank)
        return details->type->extras->rank(problem, outputs);
    if (details->factor_names.sigma)
        return outputs_find(outputs, details->factor_names.sigma)->count;
    for (Index j = 0; j < problem->model.variable_count; j++)
        if (point->variables[j].factors.sigma)
            return point->variables[j].factors.rank;
    return -1;
}

/* The variable that a term makes sparse, or -1. */
static Index sparse_variable(const Term *term) {
    const FunctionKind *kind = term->function.kind;
    const Expr *expr = term->of;
    while (expr->kind == EXPR_OPERATOR && (expr->op->kind == &OP_SCALE || expr->op->is_identity))
        expr = expr->inputs[0];
    bool promotes_zeros = kind == &FN_L1 || kind == &FN_GROUPS || kind == &FN_L21;
    return promotes_zeros && !term->minus && expr->kind == EXPR_VARIABLE ? expr->variable : -1;
}

static bool find_nonzeros(const Model *model, const Point *point, Arena *arena, Index *nonzeros) {
    *nonzeros = -1;
    for (Index i = 0; *nonzeros < 0 && i < model->term_count; i++) {
        Index j = sparse_variable(&model->terms[i]);
        const Matrix *values = j >= 0 ? &point->variables[j].dense : NULL;
        if (values && origin_of(values))
            return count_in_file(values, arena, nonzeros);
        if (values && matrix_exists(values))
            *nonzeros = count_nonzeros(values);
    }
    return true;
}

static bool is_zero(const Value *value) {
    return matrix_exists(&value->dense) ? count_nonzeros(&value->dense) == 0
                                        : value->factors.rank == 0;
}

static bool has_data(const Model *model) {
    for (Index i = 0; i < model->term_count; i++)
        if (model->terms[i].minus && count_nonzeros(model->terms[i].minus) > 0)
            return true;
    return false;
}

/* Why variable j is zero, and the cure; or NULL if that is nothing odd. */
static const char *cause_of_zero(const Details *details, Index j) {
    if (j == 0 && json_member(json_member(details->tree->root, "path"), "folds"))
        return "no smaller penalty predicts the held-out data better";
    return j < COUNT_OF(details->type->if_zero) ? details->type->if_zero[j] : NULL;
}

static bool warn_of_zeros(Problem *problem, const Point *point) {
    const Model *model = &problem->model;
    const Details *details = problem->details;
    Index zeros = 0, last = NONE;
    for (Index j = 0; j < model->variable_count; j++)
        if (is_zero(&point->variables[j])) {
            zeros++;
            last = cause_of_zero(details, j) ? j : last;
        }
    const char *cause = cause_of_zero(details, 0);
    if (zeros == model->variable_count)
        return warnings_add(&problem->warnings, "the answer is all zero: %s",
                            !cause            ? "check the weights, and the data in minus"
                            : has_data(model) ? cause
                                              : "so is the data");
    return last == NONE || warnings_add(&problem->warnings, "%s is zero: %s",
                                        model->variables[last].name, cause_of_zero(details, last));
}

/* Measured data seldom meets equations exactly. */
static bool advise_a_fit(Problem *problem) {
    const Details *details = problem->details;
    Index term = details->residual_term;
    return term < 0 || problem->model.terms[term].function.kind != &SET_ZERO ||
           warnings_add(
               &problem->warnings, "nothing fits the data exactly; give delta or penalty%s",
               details->type == &TYPE_BP ? ", or \"path\": {\"folds\": 10} to choose one" : "");
}

double figures_find(const Figures *figures, const char *name) {
    for (Index k = 0; k < figures->count; k++)
        if (strcmp(figures->items[k].name, name) == 0)
            return figures->items[k].value;
    return NAN;
}

/* Where the type gives a count as a figure of its own, that one holds. */
static void take_count(Figures *figures, const char *name, Index *count) {
    Index kept = 0;
    for (Index k = 0; k < figures->count; k++)
        if (strcmp(figures->items[k].name, name) == 0)
            *count = (Index)figures->items[k].value;
        else
            figures->items[kept++] = figures->items[k];
    figures->count = kept;
}

bool outputs_measure(Problem *problem, const Point *point, const Outputs *outputs, Arena *arena,
                     Statistics *statistics) {
    const Details *details = problem->details;
    Figures *figures = &statistics->figures;
    *statistics = (Statistics){.rank = find_rank(problem, point, outputs)};
    if (details->penalty)
        figures_add(figures, "penalty", *details->penalty);
    if (!find_nonzeros(&problem->model, point, arena, &statistics->nonzeros) ||
        (details->type->assess && !details->type->assess(problem, outputs, arena, figures)))
        return false;
    take_count(figures, "rank", &statistics->rank);
    take_count(figures, "nonzeros", &statistics->nonzeros);
    return truth_measure(problem, outputs, arena, statistics);
}

bool outputs_assess(Problem *problem, const Solution *solution, const Outputs *outputs,
                    Arena *arena, Statistics *statistics) {
    const Point *point = &solution->point;
    const ProblemType *type = problem->details->type;
    return outputs_measure(problem, point, outputs, arena, statistics) &&
           (!type->advise || type->advise(problem, solution, statistics, arena)) &&
           (solution->status != STATUS_INFEASIBLE || advise_a_fit(problem)) &&
           (solution->status != STATUS_OPTIMAL || warn_of_zeros(problem, point));
}
