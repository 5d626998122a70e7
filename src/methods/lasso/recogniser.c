#include "methods/lasso/recogniser.h"

#include "base/vectorised.h"
#include "linalg/design_rows.h"
#include "linalg/entry.h"
#include "linalg/vector.h"
#include "model/form_point.h"
#include "ops/coefficient.h"

static bool is_charge(const Atom *atom) {
    bool is_set = atom->traits.orthant || atom->traits.origin;
    return atom->chain.injective && !atom->term->minus &&
           (is_set ? !atom->chain.scaled
                   : atom->traits.sums == SUMS_ENTRIES || traits_are_squares(atom->traits));
}

/* The factors by which the root of the expression scales its rows, or NULL. */
static const Matrix *row_factors(const Expr *expr) {
    const Operator *op = expr_core(expr)->op;
    return op && op->kind == &OP_SCALE ? op->args.matrix : NULL;
}

static const Expr *unscaled(const Expr *expr) {
    return row_factors(expr) ? expr_core(expr)->inputs[0] : expr;
}

/* The selection of ascending rows at the root of the expression, or NULL. */
static const OperatorArgs *chosen_rows(const Expr *expr) {
    expr = expr_core(expr);
    const OperatorArgs *rows = expr->op && expr->op->args.positions ? &expr->op->args : NULL;
    return rows && indices_ascend(rows->count, rows->positions) ? rows : NULL;
}

/* The matrix that multiplies the variable in a sum of such products, or NULL. */
static const Coefficient *coefficient_of(const Expr *expr, Index variable) {
    expr = expr_core(chosen_rows(expr) ? expr_core(expr)->inputs[0] : expr);
    for (Index k = 0; expr->kind == EXPR_SUM && k < expr->input_count; k++)
        if (expr_uses(expr->inputs[k], variable) && !chosen_rows(expr->inputs[k]))
            return coefficient_of(expr->inputs[k], variable);
    return expr_lone_operator(expr) ? expr_lone_operator(expr)->coefficient : NULL;
}

const Atom *lasso_fit_atom(const Form *form) {
    const Atom *fit = NULL;
    for (const Atom *a = form->atoms; a < form->atoms + form->atom_count; a++) {
        if (a->term->of->shape.is_complex)
            return NULL;
        if (a->dropped || is_charge(a))
            continue;
        if (fit || !traits_are_squares(a->traits))
            return NULL;
        fit = a;
    }
    for (Index j = 0; fit && j < form->variable_count; j++)
        if (form->model->variables[j].shape.is_complex || expr_uses(fit->term->of, j) != 1 ||
            !coefficient_of(unscaled(fit->term->of), j))
            return NULL;
    return fit;
}

Index lasso_columns(const Form *form) {
    return form_start_of(form, form->variable_count);
}

const Charge *lasso_read_charges(const Form *form, Arena *arena) {
    Charge *charges = ARENA_NEW(arena, Charge, lasso_columns(form));
    double unit = lasso_unit(form);
    for (const Atom *a = form->atoms; a < form->atoms + form->atom_count; a++) {
        Selection entries;
        if (a->dropped || !is_charge(a))
            continue;
        if (!charges || !selection_of(a->term->of, arena, &entries))
            return NULL;
        Charge *of_variable = charges + form_start_of(form, a->chain.variable);
        for (Index i = 0; i < a->size; i++) {
            Charge *charge = &of_variable[selection_position(entries, i)];
            double factor = selection_coefficient(entries, i), weight = a->function.weight / unit;
            if (a->traits.orthant)
                charge->nonnegative = true;
            else if (traits_are_squares(a->traits))
                charge->ridge += 2 * weight * factor * factor;
            else
                charge->weight += a->traits.origin ? INFINITY : weight * fabs(factor);
        }
    }
    return charges;
}

static Column column_of(const Coefficient *a, Index j) {
    if (a->dense)
        return (Column){a->dense + j * a->shape.rows, NULL, a->shape.rows};
    Index start = a->sparse.starts[j];
    return (Column){a->sparse.values + start, a->sparse.rows + start,
                    a->sparse.starts[j + 1] - start};
}

static bool scale_rows(const Matrix *by, Arena *arena, Design *a) {
    double *factors = arena_doubles(arena, a->shape.rows);
    for (Index i = 0; factors && i < a->shape.rows; i++)
        factors[i] = matrix_entry(by, shape_size(by->shape) == 1 ? 0 : i);
    return factors && design_scale_rows(a, factors, arena, a);
}

bool lasso_read(const Form *form, Arena *arena, Lasso *lasso) {
    const Atom *fit = lasso_fit_atom(form);
    const Term *term = fit->term;
    Column *columns = ARENA_NEW(arena, Column, lasso_columns(form));
    Design a = {.columns = columns};
    for (Index variable = 0; columns && variable < form->variable_count; variable++) {
        const Coefficient *block = coefficient_of(unscaled(term->of), variable);
        a.shape.rows = block->shape.rows;
        for (Index j = 0; j < block->shape.cols; j++)
            columns[a.shape.cols++] = column_of(block, j);
    }
    *lasso = (Lasso){.a = a,
                     .b = term->minus ? matrix_entries(term->minus, fit->size, arena)
                                      : arena_doubles(arena, fit->size),
                     .charges = lasso_read_charges(form, arena)};
    const OperatorArgs *rows = chosen_rows(unscaled(term->of));
    const Matrix *factors = row_factors(term->of);
    return !arena->exhausted &&
           (!rows || design_keep_rows(&a, rows->count, rows->positions, arena, &lasso->a)) &&
           (!factors || scale_rows(factors, arena, &lasso->a));
}

double lasso_read_storage(const Form *form) {
    const Expr *of = lasso_fit_atom(form)->term->of;
    double entries = 0, copies = (row_factors(of) != NULL) + (chosen_rows(unscaled(of)) != NULL);
    for (Index variable = 0; variable < form->variable_count; variable++) {
        const Coefficient *block = coefficient_of(unscaled(of), variable);
        entries += (double)(block->dense ? shape_size(block->shape)
                                         : block->sparse.starts[block->shape.cols]);
    }
    return copies * entries;
}

/* The multiplier of one entry of a charge. Those on x_j must add up to -unit x gradient: squares
 * take their derivative, norms share what is left by their weights, and a set has the rest. */
static double charge_multiplier(const Atom *atom, double factor, Charge charge, double x,
                                double gradient, double unit) {
    double left = -gradient - charge.ridge * x;
    double of_norms =
        x != 0 ? copysign(charge.weight, x) : clamp(left, -charge.weight, charge.weight);
    if (traits_are_squares(atom->traits))
        return 2 * atom->function.weight * factor * x;
    if (atom->traits.origin)
        return unit * left;
    if (atom->traits.orthant)
        return x != 0 ? 0 : unit * lesser(left - of_norms, 0);
    return factor == 0 ? 0 : copysign(atom->function.weight, factor) * of_norms / charge.weight;
}

static void write_multipliers(const Form *form, const Atom *atom, const Estimate *e,
                              const double *gradient, double *y) {
    double unit = lasso_unit(form);
    if (!is_charge(atom)) {
        vector_scale(atom->size, unit, e->residual, y);
        return;
    }
    for (Index k = 0, start = form_start_of(form, atom->chain.variable); k < atom->size; k++) {
        Index j = start + selection_position(atom->selection, k);
        y[k] = charge_multiplier(atom, selection_coefficient(atom->selection, k),
                                 e->lasso->charges[j], e->x[j], gradient[j], unit);
    }
}

bool lasso_write(const Form *form, const Estimate *e, const double *gradient, Arena *arena,
                 Point *point) {
    if (!point_create(form, arena, point) || !point_add_duals(form, arena, point))
        return false;
    for (Index j = 0; j < form->variable_count; j++)
        point->variables[j].dense =
            matrix_view(form->model->variables[j].shape, e->x + form_start_of(form, j));
    for (Index i = 0; i < form->atom_count; i++)
        if (atom_keeps_dual(&form->atoms[i]))
            write_multipliers(form, &form->atoms[i], e, gradient, point->duals[i].values);
    return true;
}

void lasso_read_point(const Form *form, const Point *point, double *x) {
    for (Index j = 0; j < form->variable_count; j++)
        if (point->variables[j].dense.values)
            vector_copy(form->variables[j].size, point->variables[j].dense.values,
                        x + form_start_of(form, j));
}
