#include "problem/legends.h"

#include "problem/data.h"

#include <string.h>

struct NamedLegend {
    NamedLegend *older;
    const char *output;
    Legend legend;
};

Legend legend_of_key(const Builder *builder, const char *key) {
    const DataFile *file = data_file_of(builder->tree, json_member(builder->root, key));
    return file ? file->array.legend : (Legend){0};
}

bool legend_assign(Builder *builder, const char *output, Legend legend) {
    NamedLegend *named = ARENA_NEW(builder->arena, NamedLegend, 1);
    if (!named)
        return false;
    *named = (NamedLegend){builder->details->legends, output, legend};
    builder->details->legends = named;
    return true;
}

Legend legend_assigned(const Details *details, const char *output) {
    for (const NamedLegend *named = details->legends; named; named = named->older)
        if (strcmp(named->output, output) == 0)
            return named->legend;
    return (Legend){0};
}

/* The legends of the variables, as they spread over the graph from the data in it. */
typedef struct {
    const ProblemTree *tree;
    Legend *variables;
} Flow;

/* Of a matrix that holds a file's own entries, in a place of this shape. A row may serve as a
 * column. */
static Legend of_data(const Flow *flow, const Matrix *matrix, Shape shape) {
    for (const DataFile *file = flow->tree->files; matrix && file; file = file->next)
        if (file->array.matrix.values == matrix->values)
            return legend_fitted(shape_equal(file->array.matrix.shape, shape)
                                     ? file->array.legend
                                     : legend_transposed(file->array.legend),
                                 shape);
    return (Legend){0};
}

static Legend of_factor(const Flow *flow, const Matrix *matrix) {
    return matrix ? of_data(flow, matrix, matrix->shape) : (Legend){0};
}

/* The legend on one side of an operator, given that on the other. */
static Legend pass(const Flow *flow, const Operator *op, bool outwards, Legend given) {
    const OperatorArgs *args = &op->args;
    if (op->kind == &OP_SCALE)
        return legend_merged(given, of_data(flow, args->matrix, op->input));
    if (op->kind == &OP_TRANSPOSE)
        return legend_transposed(given);
    if (op->kind == &OP_MATRIX) {
        Legend a = of_factor(flow, args->matrix);
        return outwards ? (Legend){a.rows, NULL, a.frame, a.bits, a.color}
                        : (Legend){.rows = a.columns};
    }
    if (op->kind != &OP_MULTIPLY)
        return (Legend){0};
    Legend left = of_factor(flow, args->left), right = of_factor(flow, args->right);
    return (Legend){.rows = !args->left ? given.rows
                            : outwards  ? left.rows
                                        : left.columns,
                    .columns = !args->right ? given.columns
                               : outwards   ? right.columns
                                            : right.rows};
}

static Legend flow_out(const Flow *flow, const Expr *expr) {
    Legend legend = {0};
    if (expr->kind == EXPR_VARIABLE)
        legend = flow->variables[expr->variable];
    if (expr->kind == EXPR_OPERATOR)
        legend = pass(flow, expr->op, true, flow_out(flow, expr->inputs[0]));
    for (Index k = 0; expr->kind == EXPR_SUM && k < expr->input_count; k++)
        legend = legend_merged(legend, flow_out(flow, expr->inputs[k]));
    return legend_fitted(legend, expr->shape);
}

static void flow_in(const Flow *flow, const Expr *expr, Legend legend) {
    legend = legend_fitted(legend, expr->shape);
    if (expr->kind == EXPR_VARIABLE)
        flow->variables[expr->variable] = legend_merged(flow->variables[expr->variable], legend);
    if (expr->kind == EXPR_OPERATOR)
        flow_in(flow, expr->inputs[0], pass(flow, expr->op, false, legend));
    for (Index k = 0; expr->kind == EXPR_SUM && k < expr->input_count; k++)
        flow_in(flow, expr->inputs[k], legend);
}

static Legend of_term(const Flow *flow, const Term *term) {
    const FunctionSpec *f = &term->function;
    const Matrix *data[] = {term->minus, f->coefficients, f->lower, f->upper};
    Legend legend = {0};
    for (Index k = 0; k < COUNT_OF(data); k++)
        legend = legend_merged(legend, of_data(flow, data[k], term->of->shape));
    return legend_merged(legend, flow_out(flow, term->of));
}

static Legend inferred(const Problem *problem, const Flow *flow, const char *output) {
    const Model *model = &problem->model;
    FactorNames factors = problem->details->factor_names;
    Legend whole = flow->variables[0];
    if (factors.u && strcmp(output, factors.u) == 0)
        return (Legend){.rows = whole.rows, .frame = whole.frame, .color = whole.color};
    if (factors.u && strcmp(output, factors.v) == 0)
        return (Legend){.rows = whole.columns};
    for (Index j = 0; j < model->variable_count; j++)
        if (strcmp(output, model->variables[j].name) == 0)
            return flow->variables[j];
    for (Index i = 0; i < model->term_count; i++)
        if (strcmp(output, problem->details->dual_names[i]) == 0)
            return of_term(flow, &model->terms[i]);
    return (Legend){0};
}

static bool data_has_legends(const ProblemTree *tree) {
    for (const DataFile *file = tree->files; file; file = file->next)
        if (!legend_is_blank(file->array.legend))
            return true;
    return false;
}

bool legends_attach(const Problem *problem, Arena *arena, Outputs *outputs) {
    enum { ROUNDS = 2 }; /* the second reaches variables that only others tie to the data */
    const Model *model = &problem->model;
    const Details *details = problem->details;
    Flow flow = {details->tree, ARENA_NEW(arena, Legend, model->variable_count)};
    Legend *legends = ARENA_NEW(arena, Legend, outputs->count);
    if (!flow.variables || !legends)
        return false;
    bool flows = data_has_legends(details->tree);
    for (Index j = 0; j < model->variable_count; j++)
        flow.variables[j] = legend_assigned(details, model->variables[j].name);
    for (int round = 0; flows && round < ROUNDS; round++)
        for (Index i = 0; i < model->term_count; i++)
            flow_in(&flow, model->terms[i].of, of_term(&flow, &model->terms[i]));
    for (Index k = 0; k < outputs->count; k++) {
        NamedMatrix *output = &outputs->items[k];
        Legend legend = legend_assigned(details, output->name);
        if (flows)
            legend = legend_merged(legend, inferred(problem, &flow, output->name));
        legends[k] = legend_fitted(legend, output->matrix.shape);
        output->legend = &legends[k];
    }
    return true;
}
