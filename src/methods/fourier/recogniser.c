/* Tells the forms that the Fourier method takes. */
#include "methods/fourier/fourier.h"

/* A smaller picture is mostly edge, and is better factorised. */
enum { LEAST_ENTRIES = 2000, LEAST_SIDE = 16 };

static bool is_unitary(const Operator *op) {
    return op->orthonormal_rows && shape_doubles(op->input) == shape_doubles(op->output);
}

static bool makes_complex(const Operator *op) {
    return op->output.is_complex && !op->input.is_complex;
}

static bool scales_evenly(const Operator *op) {
    return (op->scaling.applies || op->scaling.turns) && !op->scaling.uneven;
}

static bool keeps_angles(const Operator *op) {
    return is_unitary(op) || makes_complex(op) || scales_evenly(op);
}

static bool weighs_entries(const Operator *op) {
    return op->kind->source || op->scaling.turns;
}

static const Expr *beneath(const Expr *expr, bool (*passes)(const Operator *op)) {
    for (expr = expr_core(expr); expr->op && passes(expr->op);)
        expr = expr_core(expr->inputs[0]);
    return expr;
}

static bool is_picture(Shape shape, FourierStructure *s) {
    if (s->picture.rows == 0)
        s->picture = shape;
    return shape_equal(shape, s->picture);
}

/* Each must take the one before in the shape that it has, which a gradient does not keep. */
static Circulance read_differences(const Expr *expr, FourierStructure *s) {
    const Operator *op = expr->op;
    if (!op || !(op->differs[0] || op->differs[1]))
        return CIRCULANT_UNKNOWN;
    s->has_differences = true;
    const Expr *input = beneath(expr->inputs[0], makes_complex);
    if (input->kind == EXPR_VARIABLE)
        return is_picture(op->input, s) ? CIRCULANT_BELOW : CIRCULANT_UNKNOWN;
    bool keeps_axes = input->op && !(input->op->differs[0] && input->op->differs[1]) &&
                      shape_equal(input->shape, op->input);
    return keeps_axes ? read_differences(input, s) : CIRCULANT_UNKNOWN;
}

static Circulance read_samples(const Expr *transform, FourierStructure *s) {
    const Expr *input = beneath(transform->inputs[0], makes_complex);
    bool is_framed = input->kind != EXPR_VARIABLE;
    if (!is_picture(transform->op->input, s) || s->frame ||
        (is_framed && (s->has_samples || beneath(input, is_unitary)->kind != EXPR_VARIABLE)))
        return CIRCULANT_UNKNOWN;
    s->frame = is_framed ? input : NULL;
    s->has_samples = true;
    return CIRCULANT_EQUAL;
}

static Circulance read_expr(const Expr *expr, FourierStructure *s) {
    expr = beneath(expr, keeps_angles);
    if (expr->kind == EXPR_VARIABLE)
        return CIRCULANT_EQUAL;
    if (expr->kind != EXPR_STACK) {
        const Expr *weighed = beneath(expr, weighs_entries);
        return weighed->op && weighed->op->is_fourier ? read_samples(weighed, s)
                                                      : read_differences(expr, s);
    }
    Circulance worst = CIRCULANT_EQUAL;
    for (Index k = 0; k < expr->input_count; k++) {
        Circulance part = read_expr(expr->inputs[k], s);
        worst = part > worst ? part : worst;
    }
    return worst;
}

Circulance circulance_of(const Atom *atom) {
    return read_expr(atom->term->of, &(FourierStructure){0});
}

/* A function of the variable itself has its prox in FALC's own steps, and the differences of a
 * signal make a banded matrix. */
static bool gains(const Form *form, const FourierStructure *s) {
    bool is_analysed = s->frame != NULL;
    for (const Atom *a = form->atoms; a < form->atoms + form->atom_count; a++)
        is_analysed |= !a->dropped && a->chain.variable == NONE && traits_sparsify(a->traits);
    Index side = shape_short_side(s->picture);
    return is_analysed && shape_size(s->picture) >= LEAST_ENTRIES &&
           (side >= LEAST_SIDE || (side == 1 && s->has_samples));
}

bool fourier_recognise(const Form *form, FourierStructure *s) {
    *s = (FourierStructure){0};
    if (form->variable_count != 1 || form->has_linear)
        return false;
    bool has_data = false;
    for (const Atom *a = form->atoms; a < form->atoms + form->atom_count; a++) {
        if (!a->dropped && (a->traits.decomposition != NO_DECOMPOSITION ||
                            read_expr(a->term->of, s) == CIRCULANT_UNKNOWN))
            return false;
        has_data |= !a->dropped && a->term->minus;
    }
    s->picture.is_complex =
        (s->frame ? s->frame->shape : form->model->variables[0].shape).is_complex;
    return has_data && !(s->frame && s->has_differences) && gains(form, s);
}
