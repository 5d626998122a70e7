#include "methods/presolve/presolve.h"

#include "model/form_point.h"

const PresolveKind *const PRESOLVE_KINDS[] = {&PRESOLVE_ORTHOGONALISATION, &PRESOLVE_ELIMINATION,
                                              &PRESOLVE_CENTRING,          &PRESOLVE_WHITENING,
                                              &PRESOLVE_EQUILIBRATION,     NULL};

Reduction *presolve_apply(Reduction *parent, const PresolveKind *kind, Index extra,
                          Lowering *lowering) {
    Reduction *r = ARENA_NEW(lowering->arena, Reduction, 1);
    if (!r)
        return NULL;
    *r = (Reduction){.kind = kind, .parent = parent};
    bool reduced = form_derive(&parent->form, extra, lowering->arena, &r->form) &&
                   kind->reduce(r, lowering) && point_create(&r->form, lowering->arena, &r->point);
    return reduced ? r : NULL;
}

Reduction *presolve(Reduction *r, PresolveStage stage, Lowering *lowering) {
    for (const PresolveKind *const *kind = PRESOLVE_KINDS; r && *kind; kind++)
        if ((*kind)->stage == stage && (*kind)->suits(&r->form, lowering))
            r = presolve_apply(r, *kind, 0, lowering);
    return lowering->arena->exhausted ? NULL : r;
}

double presolve_work(const Form *form, PresolveStage stage) {
    double work = 0;
    for (const PresolveKind *const *kind = PRESOLVE_KINDS; *kind; kind++)
        work += (*kind)->stage == stage && (*kind)->work ? (*kind)->work(form) : 0;
    return work;
}

/* `to` gets the arrays of `from`, and not copies of them. */
static void share(const Form *form, const Point *from, Point *to) {
    for (Index j = 0; from->variables && j < form->variable_count; j++)
        to->variables[j] = from->variables[j];
    for (Index i = 0; i < form->atom_count; i++)
        to->duals[i] = from->duals[i];
    to->lambda = from->lambda;
}

static bool go_forward(const Reduction *r, const Point *given, Arena *arena, Point *point) {
    if (!r->parent) {
        share(&r->form, given, point);
        return true;
    }
    return go_forward(r->parent, given, arena, point) &&
           (!r->kind->forward || r->kind->forward(r, arena, point));
}

bool presolve_point(const Reduction *r, const Point *given, Arena *arena, Point *point) {
    return point_create(&r->form, arena, point) && go_forward(r, given, arena, point);
}

Point postsolve(Reduction *r, const Reduction *to, double allowed_miss, Point point) {
    for (; r != to && r->parent; r = r->parent) {
        Point back = r->point;
        share(&r->form, &point, &back);
        back.variables = point.variables ? back.variables : NULL;
        if (r->kind->back)
            r->kind->back(r, allowed_miss, &back);
        point = back;
    }
    return point;
}
