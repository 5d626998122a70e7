#include "model/sparse_map.h"

#include "linalg/accumulator.h"
#include "ops/rows.h"

typedef struct {
    const Form *form;
    Arena *arena;
    Accumulator sum;
    Index size; /* of all the variables */
} Mapper;

/* A sum or a stack, and its inputs' rows. */
typedef struct {
    const Expr *expr;
    const Sparse *inputs;
} Junction;

static bool map(Mapper *m, const Expr *expr, Sparse *rows);

static bool map_variable(const Mapper *m, const Expr *expr, Sparse *rows) {
    Index start = form_start_of(m->form, expr->variable), size = shape_doubles(expr->shape);
    Assembly identity;
    if (!assembly_create(size, size, m->arena, &identity))
        return false;
    for (Index i = 0; i < size; i++) {
        assembly_append(&identity, start + i, 1);
        assembly_end_column(&identity);
    }
    *rows = assembly_view(&identity, m->size);
    return true;
}

static bool multiply(Mapper *m, const Sparse *input, const Sparse *own, Index room, Sparse *rows) {
    Assembly product;
    if (!assembly_create(own->shape.cols, room, m->arena, &product))
        return false;
    for (Index i = 0; i < own->shape.cols; i++) {
        for (Index k = own->starts[i]; k < own->starts[i + 1]; k++)
            accumulator_add_column(&m->sum, input, own->rows[k], own->values[k]);
        if (!accumulator_emit(&m->sum, &product, m->arena))
            return false;
    }
    *rows = assembly_view(&product, m->size);
    return true;
}

static bool map_operator(Mapper *m, const Expr *expr, Sparse *rows) {
    const Expr *argument = expr_core(expr->inputs[0]);
    Sparse own, input;
    if (!operator_rows(expr->op, m->arena, &own))
        return false;
    if (argument->kind != EXPR_VARIABLE)
        return map(m, argument, &input) && multiply(m, &input, &own, sparse_count(&own), rows);
    int32_t start = (int32_t)form_start_of(m->form, argument->variable);
    for (Index k = 0; start > 0 && k < sparse_count(&own); k++)
        ((int32_t *)own.rows)[k] += start;
    *rows = own;
    rows->shape.rows = m->size;
    return true;
}

static void list_junction(const void *source, Listing listing) {
    const Junction *junction = source;
    Index first = 0;
    for (Index j = 0; j < junction->expr->input_count; j++) {
        const Sparse *input = &junction->inputs[j];
        for (Index i = 0; i < input->shape.cols; i++)
            for (Index k = input->starts[i]; k < input->starts[i + 1]; k++)
                listing_add(listing, input->rows[k], first + i, input->values[k]);
        first += junction->expr->kind == EXPR_STACK ? input->shape.cols : 0;
    }
}

static bool map_junction(Mapper *m, const Expr *expr, Sparse *rows) {
    Sparse *inputs = ARENA_NEW(m->arena, Sparse, expr->input_count);
    for (Index k = 0; inputs && k < expr->input_count; k++)
        if (!map(m, expr->inputs[k], &inputs[k]))
            return false;
    Shape shape = {.rows = m->size, .cols = shape_doubles(expr->shape)};
    return inputs &&
           assembly_from_list(shape, list_junction, &(Junction){expr, inputs}, m->arena, rows);
}

static bool map(Mapper *m, const Expr *expr, Sparse *rows) {
    expr = expr_core(expr);
    if (expr->kind == EXPR_VARIABLE)
        return map_variable(m, expr, rows);
    return expr->kind == EXPR_OPERATOR ? map_operator(m, expr, rows) : map_junction(m, expr, rows);
}

bool sparse_map_create(const Form *form, const Expr *expr, Arena *arena, Sparse *rows) {
    Mapper m = {.form = form, .arena = arena, .size = form_start_of(form, form->variable_count)};
    return accumulator_create(m.size, arena, &m.sum) && map(&m, expr, rows);
}

SparseSize sparse_map_size(const Expr *expr) {
    expr = expr_core(expr);
    double rows = (double)shape_doubles(expr->shape);
    if (expr->kind == EXPR_VARIABLE)
        return (SparseSize){1, rows, rows, rows};
    SparseSize size = {0};
    for (Index k = 0; k < expr->input_count; k++) {
        SparseSize input = sparse_map_size(expr->inputs[k]);
        double share = (double)shape_doubles(expr->inputs[k]->shape) / rows;
        size.width += input.width * (expr->kind == EXPR_STACK ? share : 1);
        size.reach += input.reach;
        size.largest = fmax(size.largest, input.largest);
        size.work += input.work;
    }
    size.width *= expr->op ? operator_width(expr->op) : 1;
    size.work += rows * size.width + (expr->op ? operator_rows_work(expr->op) : 0);
    size.width = fmin(size.width, size.reach);
    size.largest =
        fmax(size.largest, rows * fmax(size.width, expr->op ? operator_width(expr->op) : 0));
    return size;
}
