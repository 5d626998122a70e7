#include "methods/explain.h"

Reduction *explain_presolve(Explainer *e, Reduction *r, PresolveStage stage, Lowering *lowering) {
    for (const PresolveKind *const *row = PRESOLVE_KINDS; r && *row; row++) {
        const PresolveKind *kind = *row;
        if (kind->stage != stage || !kind->suits(&r->form, lowering))
            continue;
        EXPLAIN(e, "presolve: %s", kind->description);
        e->doubles += kind->doubles ? kind->doubles(&r->form) : 0;
        if (kind->structural)
            r = presolve_apply(r, kind, 0, lowering);
    }
    return r;
}

static const char *treatment(const Explainer *e, const Form *form, const Atom *a,
                             bool allows_prox) {
    if (atom_is_block(a, allows_prox))
        return a->traits.clamp != CLAMP_NONE ? "a multiplier, updated in a fused entrywise pass"
                                             : "a multiplier, updated through the prox";
    if (!a->implied)
        return a->dropped ? "dropped, as its weight is 0" : "a constant gradient";
    return arena_format(e->arena, a->dropped ? "minimised out, with %s" : "in the prox of %s",
                        form->model->variables[a->chain.variable].name);
}

void explain_atoms(Explainer *e, const Form *form, bool allows_prox) {
    static const char *const DECOMPOSITIONS[] = {
        [PARTIAL_SVD] = "shrunk by a warm subspace step, the Gram matrix or a full SVD, by rank",
        [FULL_SVD] = "a full SVD a step",
        [EIGENDECOMPOSITION] = "an eigendecomposition a step, or a Cholesky test while it is idle"};
    for (const Atom *a = form->atoms; a < form->atoms + form->atom_count; a++) {
        const FunctionSpec *f = &a->function;
        const char *name =
            f->norm ? arena_format(e->arena, "%s %s", f->norm->name, f->kind->name) : f->kind->name;
        const char *how = treatment(e, form, a, allows_prox);
        if (!name || !how)
            return;
        EXPLAIN(e, "%s: %s", name, how);
        if (!a->dropped && a->traits.decomposition != NO_DECOMPOSITION)
            EXPLAIN(e, "%s: %s", name, DECOMPOSITIONS[a->traits.decomposition]);
    }
}
