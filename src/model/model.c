#include "model/model.h"

#include "linalg/entry.h"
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

/* Whether the first entry was made complex from a real one. */
static bool starts_real(const Expr *expr) {
    if (expr->kind == EXPR_STACK)
        return starts_real(expr->inputs[0]);
    return expr->op && !expr->op->input.is_complex;
}

static bool check_order(const Term *term, Error *error) {
    const FunctionKind *kind = term->function.kind;
    if (kind->order == ORDER_OF_FIRST &&
        (!starts_real(term->of) || (term->minus && matrix_find(term->minus, 0)[1] != 0)))
        return fail_input(error,
                          "%s compares its first entry with a norm, but that entry is complex; "
                          "stack a real expression first",
                          kind->name);
    return kind->order != ORDER_OF_ALL ||
           fail_input(
               error,
               "%s needs an order, which complex values do not have; give it real data and a "
               "real expression, such as {\"op\": \"real\", \"of\": ...}",
               kind->name);
}

/* A term is complex throughout if any part of it is. */
static bool match_fields(Term *term, Arena *arena) {
    FunctionSpec *function = &term->function;
    function->is_complex = term->of->shape.is_complex || matrix_is_complex(term->minus) ||
                           matrix_is_complex(function->coefficients) ||
                           matrix_is_complex(function->lower) || matrix_is_complex(function->upper);
    if (!function->is_complex)
        return true;
    term->of = expr_complex(term->of, arena);
    return term->of && matrix_borrow_complex(&term->minus, arena) &&
           matrix_borrow_complex(&function->coefficients, arena) && check_order(term, arena->error);
}

bool model_add_term(Model *model, Term term, Arena *arena) {
    if (!term.of || !check_term(&term, arena->error) || !match_fields(&term, arena))
        return false;
    Term *terms = grow(model->terms, model->term_count, sizeof *terms, arena);
    if (!terms)
        return false;
    model->terms = terms;
    terms[model->term_count++] = term;
    return true;
}
