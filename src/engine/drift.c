#include "engine/drift.h"

#include "linalg/vector.h"
#include "proof/rays.h"

/* An infeasibility that has fallen below this share since the last look is still converging. */
static const double STAGNANT = 0.7;

static void measure(const Drift *drift, Index k, const Matrix *now, Arena *arena) {
    Matrix *last = &drift->last[k], *change = &drift->change[k];
    if (!now->values || (!change->values && !(matrix_create(now->shape, arena, last) &&
                                              matrix_create(now->shape, arena, change))))
        return;
    vector_combine(matrix_doubles(now), 1, now->values, -1, last->values, change->values);
    vector_copy(matrix_doubles(now), now->values, last->values);
}

bool drift_measure(Drift *drift, const Task *task, const Point *point) {
    const Form *form = task->form;
    Index variables = form->variable_count, count = variables + form->atom_count;
    if (task->steps < drift->next_look || !point->variables[0].dense.values)
        return false;
    drift->next_look = task->steps + task->steps / 2;
    bool watches_duals = may_be_infeasible(form, task->arena);
    if (!drift->change && (watches_duals || form->has_linear) &&
        (drift->last = ARENA_NEW(task->arena, Matrix, 2 * count)))
        drift->change = drift->last + count;
    for (Index j = 0; drift->change && form->has_linear && j < variables; j++)
        measure(drift, j, &point->variables[j].dense, task->arena);
    for (Index i = 0; drift->change && watches_duals && i < form->atom_count; i++)
        if (atom_keeps_dual(&form->atoms[i]))
            measure(drift, variables + i, &point->duals[i], task->arena);
    return drift->change && !task->arena->exhausted;
}

void drift_propose(Drift *drift, const Task *task, const Certificate *c, Proposal *proposal) {
    if (c->infeasibility <= task->settings->feas_tol) {
        proposal->descent = task->form->has_linear ? drift->change : NULL;
        return;
    }
    if (drift->infeasibility > 0 && c->infeasibility > STAGNANT * drift->infeasibility)
        proposal->farkas = drift->change + task->form->variable_count;
    drift->infeasibility = c->infeasibility;
}
