/* The rows of K x = c or of K x >= c are scaled to about unit length, by powers of two, which round
 * nothing. The columns are left to the metric. */
#include "methods/presolve/presolve.h"
#include "model/units.h"

#include <math.h>

/* One for each atom, and zeroed for those that are left alone. */
typedef struct {
    Matrix factors, offset, dual;
} RowScaling;

static bool wants_scaling(const Atom *a, Arena *arena) {
    return atom_keeps_dual(a) && (a->traits.origin || a->traits.orthant) && isinf(a->cap) &&
           !a->unit_rows && a->chain.variable == NONE && expr_is_uneven(a->term->of, ROWS, arena);
}

static bool suits(const Form *form, Lowering *lowering) {
    for (Index i = 0; i < form->atom_count; i++)
        if (wants_scaling(&form->atoms[i], lowering->arena))
            return true;
    return false;
}

static double doubles(const Form *form) {
    return 4 * (double)census_of(form, true).dual_size;
}

static void scale(const RowScaling *s, int power, const double *in, double *out) {
    Index parts = shape_parts(s->dual.shape);
    for (Index k = 0; k < s->dual.count * parts; k++)
        out[k] =
            power > 0 ? in[k] * s->factors.values[k / parts] : in[k] / s->factors.values[k / parts];
}

static bool scale_rows(Form *form, Index i, Arena *arena, RowScaling *s) {
    const Atom *a = &form->atoms[i];
    Shape shape = a->term->of->shape;
    if (!matrix_create((Shape){shape.rows, shape.cols}, arena, &s->factors) ||
        !matrix_create(shape, arena, &s->offset) || !matrix_create(shape, arena, &s->dual))
        return false;
    double *squares = s->dual.values;
    Arena scratch = arena_create(arena->error);
    bool measured = atom_row_squares(form, a, &scratch, squares);
    arena_free(&scratch);
    if (!measured)
        return false;
    for (Index k = 0; k < s->factors.count; k++)
        s->factors.values[k] = exp2(round(-log2(squares[k * shape_parts(shape)]) / 2));
    if (a->offset)
        scale(s, 1, a->offset, s->offset.values);
    Term term = {a->term->function,
                 expr_apply(&OP_SCALE, (OperatorArgs){.matrix = &s->factors}, a->term->of, arena),
                 a->offset ? &s->offset : NULL};
    return form_set_term(form, i, term);
}

static bool reduce(Reduction *r, Lowering *lowering) {
    Arena *arena = lowering->arena;
    RowScaling *scalings = r->state = ARENA_NEW(arena, RowScaling, r->form.atom_count);
    if (!scalings)
        return false;
    for (Index i = 0; i < r->form.atom_count; i++)
        if (wants_scaling(&r->form.atoms[i], arena) &&
            !scale_rows(&r->form, i, arena, &scalings[i]))
            return false;
    return true;
}

static bool forward(const Reduction *r, Arena *arena, Point *point) {
    for (Index i = 0; i < r->form.atom_count; i++) {
        const RowScaling *s = (const RowScaling *)r->state + i;
        const double *original = point->duals[i].values;
        if (!s->factors.values || !original)
            continue;
        if (!matrix_create(s->dual.shape, arena, &point->duals[i]))
            return false;
        scale(s, -1, original, point->duals[i].values);
    }
    return true;
}

static void back(const Reduction *r, double allowed_miss, Point *point) {
    (void)allowed_miss;
    for (Index i = 0; i < r->form.atom_count; i++) {
        const RowScaling *s = (const RowScaling *)r->state + i;
        if (!s->factors.values)
            continue;
        scale(s, 1, point->duals[i].values, s->dual.values);
        point->duals[i] = s->dual;
    }
}

const PresolveKind PRESOLVE_EQUILIBRATION = {
    .description = "the rows of a constraint are scaled to one length",
    .stage = FOR_FIRST_ORDER,
    .suits = suits,
    .doubles = doubles,
    .reduce = reduce,
    .forward = forward,
    .back = back,
};
