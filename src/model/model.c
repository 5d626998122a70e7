#include "model/model.h"

#include "ops/shape.h"

/* Room for one more element. The capacity is the count rounded up to a power of two. */
static void *grow(void *array, Index count, size_t size, Arena *arena) {
    bool full = (count & (count - 1)) == 0;
    return full ? arena_resize(arena, array, index_max(2 * count, 1), size) : array;
}

const Expr *model_add_variable(Model *model, const char *name, Shape shape, Arena *arena) {
    Variable *variables = grow(model->variables, model->variable_count, sizeof *variables, arena);
    if (!variables)
        return NULL;
    model->variables = variables;
    variables[model->variable_count] = (Variable){name, shape};
    return expr_variable(model->variable_count++, shape, arena);
}

static bool check_data(const char *name, const Matrix *data, Shape shape, Error *error) {
    if (!data || shape_size(data->shape) == 1 || shapes_agree(data->shape, shape))
        return true;
    return fail_input(error,
                      "%s is " PRI_SHAPE " but the expression is " PRI_SHAPE
                      "; give one number, or one for each entry",
                      name, SHAPE_SIDES(data->shape), SHAPE_SIDES(shape));
}

/* A function's data may also come as vec(data), or as a matrix whose vec is wanted. */
static bool check_entries(const char *name, const Matrix *data, Shape shape, Error *error) {
    bool flattened = data && shape_size(data->shape) == shape_size(shape) &&
                     (is_row_or_column(data->shape) || is_row_or_column(shape));
    return flattened || check_data(name, data, shape, error);
}

static bool check_term(const Term *term, Error *error) {
    const FunctionSpec *function = &term->function;
    Shape shape = term->of->shape;
    if (function->kind->traits.decomposition == EIGENDECOMPOSITION && shape.rows != shape.cols)
        return fail_input(error, "%s needs a square matrix, but the expression is " PRI_SHAPE,
                          function->kind->name, SHAPE_SIDES(shape));
    return check_data("minus", term->minus, shape, error) &&
           check_entries("lower", function->lower, shape, error) &&
           check_entries("upper", function->upper, shape, error) &&
           check_entries("coefficients", function->coefficients, shape, error) &&
           check_entries("groups", function->labels, shape, error);
}

bool model_add_term(Model *model, Term term, Arena *arena) {
    if (!term.of || !check_term(&term, arena->error))
        return false;
    Term *terms = grow(model->terms, model->term_count, sizeof *terms, arena);
    if (!terms)
        return false;
    model->terms = terms;
    terms[model->term_count++] = term;
    return true;
}
