/* The proof of a stored point, with the fast paths turned off. */
#include "engine/proof/panels/stored.h"
#include "engine/proof/rays.h"
#include "model/form_point.h"

typedef struct {
    FunctionContext context;
    Form form;
    Prover prover;
} Verifier;

static bool verifier_create(const Model *model, const Settings *settings, Arena *arena,
                            Verifier *v) {
    v->context =
        (FunctionContext){.workspace.arena = arena, .accuracy = settings->tol / 100, .plain = true};
    return form_analyse(model, arena, &v->form) && form_compile(&v->form, &v->context) &&
           prover_create(&v->form, settings, &v->prover);
}

bool engine_verify(const Model *model, const Settings *settings, const Point *given, Arena *arena,
                   Certificate *certificate) {
    Verifier v;
    Point point;
    if (given->variables[0].dense.lazy)
        return panels_verify(model, settings, given, arena, certificate);
    if (!verifier_create(model, settings, arena, &v) ||
        !point_complete(&v.form, given, !form_sampled_atom(&v.form), arena, &point))
        return false;
    *certificate = prover_certify(&v.prover, &point);
    return !arena->exhausted;
}

bool engine_verify_infeasible(const Model *model, const Point *point, Arena *arena, bool *proved) {
    Verifier v;
    *proved = verifier_create(model, &(Settings){0}, arena, &v) &&
              prove_infeasible(&v.prover, point->duals);
    return !arena->exhausted;
}

bool engine_verify_unbounded(const Model *model, const Point *point, Arena *arena, bool *proved) {
    Verifier v;
    double **direction = ARENA_NEW(arena, double *, model->variable_count);
    for (Index j = 0; direction && j < model->variable_count; j++)
        direction[j] = point->ray[j].values;
    *proved = direction && verifier_create(model, &(Settings){0}, arena, &v) &&
              prove_descent(&v.prover, direction);
    return !arena->exhausted;
}
