#include "engine/proof/dual_feasibility.h"

#include "engine/proof/column_weights.h"
#include "engine/proof/tolerances.h"
#include "linalg/vector.h"

#include <math.h>

enum { ROUNDS_PER_MARGIN = 30 };
static const double MARGINS[] = {0.3, 0.05, 0.005};

static Index term_count(const Duals *d) {
    return d->form->atom_count;
}

/* Excess is convex, so it is at most (1 - share) excess + share anchor_excess on the way. */
static double share_needed(const Duals *d, const double *excess, const double *anchor_excess) {
    double share = 0;
    for (Index i = 0; i < term_count(d); i++) {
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
        excess[i] = duals_excess(d, y, i);
}

static void copy_duals(const Duals *d, double *const *from, double *const *to) {
    for (Index i = 0; i < term_count(d); i++)
        if (d->active[i])
            vector_copy(d->form->atoms[i].size, from[i], to[i]);
}

/* Zero is inside every bounded domain, and on the edge of every cone. */
static double share_towards_zero(const Duals *d, const double *excess) {
    double share = d->form->has_linear ? NAN : 0;
    for (Index i = 0; i < term_count(d) && !isnan(share); i++)
        if (!(excess[i] <= 0))
            share = d->form->atoms[i].traits.domain == DOMAIN_CONE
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
        if (!duals_project(d, anchor->y))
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
    /* A search that keeps failing is made at every doubling only. */
    if (isnan(share_needed(d, excess, anchor->excess))) {
        anchor->searches++;
        if ((anchor->searches & (anchor->searches - 1)) == 0)
            search_anchor(d, anchor, excess);
    }
    return share_needed(d, excess, anchor->excess);
}

static double pull_of_linear_terms(Duals *d) {
    if (!column_weights_measure(d))
        return NAN;
    vector_fill(d->spare.size, 0, d->spare.all);
    for (Index i = 0; i < term_count(d); i++)
        if (d->active[i] && atom_is_linear(&d->form->atoms[i]))
            linear_map_add_adjoint(d->form->atoms[i].map, d->y[i], d->spare.of);
    return column_weighted_norm(d, d->spare.all);
}

/* Whether the multipliers are so large that their rounding errors hide both the objective as a
 * whole and, column by column, its linear terms. */
static bool drown_the_objective(Duals *d) {
    if (!d->form->has_linear)
        return false;
    double rounding = d->uncovered ? PROOF_ROUNDING : BALANCE_AIM;
    double least = rounding * duals_size(d, d->y) / HIDDEN_SLOPE;
    return isnan(least) || (least * d->scales->typical > d->scales->objective &&
                            !(least <= pull_of_linear_terms(d)));
}

double duals_make_feasible(Duals *d, Anchor *anchor) {
    double *excess = d->excess;
    if (!duals_balance(d) || drown_the_objective(d))
        return NAN;
    measure_excess(d, d->y, excess);
    bool inside = true;
    for (Index i = 0; i < term_count(d); i++) {
        if (excess[i] > PROOF_ROUNDING && duals_round_into_domain(d, i))
            excess[i] = duals_excess(d, d->y, i);
        inside &= excess[i] <= 0;
    }
    if (inside)
        return 0;
    double share = share_towards_zero(d, excess);
    bool is_anchored = isnan(share);
    if (is_anchored)
        share = find_anchor(d, anchor, excess);
    for (Index i = 0; share > 0 && i < term_count(d); i++)
        if (d->active[i])
            vector_combine(d->form->atoms[i].size, 1 - share, d->y[i], is_anchored ? share : 0,
                           is_anchored ? anchor->y[i] : d->y[i], d->y[i]);
    return share;
}
