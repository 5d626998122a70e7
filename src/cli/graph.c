#include "cli/graph.h"

#include "cli/escape.h"

static void write_shape(Shape shape, FILE *stream) {
    fprintf(stream, "%" PRI_INDEX " x %" PRI_INDEX, shape.rows, shape.cols);
}

/* "0.18 l1", "in ball (linf <= 0.001), minus data" */
static void write_term(const Term *term, FILE *stream) {
    const FunctionSpec *function = &term->function;
    if (term_is_constraint(term))
        fputs("in ", stream);
    else if (function->weight != 1)
        fprintf(stream, "%g ", function->weight);
    fputs(function->kind->name, stream);
    if (function->kind == &SET_BALL)
        fprintf(stream, " (%s <= %g)", function->norm->name, function->radius);
    if (function->threshold > 0 || function->level > 0)
        fprintf(stream, " (at %g)",
                function->threshold > 0 ? function->threshold : function->level);
    if (term->minus && !term->minus->shape.is_complex && shape_size(term->minus->shape) == 1 &&
        term->minus->count == 1)
        fprintf(stream, ", minus %g", term->minus->values[0]);
    else if (term->minus)
        fputs(", minus data", stream);
}

static void write_tree_line(const char *name, Shape shape, int depth, FILE *stream) {
    fprintf(stream, "%*s", 2 * depth, "");
    escape_write(name, DIALECT_PLAIN, stream);
    fputs("  ", stream);
    write_shape(shape, stream);
    fputc('\n', stream);
}

static void write_tree(const Model *model, const Expr *expr, int depth, FILE *stream) {
    bool is_leaf = expr->kind == EXPR_VARIABLE;
    write_tree_line(is_leaf ? model->variables[expr->variable].name : expr_name(expr), expr->shape,
                    depth, stream);
    for (Index i = 0; i < expr->input_count; i++)
        write_tree(model, expr->inputs[i], depth + 1, stream);
}

static void write_section(const Model *model, bool constraints, FILE *stream) {
    const char *heading = constraints ? "subject to\n" : "minimize\n";
    for (const Term *term = model->terms; term < model->terms + model->term_count; term++) {
        if (term_is_constraint(term) != constraints)
            continue;
        fprintf(stream, "%s  ", heading);
        heading = "";
        write_term(term, stream);
        fputc('\n', stream);
        write_tree(model, term->of, 2, stream);
    }
}

void graph_write_text(const Model *model, FILE *stream) {
    fputs("variables\n", stream);
    for (Index i = 0; i < model->variable_count; i++)
        write_tree_line(model->variables[i].name, model->variables[i].shape, 1, stream);
    write_section(model, false, stream);
    write_section(model, true, stream);
}

/* Nodes are numbered: the variables first, then the rest as they are met. */
typedef struct {
    FILE *stream;
    Index node_count;
} Drawing;

static Index draw_node(Drawing *drawing, const char *name, Shape shape, const char *style) {
    fprintf(drawing->stream, "  n%" PRI_INDEX " [%s, label=\"", drawing->node_count, style);
    escape_write(name, DIALECT_DOT, drawing->stream);
    fputs("\\n", drawing->stream);
    write_shape(shape, drawing->stream);
    fputs("\"];\n", drawing->stream);
    return drawing->node_count++;
}

/* Draws the expression, and an edge from it to the node that takes it in. */
static void draw_input(Drawing *drawing, const Expr *expr, Index taker) {
    Index node = expr->kind == EXPR_VARIABLE
                     ? expr->variable
                     : draw_node(drawing, expr_name(expr), expr->shape, "shape=box, style=rounded");
    for (Index i = 0; i < expr->input_count; i++)
        draw_input(drawing, expr->inputs[i], node);
    fprintf(drawing->stream, "  n%" PRI_INDEX " -> n%" PRI_INDEX ";\n", node, taker);
}

void graph_write_dot(const Problem *problem, FILE *stream) {
    const Model *model = &problem->model;
    Drawing drawing = {.stream = stream};
    fputs("digraph falc {\n  rankdir=LR;\n  labelloc=t;\n  label=\"", stream);
    escape_write(problem->name, DIALECT_DOT, stream);
    fprintf(stream, " (%s)\";\n", problem->type);
    for (Index i = 0; i < model->variable_count; i++)
        draw_node(&drawing, model->variables[i].name, model->variables[i].shape, "shape=ellipse");
    for (const Term *term = model->terms; term < model->terms + model->term_count; term++) {
        Index node = drawing.node_count++;
        fprintf(stream, "  n%" PRI_INDEX " [shape=box, style=filled, fillcolor=%s, label=\"", node,
                term_is_constraint(term) ? "wheat" : "lightblue");
        write_term(term, stream);
        fputs("\"];\n", stream);
        draw_input(&drawing, term->of, node);
    }
    fputs("}\n", stream);
}
