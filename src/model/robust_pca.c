#include "model/robust_pca.h"

#include <math.h>

static bool find_terms(const Form *form, RobustPca *pca) {
    for (Index i = 0; i < form->atom_count; i++) {
        const Atom *a = &form->atoms[i];
        if (atom_keeps_dual(a)) {
            pca->fit_term = i;
        } else if (!a->implied || !atom_is_plain(a)) {
            return false;
        } else if (atom_is_nuclear_norm(form, a)) {
            pca->low = a->chain.variable;
            pca->low_term = i;
            pca->nuclear = a->function.weight;
        } else if (a->traits.sums == SUMS_ENTRIES) {
            pca->sparse = a->chain.variable;
            pca->sparse_term = i;
            pca->l1 = a->function.weight;
        }
    }
    Index variables = pca->sparse == NONE ? 1 : 2;
    return pca->low != NONE && pca->fit_term != NONE && form->variable_count == variables &&
           form->atom_count == variables + 1;
}

static bool read_ball(const FunctionSpec *ball, RobustPca *pca) {
    Traits norm = ball->norm->traits;
    pca->radius = ball->radius;
    pca->fit = norm.euclidean ? FIT_L2_BALL : norm.maximum ? FIT_LINF_BALL : FIT_L1_BALL;
    return norm.absolute && (norm.euclidean || norm.maximum || norm.sums == SUMS_ENTRIES);
}

static bool read_fit(const Atom *a, RobustPca *pca) {
    if (pca->sparse == NONE) {
        pca->sparse_term = pca->fit_term;
        pca->l1 = a->function.weight;
        return a->traits.sums == SUMS_ENTRIES;
    }
    if (traits_are_squares(a->traits)) {
        pca->fit = FIT_SQUARES;
        pca->squares = a->function.weight;
        return true;
    }
    return a->traits.origin || (a->function.norm && read_ball(&a->function, pca));
}

static bool sums_the_variables(const Expr *expr, const Model *model) {
    if (model->variable_count == 1)
        return expr->kind == EXPR_VARIABLE;
    if (expr->kind != EXPR_SUM || expr->input_count != 2)
        return false;
    const Expr *a = expr->inputs[0], *b = expr->inputs[1];
    return a->kind == EXPR_VARIABLE && b->kind == EXPR_VARIABLE && a->variable != b->variable &&
           shape_equal(a->shape, b->shape);
}

typedef struct {
    Lazy lazy;
    Matrix entries;
} Scattered;

static bool read_scattered(const Lazy *lazy, Window window, double *out) {
    return matrix_read(&((const Scattered *)lazy)->entries, window, NAN, out);
}

static bool scatter(const OperatorArgs *selected, const Matrix *values, Shape shape, Arena *arena,
                    RobustPca *pca) {
    if (values->positions || values->lazy || values->count != selected->count ||
        !indices_ascend(selected->count, selected->positions))
        return false;
    Scattered *scattered = ARENA_NEW(arena, Scattered, 1);
    if (!scattered)
        return false;
    *scattered = (Scattered){{.read = read_scattered},
                             {shape, values->count, values->values, (Index *)selected->positions}};
    pca->data = matrix_lazy(shape, &scattered->lazy);
    pca->observed = values->count;
    pca->selects = true;
    return true;
}

bool robust_pca_find(const Form *form, Arena *arena, RobustPca *pca) {
    const Model *model = form->model;
    *pca = (RobustPca){.low = NONE, .sparse = NONE, .fit_term = NONE};
    if (!find_terms(form, pca))
        return false;
    const Term *term = &model->terms[pca->fit_term];
    const Expr *of = term->of;
    Shape shape = model->variables[pca->low].shape;
    if (!term->minus || !read_fit(&form->atoms[pca->fit_term], pca) || shape.is_complex ||
        of->shape.is_complex || term->minus->shape.is_complex)
        return false;
    if (of->kind == EXPR_OPERATOR && of->op->kind == &OP_SELECT)
        return sums_the_variables(of->inputs[0], model) &&
               scatter(&of->op->args, term->minus, shape, arena, pca);
    /* Data that stays in its file keeps its NaNs, and counts the other entries. */
    pca->data = *term->minus;
    pca->observed = pca->data.lazy ? pca->data.count : shape_size(shape);
    pca->selects = pca->observed < shape_size(shape);
    return sums_the_variables(of, model) && shape_equal(pca->data.shape, shape);
}
