/* Balancing. An absorber takes up the imbalance on its columns exactly. On the free ones the other
 * multipliers change by least squares, each weighted by 1 / |K_i|. */
#include "linalg/vector.h"
#include "proof/multipliers/duals.h"
#include "proof/tolerances.h"

enum { MOST_REFINEMENTS = 12 };

static bool may_move(const Duals *d, Movers movers, Index term) {
    DualDomain domain = d->form->atoms[term].traits.domain;
    return d->active[term] && domain != DOMAIN_POINT &&
           (movers >= MOVE_CONES_TOO || domain != DOMAIN_CONE) &&
           (movers == MOVE_ABSORBERS_TOO || !duals_is_absorber(d, term));
}

static double *filled(Index size, double value, Arena *arena) {
    double *values = arena_doubles(arena, size);
    if (values)
        vector_fill(size, value, values);
    return values;
}

/* Chains have orthogonal columns, which one step of conjugate gradients balances exactly. */
const LeastChange *duals_least_change(Duals *d, Movers movers) {
    LeastChange *change = &d->changes[movers];
    const Form *form = d->form;
    if (change->of.weights)
        return change;
    Submatrix of = {ARENA_NEW(d->arena, double *, form->atom_count),
                    movers == MOVE_ABSORBERS_TOO ? filled(d->spare.size, 1, d->arena) : d->is_free};
    if (!of.weights || !scales_measure(form, d->scales))
        return NULL;
    bool all_chains = true;
    for (Index i = 0; i < form->atom_count; i++)
        if (may_move(d, movers, i)) {
            of.weights[i] = filled(form->atoms[i].size, 1 / d->scales->gains[i], d->arena);
            all_chains &= form->atoms[i].chain.variable != NONE;
        }
    if (d->arena->exhausted)
        return NULL;
    change->of = of;
    if (all_chains || !column_factor_is_affordable(form, of))
        return change;
    ColumnFactor *factor = ARENA_NEW(d->arena, ColumnFactor, 1);
    if (!factor || !column_factor_create(&d->maps, of, d->arena, factor))
        return NULL;
    change->factor = factor;
    return change;
}

/* |W^-1 y| over the rows that move. */
static double moving_size(const Duals *d, Submatrix of, double *const *y) {
    double square = 0;
    for (Index i = 0; i < d->form->atom_count; i++)
        for (Index k = 0; of.weights[i] && k < d->form->atoms[i].size; k++)
            square += of.weights[i][k] != 0 ? pow(y[i][k] / of.weights[i][k], 2) : 0;
    return sqrt(square);
}

/* y -= W^2 K z */
static void move(const Duals *d, const ColumnFactor *f, double *const *y) {
    for (Index i = 0; i < d->form->atom_count; i++) {
        const double *weights = f->of.weights[i];
        if (!weights)
            continue;
        linear_map_apply(d->form->atoms[i].map, f->z.of, d->scratch);
        for (Index k = 0; k < d->form->atoms[i].size; k++)
            y[i][k] -= weights[k] * weights[k] * d->scratch[k];
    }
}

/* Where the only balanced multipliers are 0, each round leaves the rounding errors of the last; the
 * floor on the size ends that. */
bool duals_refine(Duals *d, const ColumnFactor *f, double *const *y, bool *moved) {
    double floor = DBL_EPSILON * moving_size(d, f->of, y), leftover;
    for (int round = 0; round < MOST_REFINEMENTS && isfinite(f->condition); round++) {
        if (!duals_exact_imbalance(d, y, f->of.chosen))
            return false;
        double distance = column_factor_solve(f, d->spare.all, &leftover);
        if (distance <= BALANCE_DISTANCE * fmax(moving_size(d, f->of, y), floor))
            return leftover <= PROOF_ROUNDING * fmax(duals_size(d, y), floor);
        move(d, f, y);
        *moved = true;
    }
    return false;
}

bool duals_move(Duals *d, Movers movers, double *const *y) {
    const LeastChange *change = duals_least_change(d, movers);
    if (!change || !change->factor)
        return change && duals_iterate(d, change->of, y);
    if (movers != MOVE_ABSORBERS_TOO)
        d->condition = change->factor->condition;
    return duals_refine(d, change->factor, y, &(bool){false});
}

/* y = (y if `keep`) - (the imbalance of the entries that the term selects, over their factors) */
static void absorb(const Duals *d, Index term, bool keep) {
    const Atom *atom = &d->form->atoms[term];
    const double *imbalance = d->imbalance.of[atom->chain.variable];
    double *y = d->y[term];
    if (chain_is_identity(atom->chain)) {
        vector_combine(atom->size, -1, imbalance, keep, keep ? y : imbalance, y);
        return;
    }
    for (Index i = 0; i < atom->size; i++) {
        double factor = selection_coefficient(atom->selection, i);
        y[i] = (keep ? y[i] : 0) -
               (factor != 0 ? imbalance[selection_position(atom->selection, i)] / factor : 0);
    }
}

/* An implied multiplier that is no absorber is a cone's: it takes what the cone allows. */
static void sum_imbalance(Duals *d, bool derives_cones) {
    const Form *form = d->form;
    vector_fill(d->imbalance.size, 0, d->imbalance.all);
    for (Index i = 0; i < form->atom_count; i++)
        if (d->active[i] && !form->atoms[i].implied)
            linear_map_add_adjoint(form->atoms[i].map, d->y[i], d->imbalance.of);
    for (Index i = 0; i < form->atom_count; i++) {
        const Atom *a = &form->atoms[i];
        if (!d->active[i] || !a->implied || duals_is_absorber(d, i))
            continue;
        if (derives_cones) {
            absorb(d, i, false);
            function_dual_overshoot(a->f, d->y[i], 0, d->scratch);
            vector_combine(a->size, 1, d->y[i], -1, d->scratch, d->y[i]);
        }
        linear_map_add_adjoint(a->map, d->y[i], d->imbalance.of);
    }
}

static bool has_other_multipliers(const Duals *d, bool implied, bool in_cone) {
    bool found = false;
    for (Index i = 0; i < d->form->atom_count; i++) {
        const Atom *a = &d->form->atoms[i];
        found |= d->active[i] && !duals_is_absorber(d, i) && (!implied || a->implied) &&
                 (!in_cone || a->traits.domain == DOMAIN_CONE);
    }
    return found;
}

/* A cone's multiplier may have no room to move in, so the others are tried alone first. But what
 * they leave on a direction that they do not see is no rounding error if a cone sees it. */
static bool balance_free_columns(Duals *d) {
    bool has_cones = has_other_multipliers(d, false, true);
    if (!d->needs_cones) {
        bool balanced = duals_move(d, d->movers = MOVE_ALL_BUT_CONES, d->y);
        const ColumnFactor *f = d->changes[MOVE_ALL_BUT_CONES].factor;
        if (!has_cones || (balanced && f && f->rank == f->count))
            return balanced;
        d->needs_cones = !balanced;
    }
    return duals_move(d, d->movers = MOVE_CONES_TOO, d->y);
}

bool duals_balance(Duals *d) {
    if (!d->is_free || has_other_multipliers(d, true, false))
        sum_imbalance(d, true);
    bool balanced = !d->is_free || balance_free_columns(d);
    if (d->is_free)
        sum_imbalance(d, false);
    for (Index i = 0; i < d->form->atom_count; i++)
        if (duals_is_absorber(d, i))
            absorb(d, i, !d->form->atoms[i].implied);
    return balanced;
}
