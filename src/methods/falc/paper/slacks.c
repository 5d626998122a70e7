/* The paper keeps as a prox only a norm or penalty of a variable itself. Any other g(K x - c) but
 * an equality becomes g(s) under K x - s = c. The equality takes the atom's number, and so its
 * multiplier; the slack s and g(s) are appended. */
#include "linalg/vector.h"
#include "methods/falc/paper/paper.h"
#include "model/form_point.h"

static bool stays_a_prox(const Atom *a) {
    return a->implied && !atom_is_constraint(a) && atom_is_plain(a);
}

static bool give_slack(Form *form, Index i, Arena *arena) {
    static double minus_one = -1;
    static const Matrix MINUS_ONE = {{1, 1}, 1, &minus_one, NULL};
    Term term = *form->atoms[i].term;
    Index own = form->atom_count, variable = form->variable_count;
    const Expr *slack = form_add_variable(form, "its slack", term.of->shape, arena);
    const Expr *sides[] = {
        term.of, expr_apply(&OP_SCALE, (OperatorArgs){.matrix = &MINUS_ONE}, slack, arena)};
    const Function *g = form->atoms[i].f;
    if (!form_set_term(form, own, (Term){term.function, slack, NULL}))
        return false;
    form->atoms[own].f = g;
    form->atoms[own].implied = true;
    form->variables[variable].own = own;
    return form_set_term(form, i,
                         (Term){{.kind = &SET_ZERO}, expr_sum(sides, 2, arena), term.minus});
}

static bool reduce(Reduction *r, Lowering *lowering) {
    Form *form = &r->form;
    const Form *parent = &r->parent->form;
    for (Index j = 0; j < parent->variable_count; j++) {
        Index own = form->variables[j].own;
        form->variables[j].own = own != NONE && stays_a_prox(&form->atoms[own]) ? own : NONE;
        form->variables[j].sign = NONE;
    }
    for (Index i = 0; i < parent->atom_count; i++) {
        Atom *a = &form->atoms[i];
        a->implied = stays_a_prox(a);
        if (atom_keeps_dual(a) && !a->traits.origin && !give_slack(form, i, lowering->arena))
            return false;
    }
    r->state = ARENA_NEW(lowering->arena, double *, parent->variable_count);
    return r->state != NULL;
}

static bool forward(const Reduction *r, Arena *arena, Point *point) {
    return point_imply_duals(&r->parent->form, arena, point);
}

static void back(const Reduction *r, double allowed_miss, Point *point) {
    (void)allowed_miss;
    for (Index i = 0; point->variables && i < r->parent->form.atom_count; i++)
        if (atom_keeps_dual(&r->form.atoms[i]))
            point_snap(&r->parent->form, i, point->duals[i].values, point->lambda, r->state, point);
}

const PresolveKind PAPER_SLACKS = {
    .structural = true, .reduce = reduce, .forward = forward, .back = back};

void paper_settle_slacks(State *state) {
    const Plan *plan = &state->plan;
    const Form *parent = &state->reduction->parent->form;
    const Unknown *slack = &plan->unknowns[parent->variable_count];
    Index start = slack[-1].start + slack[-1].size;
    vector_fill(plan->primal_size - start, 0, state->at.x + start);
    plan_apply(plan, state->at.x, state->at.z);
    for (const Block *b = plan->blocks; b < plan->blocks + plan->block_count; b++)
        if (!parent->atoms[plan_atom_of(plan, b)].traits.origin) {
            double *z = state->at.z + b->start;
            vector_combine(b->size, 1, z, -1, b->offset, state->at.x + slack++->start);
            vector_copy(b->size, b->offset, z);
        }
}
