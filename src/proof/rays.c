#include "proof/rays.h"

#include "linalg/vector.h"
#include "model/form_point.h"
#include "proof/terms/evaluator.h"
#include "proof/tolerances.h"

enum { REPAIR_ROUNDS = 8 };
/* A Farkas ray's imbalance should be so many times less than the judge allows, and a new one's must
 * be. */
static const double WISHED_MARGIN = 100, LEAST_MARGIN = 10;

/* One set can be met if its operator is onto. */
bool may_be_infeasible(const Form *form, Arena *arena) {
    Index *outliers = form_outliers(form, arena), constraints = 0;
    bool onto = true;
    for (Index i = 0; outliers && i < form->atom_count; i++)
        if (atom_is_constraint(&form->atoms[i])) {
            constraints++;
            onto &= outliers[i] != NONE || form->atoms[i].unit_rows;
        }
    arena_release(arena, outliers);
    return constraints > 1 || !onto;
}

static bool copy_ray(TermEvaluator *p, const Matrix *multipliers) {
    const Form *form = p->form;
    if (!p->ray.duals &&
        !(point_create(form, p->arena, &p->ray) && point_add_duals(form, p->arena, &p->ray) &&
          duals_create(form, &p->scales, true, &p->farkas)))
        return false;
    for (Index i = 0; i < form->atom_count; i++) {
        double *y = p->ray.duals[i].values;
        if (y && p->farkas.active[i] && multipliers[i].values)
            vector_copy(form->atoms[i].size, multipliers[i].values, y);
        else if (y)
            vector_fill(form->atoms[i].size, 0, y);
    }
    return true;
}

/* Brings the evidence up to date. Balancing may cancel a ray whole and leave only its rounding
 * errors, so the magnitude is the largest that it has had. */
static void weigh_farkas(TermEvaluator *p, DualValue value, FarkasEvidence *e) {
    Duals *d = &p->farkas;
    double size = duals_size(d, d->y), point = p->scales.point;
    double magnitude = fmax(e->magnitude, fmax(value.magnitude, size * point));
    *e = (FarkasEvidence){value.bound, value.error, magnitude, 0, size, point};
}

/* Projects in turn on the domains and on the balanced multipliers, until the ray looks like one. */
static bool repair_farkas(TermEvaluator *p, double margin, FarkasEvidence *e) {
    Duals *d = &p->farkas;
    weigh_farkas(p, (DualValue){0}, e);
    duals_balance(d);
    for (int round = 0;; round++) {
        duals_confine(d, d->y, 0);
        weigh_farkas(p, duals_value(d, p->form->atoms), e);
        if (judge_infeasible(e) != STATUS_INFEASIBLE)
            return false;
        e->imbalance = duals_imbalance(d, d->y) * WISHED_MARGIN;
        bool is_enough = judge_infeasible(e) == STATUS_INFEASIBLE;
        if (is_enough || round == REPAIR_ROUNDS || !duals_move(d, MOVE_ABSORBERS_TOO, d->y)) {
            e->imbalance *= margin / WISHED_MARGIN;
            return judge_infeasible(e) == STATUS_INFEASIBLE;
        }
    }
}

static Status judge_farkas(Prover *prover, const Matrix *multipliers, Index steps, double margin,
                           Matrix **ray) {
    TermEvaluator *p = prover_evaluator(prover, &EVALUATOR_TERMS);
    if (!p || !may_be_infeasible(p->form, p->arena) || p->arena->exhausted ||
        !copy_ray(p, multipliers))
        return STATUS_UNCERTIFIED;
    Duals *d = &p->farkas;
    d->allowance = steps;
    d->is_rounded = d->needs_cones = true;
    duals_adopt(d, *ray = p->ray.duals);
    FarkasEvidence e = {0};
    if (!repair_farkas(p, margin, &e))
        return STATUS_UNCERTIFIED;
    Confirmed confirmed = duals_confirm(d, 0, RAY_MARGIN);
    weigh_farkas(p, confirmed.value, &e);
    e.imbalance = margin * duals_unaccounted(d, &confirmed);
    return judge_infeasible(&e);
}

Status prove_infeasible(Prover *prover, const Matrix *multipliers, Index steps, Matrix **ray) {
    return judge_farkas(prover, multipliers, steps, LEAST_MARGIN, ray);
}

Status prove_infeasible_again(Prover *prover, const Matrix *ray) {
    return judge_farkas(prover, ray, INT64_MAX, 1, &(Matrix *){NULL});
}

/* Far out, a function with a bounded slope grows by its recession. A set or a square allows only
 * directions that none of its multipliers opposes. */
static bool grows_linearly(const Atom *a) {
    return a->traits.domain == DOMAIN_BOUNDED || atom_is_linear(a);
}

static const double *image_of(TermEvaluator *p, Index i, double *const *direction) {
    const TwofoldMap *map = twofold_map_of(&p->duals.maps, i);
    if (map)
        twofold_map_apply(map, direction, NULL, p->image);
    return p->image;
}

/* Rows on which the direction must vanish: all of a square, an equality or a bounded set, and those
 * of a box that it leaves. So too all of a curved cone that it plainly leaves, however slowly. */
static bool find_blocking_rows(TermEvaluator *p, const Packed *direction, Arena *arena,
                               Submatrix *rows) {
    const Form *form = p->form;
    bool has_new = false;
    for (Index i = 0; i < form->atom_count; i++) {
        const Atom *a = &form->atoms[i];
        bool is_curved = a->traits.domain == DOMAIN_CONE && !a->traits.entrywise;
        if (a->dropped || grows_linearly(a) ||
            (!rows->weights[i] && !(rows->weights[i] = arena_doubles(arena, a->size))))
            continue;
        const double *image = image_of(p, i, direction->of);
        function_dual_overshoot(a->f, image, 0, p->duals.scratch);
        bool leaves = is_curved && RAY_REACH * vector_distance(a->size, image, p->duals.scratch) >
                                       vector_norm(a->size, image);
        for (Index k = 0; k < a->size; k++) {
            bool blocks = is_curved ? leaves
                                    : a->traits.domain == DOMAIN_EVERYWHERE ||
                                          image[k] != p->duals.scratch[k];
            has_new |= blocks && rows->weights[i][k] == 0;
            rows->weights[i][k] = blocks ? 1 / p->scales.gains[i] : rows->weights[i][k];
        }
    }
    return has_new && !arena->exhausted;
}

/* Nearly dependent columns have a direction that all but vanishes on those rows, and yet no descent
 * without end. So where a factor is affordable, the direction is moved into their null space; if
 * there is none, nothing is left of it. False if dependence cannot be told. */
static bool move_into_null_space(TermEvaluator *p, const Packed *direction, Arena *arena) {
    double *all = arena_doubles(arena, direction->size);
    Submatrix rows = {ARENA_NEW(arena, double *, p->form->atom_count), all};
    if (!all || !rows.weights)
        return false;
    vector_fill(direction->size, 1, all);
    for (int round = 0; round < REPAIR_ROUNDS; round++) {
        ColumnFactor factor;
        if (!find_blocking_rows(p, direction, arena, &rows) ||
            !column_factor_is_affordable(p->form, rows))
            return true;
        if (!column_factor_create(&p->duals.maps, rows, arena, &factor) ||
            !isfinite(factor.condition))
            return false;
        column_factor_null_vector(&factor, direction->all);
        vector_copy(direction->size, factor.z.all, direction->all);
    }
    return false;
}

static DescentEvidence descent_evidence(TermEvaluator *p, const Packed *direction) {
    DescentEvidence e = {0};
    double length = vector_norm(direction->size, direction->all);
    for (Index i = 0; i < p->form->atom_count; i++) {
        const Atom *a = &p->form->atoms[i];
        if (a->dropped)
            continue;
        const double *image = image_of(p, i, direction->of);
        double *allowed = p->duals.scratch, most = p->scales.gains[i] * length;
        if (grows_linearly(a)) {
            e.slope += function_recession(a->f, image);
            e.magnitude += atom_is_linear(a) ? vector_norm(a->size, p->duals.y[i]) * most : 0;
        } else {
            function_dual_overshoot(a->f, image, 0, allowed);
            e.opposed += vector_distance(a->size, image, allowed) / most;
        }
    }
    return e;
}

static Status judge_direction(TermEvaluator *p, const Certificate *from, const Packed *direction) {
    DescentEvidence e = descent_evidence(p, direction);
    return judge_unbounded(from, &e, p->settings);
}

Status prove_unbounded(Prover *prover, const Certificate *from, const Matrix *ray) {
    TermEvaluator *p = prover_evaluator(prover, &EVALUATOR_TERMS);
    if (!p || !DENSE_POINT.prepare(p) || !scales_measure(p->form, &p->scales))
        return STATUS_UNCERTIFIED;
    Arena scratch = arena_create(p->arena->error);
    Packed direction;
    Status status = STATUS_UNCERTIFIED;
    if (packed_create(p->form, &scratch, &direction)) {
        for (Index j = 0; j < p->form->variable_count; j++)
            vector_copy(p->form->variables[j].size, ray[j].values, direction.of[j]);
        if (judge_direction(p, from, &direction) == STATUS_UNBOUNDED &&
            move_into_null_space(p, &direction, &scratch))
            status = judge_direction(p, from, &direction);
    }
    arena_free_scratch(&scratch, p->arena);
    return p->arena->exhausted ? STATUS_UNCERTIFIED : status;
}
