#include "engine/incumbent.h"

#include "linalg/vector.h"
#include "model/form_point.h"
#include "proof/terms/evaluator.h"

static void take_matrix(const Incumbent *best, const Matrix *from, Arena *arena, Matrix *to) {
    if (best->borrows || !from->values)
        *to = *from;
    else if (to->values || matrix_create(from->shape, arena, to))
        vector_copy(matrix_doubles(from), from->values, to->values);
}

static Factors copy_factors(const Factors *from, Arena *arena, LowRank *copy) {
    return from->sigma && low_rank_assign(copy, from, arena) ? copy->factors : (Factors){0};
}

/* A dense variable's factors are found again at the end. */
static void take_variables(Incumbent *best, const Task *task, const Point *point) {
    for (Index j = 0; j < task->form->variable_count; j++) {
        const Value *from = &point->variables[j];
        Value *to = &best->point.variables[j];
        take_matrix(best, &from->dense, task->arena, &to->dense);
        to->factors = best->borrows || from->dense.lazy ? from->factors
                      : from->dense.values
                          ? (Factors){0}
                          : copy_factors(&from->factors, task->arena, best->low_ranks);
    }
}

static void take_duals(Incumbent *best, const Task *task, const Point *point) {
    for (Index i = 0; i < task->form->atom_count; i++) {
        if (!point_keeps_dual(task->form, point, i))
            continue;
        take_matrix(best, &point->duals[i], task->arena, &best->point.duals[i]);
        const Factors *factors = point->dual_factors ? &point->dual_factors[i] : &(Factors){0};
        best->point.dual_factors[i] = copy_factors(factors, task->arena, &best->low_ranks[1 + i]);
    }
    best->point.lambda = point->lambda;
}

double incumbent_shortfall(const Incumbent *best, Aim aim) {
    return best->point.duals ? aim_shortfall(aim, &best->certificate) : INFINITY;
}

static int standing(const Certificate *c, const Settings *settings) {
    return certificate_meets_tolerances(c, settings) + certificate_holds(c, settings);
}

/* Without a bound above 0 every gap is 1, and the objective tells the points apart. */
static bool is_better(const Certificate *offered, const Certificate *held, Aim aim) {
    if (standing(offered, aim.settings) != standing(held, aim.settings))
        return standing(offered, aim.settings) > standing(held, aim.settings);
    double new = aim_shortfall(aim, offered), old = aim_shortfall(aim, held);
    return new < old || (new == old && !(offered->objective > held->objective));
}

static bool is_dense_or_factored(const Form *form, const Point *point) {
    return !point_is_lazy(point) && !point_has_dual_factors(form, point);
}

/* A dual residual belongs to the pair, and so does the gap of a winsorised problem. Other layouts
 * are read by other evaluators, and do not mix. */
static bool can_be_split(const Incumbent *best, Task *task, const Point *point,
                         const Certificate *offered) {
    if (!is_dense_or_factored(task->form, point) ||
        !is_dense_or_factored(task->form, &best->point) ||
        (isnan(offered->dual_bound) && isnan(best->certificate.dual_bound)))
        return false;
    const TermEvaluator *terms = prover_evaluator(task->prover, &EVALUATOR_TERMS);
    return terms && !terms->winsor.any_gross;
}

static bool create(Incumbent *best, const Task *task) {
    Index terms = task->form->atom_count;
    Factors *dual_factors = ARENA_NEW(task->arena, Factors, terms);
    best->low_ranks = ARENA_NEW(task->arena, LowRank, 1 + terms);
    best->certificate = NO_CERTIFICATE;
    Point point;
    if (!dual_factors || !best->low_ranks || !point_create(task->form, task->arena, &point))
        return false;
    best->point = point;
    best->point.dual_factors = dual_factors;
    return true;
}

bool incumbent_offer(Incumbent *best, Task *task, const Point *point, Certificate offered) {
    Certificate *held = &best->certificate;
    if (task->arena->exhausted || isinf(aim_shortfall(task->aim, &offered)) ||
        (!best->point.duals && !create(best, task)))
        return false;
    bool meets_aim = aim_is_met(task->aim, &offered);
    bool splits = !meets_aim && can_be_split(best, task, point, &offered);
    if (splits && !isnan(offered.dual_bound) && !(offered.dual_bound < held->dual_bound)) {
        take_duals(best, task, point);
        *held = prover_pair(task->prover, *held, &offered);
    } else if (splits) {
        offered = prover_pair(task->prover, offered, held);
    }
    if (!meets_aim && !is_better(&offered, held, task->aim))
        return false;
    take_variables(best, task, point);
    if (!splits)
        take_duals(best, task, point);
    *held = offered;
    return true;
}
