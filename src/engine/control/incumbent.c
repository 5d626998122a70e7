#include "engine/control/incumbent.h"

#include "linalg/vector.h"
#include "model/form_point.h"

#include <math.h>

static void take_matrix(const Incumbent *best, const Matrix *from, Arena *arena, Matrix *to) {
    if (best->borrows)
        *to = *from;
    else if (from->values && (to->values || matrix_create(from->shape, arena, to)))
        vector_copy(matrix_doubles(from), from->values, to->values);
}

static void take_variables(Incumbent *best, const Form *form, const Point *point, Arena *arena) {
    for (Index j = 0; j < form->variable_count; j++)
        take_matrix(best, &point->variables[j].dense, arena, &best->point.variables[j].dense);
    if (!point->variables[0].dense.values &&
        low_rank_assign(&best->low_rank, &point->variables[0].factors, arena))
        best->point.variables[0] = (Value){.factors = best->low_rank.factors};
    else
        best->point.variables[0].factors = (Factors){0};
}

static void take_duals(Incumbent *best, const Form *form, const Point *point, Arena *arena) {
    for (Index i = 0; i < form->atom_count; i++)
        if (atom_keeps_dual(&form->atoms[i]))
            take_matrix(best, &point->duals[i], arena, &best->point.duals[i]);
    best->point.lambda = point->lambda;
}

static Certificate with_bound(Prover *prover, Certificate primal, const Certificate *dual) {
    primal.dual_bound = dual->dual_bound;
    primal.dual_residual = dual->dual_residual;
    primal.gap = prover_gap(prover, primal.objective, primal.dual_bound);
    if (primal.resolution.size > 0)
        primal.resolution.gap = fabs(primal.objective - primal.dual_bound) / primal.resolution.size;
    return primal;
}

double incumbent_shortfall(const Incumbent *best, const Settings *settings) {
    return best->point.duals ? certificate_shortfall(&best->certificate, settings) : INFINITY;
}

static int standing(const Certificate *c, const Settings *settings) {
    return certificate_meets_tolerances(c, settings) + certificate_holds(c, settings);
}

/* Without a bound above 0 every gap is 1, and the objective tells the points apart. */
static bool is_better(const Certificate *offered, const Certificate *held,
                      const Settings *settings) {
    if (standing(offered, settings) != standing(held, settings))
        return standing(offered, settings) > standing(held, settings);
    double new = certificate_shortfall(offered, settings),
           old = certificate_shortfall(held, settings);
    return new < old || (new == old && !(offered->objective > held->objective));
}

void incumbent_offer(Incumbent *best, Prover *prover, const Settings *settings, const Point *point,
                     Certificate offered) {
    const Form *form = prover->form;
    Arena *arena = prover->arena;
    Certificate *held = &best->certificate;
    if (arena->exhausted || isinf(certificate_shortfall(&offered, settings)))
        return;
    if (!best->point.duals) {
        *held = (Certificate){NAN, NAN, NAN, NAN, NAN};
        if (!point_create(form, arena, &best->point))
            return;
    }
    bool meets_aim = certificate_meets_aim(&offered, settings);
    /* A dual residual belongs to the pair, and so does the gap of a tame twin. */
    bool as_a_pair = meets_aim || prover->winsor.any_wild ||
                     (isnan(offered.dual_bound) && isnan(held->dual_bound));
    if (!as_a_pair && !isnan(offered.dual_bound) && !(offered.dual_bound < held->dual_bound)) {
        take_duals(best, form, point, arena);
        *held = with_bound(prover, *held, &offered);
    } else if (!as_a_pair) {
        offered = with_bound(prover, offered, held);
    }
    if (meets_aim || is_better(&offered, held, settings)) {
        take_variables(best, form, point, arena);
        if (as_a_pair)
            take_duals(best, form, point, arena);
        *held = offered;
    }
}
