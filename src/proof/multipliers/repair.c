/* Makes nearly feasible multipliers feasible. Once they balance, they are moved towards an anchor
 * that balances too and lies inside every domain, just far enough to enter them all. Without linear
 * terms the anchor is 0, and this divides them by their largest dual norm. */
#include "linalg/vector.h"
#include "proof/multipliers/duals.h"
#include "proof/tolerances.h"

enum { ROUNDS_PER_MARGIN = 30, SHORT_SEARCH_STEPS = 200 };
static const double MOST_SHARE_FOR_ROOM = 1e-8; /* more shows that the anchor has none itself */
static const double MARGINS[] = {0.3, 0.05, 0.005};

static Index term_count(const Duals *d) {
    return d->form->atom_count;
}

/* Whether moving the multiplier into its cone would unbalance it by no more than rounding does. The
 * multiplier of a constraint that does not bind consists of nothing else. */
static bool strays_by_rounding(Duals *d, double *const *y, Index term, double excess) {
    const Atom *atom = &d->form->atoms[term];
    double size = duals_size(d, y), gain = isnan(size) ? NAN : d->scales->gains[term];
    double allowed =
        fmax(PROOF_ROUNDING * gain * vector_norm(atom->size, y[term]), BALANCE_DISTANCE * size);
    if (!(excess * gain <= allowed) || !duals_measure_columns(d))
        return false;
    function_dual_overshoot(atom->f, y[term], 0, d->scratch);
    vector_fill(d->spare.size, 0, d->spare.all);
    linear_map_add_adjoint(atom->map, d->scratch, d->spare.of);
    return duals_weighted_norm(d, d->spare.all) <= allowed;
}

/* Whether only its entries beside a vanishing diagonal put it outside its cone. No anchor can mend
 * that, but the confirmation holds them at 0. */
static bool strays_off_a_face(Duals *d, double *const *y, Index term) {
    const Atom *a = &d->form->atoms[term];
    double *marks = a->function.kind->clear_face ? arena_doubles(d->arena, a->size) : NULL;
    if (!marks)
        return false;
    double size = duals_size(d, y),
           level = isnan(size) ? NAN : PROOF_ROUNDING * size / d->scales->gains[term];
    vector_copy(a->size, y[term], d->scratch);
    a->function.kind->clear_face(a->f, level, d->scratch, marks);
    bool has_face = vector_abs_max(a->size, marks) > 0;
    arena_release(d->arena, marks);
    return has_face && function_dual_excess(a->f, d->scratch) <= level;
}

/* The function_dual_excess of a term's multiplier, or 0 if that is only rounding. */
static double excess_of(Duals *d, double *const *y, Index term) {
    if (!d->active[term])
        return -1;
    const Atom *a = &d->form->atoms[term];
    double excess = function_dual_excess(a->f, y[term]);
    if (!(excess > 0))
        return excess;
    if (a->traits.domain == DOMAIN_CONE)
        return strays_by_rounding(d, y, term, excess) || strays_off_a_face(d, y, term) ? 0 : excess;
    if (excess > PROOF_ROUNDING)
        return excess;
    d->outside = fmax(d->outside, excess);
    return 0;
}

/* The multiplier of an l1 norm is a sum over a column, and may be lost in that sum's rounding if
 * the column is huge, as time stamps are. Where no more than that puts it outside its domain, it is
 * moved in alone. False if that does not apply. */
static bool round_into_domain(Duals *d, Index term) {
    const Atom *atom = &d->form->atoms[term];
    if (!duals_is_absorber(d, term) || atom->traits.domain != DOMAIN_BOUNDED ||
        !atom->traits.entrywise || !duals_measure_columns(d) || !d->column_lengths)
        return false;
    duals_measure_cancellation(d);
    const double *terms = d->spare.of[atom->chain.variable];
    function_dual_overshoot(atom->f, d->y[term], 0, d->scratch);
    for (Index k = 0; k < atom->size; k++) {
        double imbalance = fabs(d->scratch[k] * selection_coefficient(atom->selection, k));
        if (imbalance > 0 &&
            imbalance <= PROOF_ROUNDING * fabs(terms[selection_position(atom->selection, k)]))
            d->y[term][k] -= d->scratch[k], d->is_rounded = true;
    }
    return d->is_rounded;
}

/* Excess is convex, so it is at most (1 - share) excess + share anchor_excess on the way. */
static double share_needed(const Duals *d, const double *excess, const double *anchor_excess) {
    double share = anchor_excess ? 0 : NAN;
    for (Index i = 0; anchor_excess && i < term_count(d); i++) {
        if (isnan(excess[i]) || !(anchor_excess[i] <= 0) ||
            (excess[i] > 0 && anchor_excess[i] == 0))
            return NAN;
        if (excess[i] > 0)
            share = fmax(share, excess[i] / (excess[i] - anchor_excess[i]));
    }
    return share;
}

static void measure_excess(Duals *d, double *const *y, double *excess) {
    for (Index i = 0; i < term_count(d); i++)
        excess[i] = excess_of(d, y, i);
}

static void copy_duals(const Duals *d, double *const *from, double *const *to) {
    for (Index i = 0; i < term_count(d); i++)
        if (d->active[i])
            vector_copy(d->form->atoms[i].size, from[i], to[i]);
}

/* Zero is inside every bounded domain, on the edge of every cone, and balances no linear term. */
static double share_towards_zero(const Duals *d, const double *excess) {
    double share = 0;
    for (Index i = 0; i < term_count(d) && !isnan(share); i++)
        if (!(excess[i] <= 0))
            share = d->form->has_linear || d->form->atoms[i].traits.domain == DOMAIN_CONE
                        ? NAN
                        : greater(share, excess[i] / (excess[i] + 1));
    return share;
}

/* Balances the linear terms by the implied multipliers and absorbers alone: often enough. */
static void try_least_anchor(Duals *d, Anchor *anchor) {
    copy_duals(d, d->y, anchor->y);
    for (Index i = 0; i < term_count(d); i++)
        if (atom_keeps_dual(&d->form->atoms[i]))
            vector_fill(d->form->atoms[i].size, 0, d->y[i]);
    if (duals_balance(d))
        measure_excess(d, d->y, anchor->excess);
    for (Index i = 0; i < term_count(d); i++)
        for (Index k = 0; d->active[i] && k < d->form->atoms[i].size; k++) {
            double held = d->y[i][k];
            d->y[i][k] = anchor->y[i][k];
            anchor->y[i][k] = held;
        }
}

/* Projects in turn on narrowed domains and on the balanced multipliers, until one is in both. */
static void search_anchor(Duals *d, Anchor *anchor, const double *excess) {
    copy_duals(d, d->y, anchor->y);
    for (Index round = 0; round < COUNT_OF(MARGINS) * ROUNDS_PER_MARGIN; round++) {
        duals_confine(d, anchor->y, MARGINS[round / ROUNDS_PER_MARGIN]);
        anchor->excess[0] = NAN;
        if (!duals_move(d, MOVE_ABSORBERS_TOO, anchor->y))
            return;
        measure_excess(d, anchor->y, anchor->excess);
        bool interior = true;
        for (Index i = 0; i < term_count(d); i++)
            interior &= anchor->excess[i] < 0;
        if (interior && !isnan(share_needed(d, excess, anchor->excess)))
            return;
    }
}

static double find_anchor(Duals *d, Anchor *anchor, const double *excess) {
    if (!anchor->y) {
        double **y = ARENA_NEW(d->arena, double *, term_count(d));
        for (Index i = 0; y && i < term_count(d); i++)
            y[i] = arena_doubles(d->arena, d->form->atoms[i].size);
        anchor->excess = arena_doubles(d->arena, term_count(d));
        if (!y || d->arena->exhausted)
            return NAN;
        anchor->excess[0] = NAN;
        anchor->y = y;
        if (d->form->has_linear)
            try_least_anchor(d, anchor);
    }
    /* A search that keeps failing is made at every doubling only, and from an infeasible point it
     * gets few steps of conjugate gradients. */
    if (isnan(share_needed(d, excess, anchor->excess))) {
        Index searches = ++anchor->searches[!d->is_infeasible], allowance = d->allowance;
        d->allowance = d->is_infeasible ? SHORT_SEARCH_STEPS : allowance;
        if ((searches & (searches - 1)) == 0)
            search_anchor(d, anchor, excess);
        d->allowance = allowance;
    }
    return share_needed(d, excess, anchor->excess);
}

static double linear_slope(Duals *d) {
    if (!duals_measure_columns(d))
        return NAN;
    vector_fill(d->spare.size, 0, d->spare.all);
    for (Index i = 0; i < term_count(d); i++)
        if (d->active[i] && atom_is_linear(&d->form->atoms[i]))
            linear_map_add_adjoint(d->form->atoms[i].map, d->y[i], d->spare.of);
    return duals_weighted_norm(d, d->spare.all);
}

/* Whether the multipliers are so large that their rounding errors hide both the objective as a
 * whole and, column by column, its linear terms. */
static bool hide_the_objective(Duals *d) {
    if (!d->form->has_linear)
        return false;
    const ColumnFactor *f = d->changes[d->movers].factor;
    bool balance_exactly = !d->is_free || (f && f->rank == f->count);
    double rounding = balance_exactly ? BALANCE_DISTANCE : PROOF_ROUNDING;
    double least = rounding * duals_size(d, d->y) / HIDDEN_SLOPE;
    return isnan(least) ||
           (least * d->scales->typical > d->scales->objective && !(least <= linear_slope(d)));
}

/* Asks for room inside each curved cone, as if its multiplier lay outside by a rounding error. */
static double share_for_room(Duals *d) {
    double *excess = d->excess + term_count(d);
    for (Index i = 0; i < term_count(d); i++) {
        const Atom *a = &d->form->atoms[i];
        bool is_curved = d->active[i] && a->traits.domain == DOMAIN_CONE && !a->traits.entrywise;
        excess[i] = d->excess[i] + (is_curved ? PROOF_ROUNDING * vector_norm(a->size, d->y[i]) : 0);
    }
    return find_anchor(d, &d->anchor, excess);
}

double duals_repair(Duals *d) {
    Anchor *anchor = &d->anchor;
    d->is_rounded = false;
    d->outside = 0;
    double *excess = d->excess;
    if (!duals_balance(d) || hide_the_objective(d))
        return NAN;
    measure_excess(d, d->y, excess);
    for (Index i = 0; i < term_count(d); i++)
        if (excess[i] > PROOF_ROUNDING && round_into_domain(d, i))
            excess[i] = excess_of(d, d->y, i);
    double share = share_towards_zero(d, excess);
    double roomy = isnan(share) || d->wants_room ? share_for_room(d) : NAN;
    bool is_anchored = isnan(share);
    if (is_anchored)
        share = share_needed(d, excess, anchor->excess);
    if (roomy <= share + MOST_SHARE_FOR_ROOM)
        share = roomy, is_anchored = true;
    d->is_rounded |= is_anchored;
    for (Index i = 0; share > 0 && i < term_count(d); i++)
        if (d->active[i])
            vector_combine(d->form->atoms[i].size, 1 - share, d->y[i], is_anchored ? share : 0,
                           is_anchored ? anchor->y[i] : d->y[i], d->y[i]);
    return share;
}
