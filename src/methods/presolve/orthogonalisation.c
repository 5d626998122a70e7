/* Free columns that are nearly dependent, restated in orthonormal ones. With the proof's factor
 * W K = Q R of those columns, their entries of x become z = R x. Each term then has the columns
 * K R^-1, found in twice the precision so that they span the same space. The multipliers do not
 * change. */
#include "linalg/vector.h"
#include "methods/presolve/presolve.h"
#include "ops/span.h"
#include "proof/prover.h"
#include "proof/terms/evaluator.h"
#include "proof/tolerances.h"

typedef struct {
    const ColumnFactor *factor;
    Packed x;
    double *z;
} Orthogonalisation;

static bool touches_free_columns(const Duals *d, const Atom *a) {
    const double *is_free = d->is_free + form_start_of(d->form, a->chain.variable);
    for (Index k = 0; k < a->size; k++)
        if (selection_coefficient(a->selection, k) * is_free[selection_position(a->selection, k)] !=
            0)
            return true;
    return false;
}

/* NULL if there are no free columns, or they cannot be restated. */
static const ColumnFactor *factor_of(Prover *prover) {
    TermEvaluator *terms = prover ? prover_evaluator(prover, &EVALUATOR_TERMS) : NULL;
    if (!terms || !DENSE_POINT.prepare(terms) || !terms->duals.is_free)
        return NULL;
    Duals *d = &terms->duals;
    Movers movers = MOVE_ALL_BUT_CONES;
    for (const Atom *a = d->form->atoms; a < d->form->atoms + d->form->atom_count; a++) {
        if (a->implied && touches_free_columns(d, a))
            return NULL;
        if (a->traits.domain == DOMAIN_CONE && !duals_is_absorber(d, a - d->form->atoms))
            movers = MOVE_CONES_TOO;
    }
    const LeastChange *change = duals_least_change(d, movers);
    return change ? change->factor : NULL;
}

/* Dependent columns are held at 0, which would hide a linear term that falls along them. */
static bool suits(const Form *form, Lowering *lowering) {
    const ColumnFactor *f = factor_of(lowering->prover);
    return f && f->condition > MODERATE_CONDITION && f->rank > 0 &&
           (f->rank == f->count || !form->has_linear);
}

/* The way back from OP_DOUBLES, to args.shape. */
static bool prepare_entries(Operator *op, Arena *arena) {
    (void)arena;
    op->output = op->args.shape;
    return op->is_identity = true;
}

static const OperatorKind OP_ENTRIES = {"entries", prepare_entries, .field = FIELD_CHANGED};

/* The expression with its free entries set to 0. Sets *is_left if it has any others. */
static const Expr *without_free(const ColumnFactor *f, const Expr *expr, bool *is_left,
                                Arena *arena) {
    if (expr->kind == EXPR_VARIABLE) {
        const double *is_free = f->of.chosen + form_start_of(f->form, expr->variable);
        Matrix *mask = ARENA_NEW(arena, Matrix, 1);
        if (!mask || !matrix_create((Shape){expr->shape.rows, expr->shape.cols}, arena, mask))
            return NULL;
        for (Index k = 0; k < mask->count; k++)
            *is_left |= (mask->values[k] = is_free[k * shape_parts(expr->shape)] == 0) != 0;
        return expr_apply(&OP_SCALE, (OperatorArgs){.matrix = mask}, expr, arena);
    }
    Expr *copy = ARENA_NEW(arena, Expr, 1);
    const Expr **inputs = ARENA_NEW(arena, const Expr *, expr->input_count);
    if (!copy || !inputs)
        return NULL;
    *copy = *expr;
    copy->inputs = inputs;
    for (Index k = 0; k < expr->input_count; k++)
        if (!(inputs[k] = without_free(f, expr->inputs[k], is_left, arena)))
            return NULL;
    return copy;
}

/* z, which lies where the independent columns' entries of x did. */
static const Expr *new_entries(const ColumnFactor *f, Arena *arena) {
    const Model *model = f->form->model;
    const Expr **all = ARENA_NEW(arena, const Expr *, model->variable_count);
    for (Index j = 0; all && j < model->variable_count; j++)
        all[j] = expr_apply(&OP_DOUBLES, (OperatorArgs){0},
                            expr_variable(j, model->variables[j].shape, arena), arena);
    OperatorArgs independent = {.positions = f->positions, .count = f->rank};
    return all ? expr_apply(&OP_SELECT, independent, expr_stack(all, model->variable_count, arena),
                            arena)
               : NULL;
}

/* K R^-1 */
static Matrix *new_columns(const Orthogonalisation *o, const Atom *a, Arena *arena) {
    const ColumnFactor *f = o->factor;
    Arena scratch = arena_create(arena->error);
    const TwofoldMap *map = twofold_map_create(a->term->of, &scratch);
    Matrix *q = ARENA_NEW(arena, Matrix, 1);
    bool created = map && q && matrix_create((Shape){a->size, f->rank}, arena, q);
    for (Index k = 0; created && k < f->rank; k++) {
        vector_fill(f->rank, 0, o->z);
        o->z[k] = 1;
        column_factor_combine(f, o->z);
        twofold_map_apply(map, f->z.of, NULL, q->values + k * a->size);
    }
    arena_free_scratch(&scratch, arena);
    return created ? q : NULL;
}

static bool restate(Reduction *r, Index i, const Expr *z, Arena *arena) {
    const Orthogonalisation *o = r->state;
    const Atom *a = &r->parent->form.atoms[i];
    const Matrix *q = new_columns(o, a, arena);
    if (!q || vector_abs_max(q->count, q->values) == 0)
        return q != NULL;
    Term term = *a->term;
    bool is_left = false;
    const Expr *parts[] = {expr_apply(&OP_ENTRIES, (OperatorArgs){.shape = term.of->shape},
                                      expr_apply(&OP_MATRIX, (OperatorArgs){.matrix = q}, z, arena),
                                      arena),
                           without_free(o->factor, term.of, &is_left, arena)};
    term.of = is_left ? expr_sum(parts, 2, arena) : parts[0];
    return form_set_term(&r->form, i, term);
}

static bool reduce(Reduction *r, Lowering *lowering) {
    Arena *arena = lowering->arena;
    Orthogonalisation *o = r->state = ARENA_NEW(arena, Orthogonalisation, 1);
    if (!o || !(o->factor = factor_of(lowering->prover)) ||
        !packed_create(&r->form, arena, &o->x) || !(o->z = arena_doubles(arena, o->factor->count)))
        return false;
    const Expr *z = new_entries(o->factor, arena);
    for (Index i = 0; z && i < r->form.atom_count; i++)
        if (!r->form.atoms[i].dropped && !r->form.atoms[i].implied && !restate(r, i, z, arena))
            return false;
    return z != NULL;
}

/* Copies the point's variables into `x`, and makes those the point's. A missing array is 0. */
static void gather(const Form *form, const Packed *x, Point *point) {
    for (Index j = 0; j < form->variable_count; j++) {
        const double *values = point->variables[j].dense.values;
        if (values)
            vector_copy(form->variables[j].size, values, x->of[j]);
        point->variables[j] = (Value){matrix_view(form->model->variables[j].shape, x->of[j])};
    }
}

static bool forward(const Reduction *r, Arena *arena, Point *point) {
    const Orthogonalisation *o = r->state;
    const ColumnFactor *f = o->factor;
    Packed x;
    if (!packed_create(&r->form, arena, &x))
        return false;
    gather(&r->form, &x, point);
    vector_fill(f->count, 0, o->z);
    for (Index k = 0; k < f->count; k++)
        span_add(f->rank, x.all[f->positions[k]] * f->lengths[k], f->r + k * f->rank, o->z);
    for (Index k = 0; k < f->count; k++)
        x.all[f->positions[k]] = o->z[k];
    return true;
}

static void back(const Reduction *r, double allowed_miss, Point *point) {
    (void)allowed_miss;
    const Orthogonalisation *o = r->state;
    const ColumnFactor *f = o->factor;
    if (!point->variables)
        return;
    gather(&r->form, &o->x, point);
    for (Index k = 0; k < f->rank; k++)
        o->z[k] = o->x.all[f->positions[k]];
    column_factor_combine(f, o->z);
    for (Index k = 0; k < f->count; k++)
        o->x.all[f->positions[k]] = f->z.all[f->positions[k]];
}

const PresolveKind PRESOLVE_ORTHOGONALISATION = {
    .description = "free columns that are nearly dependent are made orthonormal",
    .stage = FOR_EVERY_METHOD,
    .suits = suits,
    .reduce = reduce,
    .forward = forward,
    .back = back,
};
