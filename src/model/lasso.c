#include "model/lasso.h"

#include "base/ranking.h"
#include "linalg/design_rows.h"
#include "linalg/entry.h"
#include "ops/coefficient.h"

#include <stdlib.h>

static bool is_group_norm(const Atom *atom) {
    return !atom->dropped && atom->traits.sums == SUMS_GROUPS;
}

static bool is_regulariser(const Atom *atom) {
    bool is_set = atom->traits.orthant || atom->traits.origin;
    return atom->chain.injective && !atom->term->minus &&
           (is_set ? !atom->chain.scaled
                   : atom->traits.sums == SUMS_ENTRIES || is_group_norm(atom) ||
                         traits_are_squares(atom->traits));
}

/* Beside a group norm, a variable may have signs, and squares with the same scales. */
static bool suits_groups(const Form *form, const Atom *groups) {
    for (const Atom *a = form->atoms; a < form->atoms + form->atom_count; a++) {
        if (a == groups || a->dropped || !is_regulariser(a) || a->traits.orthant ||
            a->chain.variable != groups->chain.variable)
            continue;
        bool is_plain = chain_is_identity(a->chain) && !groups->chain.scaled;
        if (!traits_are_squares(a->traits) || !(a->term->of == groups->term->of || is_plain))
            return false;
    }
    return true;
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
        if (a->dropped || (is_regulariser(a) && (!is_group_norm(a) || suits_groups(form, a))))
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

static void add_regulariser(const Atom *atom, double weight, double factor, Regulariser *r) {
    if (atom->traits.orthant)
        r->nonnegative = true;
    else if (traits_are_squares(atom->traits))
        r->ridge += 2 * weight * factor * factor;
    else
        r->weight += atom->traits.origin ? INFINITY : weight * fabs(factor);
}

static int by_label(const void *first, const void *second) {
    const Ranked *a = first, *b = second;
    return a->score != b->score ? (a->score > b->score ? 1 : -1) : (a->index > b->index ? 1 : -1);
}

/* Appends a block for each group of the atom, without its entries of weight 0. Where the atom has
 * no labels, its columns are the groups. */
static bool add_groups(const Atom *atom, Selection entries, Index start, Arena *arena,
                       Blocks *blocks) {
    const Matrix *labels = atom->function.labels;
    Ranked *sorted = ARENA_NEW(arena, Ranked, atom->size);
    Index count = 0, rows = atom->term->of->shape.rows;
    if (!sorted)
        return false;
    for (Index i = 0; i < atom->size; i++) {
        Index column = i / rows;
        double label =
            labels ? matrix_entry(labels, shape_size(labels->shape) == 1 ? 0 : i) : (double)column;
        if (selection_coefficient(entries, i) != 0)
            sorted[count++] = (Ranked){label, start + selection_position(entries, i)};
    }
    qsort(sorted, (size_t)count, sizeof *sorted, by_label);
    for (Index k = 0, listed = blocks->starts[blocks->count]; k < count; k++) {
        blocks->members[listed++] = sorted[k].index;
        if (k == count - 1 || sorted[k + 1].score != sorted[k].score)
            blocks->starts[++blocks->count] = listed;
    }
    arena_release(arena, sorted);
    return true;
}

/* Makes a block of each entry that is in no group. */
static bool add_lone_entries(Index n, Arena *arena, Blocks *blocks) {
    bool *is_listed = ARENA_NEW(arena, bool, n);
    Index listed = blocks->starts[blocks->count];
    for (Index k = 0; is_listed && k < listed; k++)
        is_listed[blocks->members[k]] = true;
    for (Index j = 0; is_listed && j < n; j++)
        if (!is_listed[j]) {
            blocks->members[listed++] = j;
            blocks->starts[++blocks->count] = listed;
        }
    return is_listed != NULL;
}

bool lasso_read_regularisers(const Form *form, Arena *arena, Lasso *lasso) {
    Index n = lasso_columns(form);
    Regulariser *regularisers = ARENA_NEW(arena, Regulariser, n);
    Blocks blocks = {0, ARENA_NEW(arena, Index, n + 1), ARENA_NEW(arena, Index, n)};
    lasso->unit = 2 * lasso_fit_atom(form)->function.weight;
    for (const Atom *a = form->atoms; a < form->atoms + form->atom_count; a++) {
        Selection entries;
        if (a->dropped || !is_regulariser(a))
            continue;
        Index start = form_start_of(form, a->chain.variable);
        if (arena->exhausted || !selection_of(a->term->of, arena, &entries) ||
            (is_group_norm(a) && !add_groups(a, entries, start, arena, &blocks)))
            return false;
        for (Index i = 0; i < a->size; i++)
            add_regulariser(a, a->function.weight / lasso->unit, selection_coefficient(entries, i),
                            &regularisers[start + selection_position(entries, i)]);
    }
    if (arena->exhausted || (blocks.count > 0 && !add_lone_entries(n, arena, &blocks)))
        return false;
    lasso->regularisers = regularisers;
    lasso->blocks = blocks.count > 0 && blocks.count < n ? blocks : (Blocks){.count = n};
    return true;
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
                                      : arena_doubles(arena, fit->size)};
    const OperatorArgs *rows = chosen_rows(unscaled(term->of));
    const Matrix *factors = row_factors(term->of);
    return !arena->exhausted && lasso_read_regularisers(form, arena, lasso) &&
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

bool lasso_measure(Lasso *lasso, Arena *arena) {
    double *norms = arena_doubles(arena, lasso->a.shape.cols);
    if (!norms)
        return false;
    design_squares(&lasso->a, norms);
    for (Index j = 0; j < lasso->a.shape.cols; j++)
        norms[j] = sqrt(norms[j]);
    lasso->norms = norms;
    return true;
}

BlockState block_state_of_group(const Lasso *lasso, Subset members, const double *x,
                                const double *gradient) {
    double size = 0, correlation = 0, norm = 0;
    for (const Index *j = members.at; j < members.at + members.count; j++) {
        Regulariser r = lasso->regularisers[*j];
        double own = regulariser_correlation(r, gradient[*j]), inverse = 1 / (r.weight * r.weight);
        size += r.weight * r.weight * x[*j] * x[*j];
        correlation += own < 0 ? 0 : own * own * inverse;
        norm += lasso->norms[*j] * lasso->norms[*j] * inverse;
    }
    Regulariser first = lasso->regularisers[members.at[0]];
    return (BlockState){1, first.ridge / (first.weight * first.weight), sqrt(size),
                        sqrt(correlation), sqrt(norm)};
}
