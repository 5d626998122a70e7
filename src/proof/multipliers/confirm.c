/* The last word on a bound. With an imbalance e = sum K^T y,
 *
 *     objective(x) >= bound + <e, x>,
 *
 * and among nearly dependent columns the best x is so large that the least e can be the whole
 * objective. So e is never neglected for being small. It is accounted for in one of three ways:
 *
 *   1. An absorber's term limits |x|, and |e| |x| is negligible: that is subtracted.
 *   2. Else e is summed in twice the precision, and the absorber takes it up.
 *   3. On a free column, or where that would put the absorber outside its domain, a factor of the
 *      columns gives the change D of the other multipliers that cancels e. D is lost in y's own
 *      rounding, but the bound is that of y - D.
 *
 * An entry that lies outside its domain, a stray, is put on the boundary and held: D leaves it
 * alone. Only where the factor is too dear is e left to the caller, and with it whatever strays
 * from a curved cone. */
#include "linalg/vector.h"
#include "proof/multipliers/duals.h"
#include "proof/tolerances.h"

enum { MOST_ROUNDS = 5 };

typedef struct Confirmation {
    double *norms;        /* a bound on each |K_i| */
    double *least_factor; /* of each absorber's chain */
    /* From the first time that case 1 was not enough. */
    double **change; /* D, for each term */
    double *strays;
    Submatrix held;   /* the columns of case 3, and the rows that can still move */
    double *absorbed; /* 1 at the columns of cases 2 and 3 */
    double *trial;    /* as large as any term */
    double doubt;     /* the error of D, in the factor's weighted norm */
    bool holds_all;   /* the multipliers of norms and curved cones are held on their boundary too */
    bool cancels;     /* case 1 does not hold */
    bool has_held, moved;
} Confirmation;

static Confirmation *confirmation_of(Duals *d) {
    const Form *form = d->form;
    if (d->confirmation)
        return d->confirmation;
    Confirmation *c = ARENA_NEW(d->arena, Confirmation, 1);
    double *figures = arena_doubles(d->arena, 2 * form->atom_count);
    if (!c || !figures)
        return NULL;
    *c = (Confirmation){figures, figures + form->atom_count};
    for (Index i = 0; i < form->atom_count; i++) {
        const Atom *a = &form->atoms[i];
        const double *factors = duals_is_absorber(d, i) ? a->selection.coefficients : NULL;
        c->norms[i] = d->active[i] && !duals_is_absorber(d, i) ? expr_norm_bound(a->term->of) : 0;
        c->least_factor[i] = factors ? INFINITY : 1;
        for (Index k = 0; factors && k < a->size; k++)
            if (factors[k] != 0)
                c->least_factor[i] = fmin(c->least_factor[i], fabs(factors[k]));
    }
    return d->confirmation = c;
}

/* Case 1: the most that the rounding of K^T y can add to the bound, through the absorbers that are
 * no cones, at any x whose objective is within `scale`. */
static double plain_error(const Duals *d, const Confirmation *c, double scale) {
    double terms = 0, extent = 0;
    for (Index i = 0; i < d->form->atom_count; i++) {
        const Atom *a = &d->form->atoms[i];
        if (c->norms[i] > 0)
            terms += c->norms[i] * vector_norm(a->size, d->y[i]);
        if (duals_is_absorber(d, i) && a->traits.domain != DOMAIN_CONE)
            extent = hypot(extent, atom_extent(a, scale) / c->least_factor[i]);
    }
    return SUM_ROUNDING * terms * extent;
}

static bool is_cone(const Duals *d, Index term) {
    return d->active[term] && d->form->atoms[term].traits.domain == DOMAIN_CONE;
}

static bool take_storage(Duals *d, Confirmation *c) {
    const Form *form = d->form;
    if (c->change)
        return true;
    double **change = ARENA_NEW(d->arena, double *, form->atom_count);
    c->held = (Submatrix){ARENA_NEW(d->arena, double *, form->atom_count),
                          arena_doubles(d->arena, d->spare.size)};
    c->strays = arena_doubles(d->arena, form->atom_count);
    c->absorbed = arena_doubles(d->arena, d->spare.size);
    c->trial = arena_doubles(d->arena, form_largest_atom(form));
    for (Index i = 0; !d->arena->exhausted && i < form->atom_count; i++) {
        bool moves = d->active[i] && !duals_is_absorber(d, i) && !atom_is_linear(&form->atoms[i]);
        change[i] = d->active[i] ? arena_doubles(d->arena, form->atoms[i].size) : NULL;
        c->held.weights[i] = moves ? arena_doubles(d->arena, form->atoms[i].size) : NULL;
    }
    c->change = d->arena->exhausted ? NULL : change;
    return c->change != NULL;
}

static double *held_columns(const Confirmation *c) {
    return (double *)c->held.chosen;
}

/* Where entry k of an absorber acts, among the variables end to end. */
static Index column_of(const Duals *d, const Atom *a, Index k) {
    return (d->spare.of[a->chain.variable] - d->spare.all) + selection_position(a->selection, k);
}

/* Whether an absorber needs case 2: it is a cone, case 1 has failed, or another multiplier has been
 * changed here. */
static bool takes_up_exactly(const Duals *d, const Confirmation *c, Index term) {
    return duals_is_absorber(d, term) &&
           (c->cancels || c->has_held || c->moved || is_cone(d, term));
}

/* D is small beside all the multipliers together, but need not be so beside this one. Then y takes
 * it, and D keeps only what that rounds off. */
static void fold_change(Duals *d, Confirmation *c, Index term) {
    Index size = d->form->atoms[term].size;
    double *y = d->y[term], *change = c->change[term];
    if (vector_norm(size, change) <= PROOF_ROUNDING * vector_norm(size, y))
        return;
    for (Index k = 0; k < size; k++) {
        double low = 0;
        twofold_add(-change[k], &y[k], &low);
        change[k] = -low;
    }
    c->moved = true;
}

/* Case 3: sets D, which is 0 if there is no factor. False if the columns cannot be balanced. */
static bool balance_held(Duals *d, Confirmation *c, Arena *scratch, bool *has_factor) {
    ColumnFactor own;
    const ColumnFactor *f = d->is_free && !c->has_held ? d->changes[d->movers].factor : NULL;
    if (c->has_held && column_factor_is_affordable(d->form, c->held)) {
        if (!column_factor_create(&d->maps, c->held, scratch, &own))
            return false;
        f = &own;
    }
    if (f && !duals_refine(d, f, d->y, &c->moved))
        return false;
    c->doubt = 0;
    for (Index i = 0; i < d->form->atom_count; i++) {
        const double *weights = f ? f->of.weights[i] : NULL;
        if (weights)
            linear_map_apply(d->form->atoms[i].map, f->z.of, c->change[i]);
        for (Index k = 0; d->active[i] && k < d->form->atoms[i].size; k++)
            c->change[i][k] = weights ? weights[k] * weights[k] * c->change[i][k] : 0;
        if (weights) {
            double length = d->scales->gains[i] * vector_norm(d->form->atoms[i].size, c->change[i]);
            c->doubt += FACTOR_ROUNDING * f->condition * length;
            fold_change(d, c, i);
        }
    }
    *has_factor = f != NULL;
    return true;
}

/* Case 2. Leaves in `spare` the imbalance of y - D before it. */
static bool absorb_exactly(Duals *d, Confirmation *c, bool has_factor) {
    const Form *form = d->form;
    vector_copy(d->spare.size, c->held.chosen, c->absorbed);
    for (Index i = 0; i < form->atom_count; i++)
        for (Index k = 0; takes_up_exactly(d, c, i) && k < form->atoms[i].size; k++)
            c->absorbed[column_of(d, &form->atoms[i], k)] = 1;
    if (!duals_exact_imbalance(d, d->y, c->absorbed))
        return false;
    for (Index i = 0; has_factor && i < form->atom_count; i++)
        if (c->held.weights[i]) {
            vector_scale(form->atoms[i].size, -1, c->change[i], c->trial);
            linear_map_add_adjoint(form->atoms[i].map, c->trial, d->spare.of);
        }
    for (Index i = 0; i < form->atom_count; i++) {
        const Atom *a = &form->atoms[i];
        for (Index k = 0, size = takes_up_exactly(d, c, i) ? a->size : 0; k < size; k++) {
            double factor = selection_coefficient(a->selection, k), *y = &d->y[i][k];
            if (factor == 0 || held_columns(c)[column_of(d, a, k)] != 0)
                continue;
            double low = 0;
            twofold_add(-d->spare.all[column_of(d, a, k)] / factor, y, &low);
            c->change[i][k] = -low;
        }
    }
    return true;
}

/* Whether the term's entries can be held on the edge of its domain one by one. */
static bool can_be_held(const Duals *d, const Confirmation *c, Index term) {
    const Atom *a = &d->form->atoms[term];
    bool is_bounded = a->traits.domain == DOMAIN_BOUNDED && c->holds_all && c->cancels &&
                      duals_is_absorber(d, term);
    return a->traits.entrywise && (is_cone(d, term) || is_bounded);
}

/* scratch = what y - D, shifted by `shift` if that is not NULL, lies outside the domain by. A
 * bounded domain is widened by a share that is negligible, and is charged for later. */
static void find_overshoot(const Duals *d, const Confirmation *c, Index term, double widening,
                           const double *shift, double sign) {
    const Atom *a = &d->form->atoms[term];
    vector_combine(a->size, 1, d->y[term], -1, c->change[term], d->scratch);
    if (shift)
        vector_combine(a->size, 1, d->scratch, sign, shift, d->scratch);
    function_dual_overshoot(a->f, d->scratch, is_cone(d, term) ? 0 : -widening, d->scratch);
}

/* An absorber's entry is held by balancing its column with the others, and any other by leaving its
 * row out of the factor. Returns whether it was not held before. */
static bool hold_entry(const Duals *d, const Confirmation *c, Index term, Index k) {
    double *weights = c->held.weights[term], held = weights ? 0 : 1;
    double *mark = weights ? &weights[k] : &held_columns(c)[column_of(d, &d->form->atoms[term], k)];
    bool is_new = *mark != held;
    *mark = held;
    return is_new;
}

/* Puts the entries that lie outside on the edge, to move no more; and with them those that are
 * within rounding of it, or each round would find new ones. A cone's are then exactly 0, and so
 * leave no imbalance that the other rows cannot see. */
static void hold_edge(Duals *d, Confirmation *c, Index term, double widening, double size) {
    const Atom *a = &d->form->atoms[term];
    bool absorbs = duals_is_absorber(d, term);
    for (Index k = 0; k < a->size; k++) {
        double length = absorbs && d->column_lengths ? d->column_lengths[column_of(d, a, k)] : 1;
        double terms = is_cone(d, term) ? size * length : fabs(d->spare.all[column_of(d, a, k)]);
        double gain =
            absorbs ? fabs(selection_coefficient(a->selection, k)) : d->scales->gains[term];
        c->trial[k] = gain > 0 ? PROOF_ROUNDING * terms / gain : 0;
    }
    for (int sign = -1; sign <= 1; sign += 2) {
        find_overshoot(d, c, term, widening, c->trial, sign);
        for (Index k = 0; k < a->size; k++) {
            if (d->scratch[k] == 0)
                continue;
            hold_entry(d, c, term, k);
            if (is_cone(d, term))
                d->y[term][k] = c->change[term][k] = 0;
        }
    }
    function_dual_overshoot(a->f, d->y[term], 0, d->scratch);
    vector_combine(a->size, 1, d->y[term], -1, d->scratch, d->y[term]);
}

/* Where a diagonal entry of a curved cone's multiplier is 0, a violation s lets the entries beside
 * it be as large as sqrt(s). So they are held at 0. Returns whether any were not held before. */
static bool hold_face(Duals *d, Confirmation *c, Index term, double size) {
    const Atom *a = &d->form->atoms[term];
    bool is_new = false;
    a->function.kind->clear_face(a->f, PROOF_ROUNDING * size / d->scales->gains[term], d->y[term],
                                 c->trial);
    for (Index k = 0; k < a->size; k++)
        if (c->trial[k] != 0)
            is_new |= hold_entry(d, c, term, k);
    return is_new;
}

/* Records how far each multiplier lies outside its curved cone. Returns whether there is such a
 * cone. */
static bool measure_curved_cones(const Duals *d, const Confirmation *c) {
    bool found = false;
    for (Index i = 0; i < d->form->atom_count; i++) {
        const Atom *a = &d->form->atoms[i];
        bool is_curved = is_cone(d, i) && !a->traits.entrywise;
        c->strays[i] = is_curved ? greater(0, function_dual_excess(a->f, d->y[i])) : 0;
        found |= is_curved;
    }
    return found;
}

/* Returns whether it changed anything that the next round must balance. */
static bool hold_strays(Duals *d, Confirmation *c, double widening) {
    const Form *form = d->form;
    bool strays = false;
    for (Index i = 0; !strays && i < form->atom_count; i++)
        if (can_be_held(d, c, i)) {
            find_overshoot(d, c, i, widening, NULL, 0);
            strays = vector_abs_max(form->atoms[i].size, d->scratch) != 0;
        }
    if (!measure_curved_cones(d, c) && !strays)
        return false;
    double size = duals_size(d, d->y);
    if (isnan(size) || !duals_measure_columns(d))
        return true;
    bool has_changed = strays;
    for (Index i = 0; i < form->atom_count; i++) {
        if (c->held.weights[i] && !c->has_held)
            vector_fill(form->atoms[i].size, 1 / d->scales->gains[i], c->held.weights[i]);
        if (c->holds_all && d->active[i] && form->atoms[i].function.kind->clear_face)
            has_changed |= hold_face(d, c, i, size);
    }
    if (has_changed && c->cancels)
        duals_measure_cancellation(d);
    for (Index i = 0; has_changed && i < form->atom_count; i++)
        if (can_be_held(d, c, i))
            hold_edge(d, c, i, widening, size);
    c->has_held |= has_changed;
    return has_changed;
}

/* A norm's multiplier that lies a share s outside its domain is the multiplier of the norm times
 * 1 + s, whose optimum is at most that much higher. */
static double outside_share(const Duals *d, const Confirmation *c) {
    double share = d->outside;
    for (Index i = 0; i < d->form->atom_count; i++) {
        const Atom *a = &d->form->atoms[i];
        bool has_changed = duals_is_absorber(d, i) ? takes_up_exactly(d, c, i) : c->moved;
        if (d->active[i] && a->traits.domain == DOMAIN_BOUNDED && has_changed)
            share = greater(share, function_dual_excess(a->f, d->y[i]));
    }
    return share;
}

/* The bound of y - D. An error in a multiplier costs its product with the term's data. */
static DualValue exact_value(const Duals *d, const Confirmation *c) {
    DualValue value = duals_value(d, d->form->atoms);
    for (Index i = 0; i < d->form->atom_count; i++) {
        const Atom *a = &d->form->atoms[i];
        if (!d->active[i] || !a->offset)
            continue;
        value.bound += vector_dot(a->size, a->offset, c->change[i]);
        if (c->doubt > 0 && c->held.weights[i])
            value.error += c->doubt / d->scales->gains[i] * vector_norm(a->size, a->offset);
    }
    return value;
}

/* Returns whether y - D lies in the domains, and balances but for what is left in `spare`. */
static bool settle(Duals *d, Confirmation *c, double widening, bool *has_factor) {
    c->has_held = false;
    for (Index j = 0; j < d->spare.size; j++)
        held_columns(c)[j] = d->is_free ? d->is_free[j] : 0;
    for (int round = 0; round < MOST_ROUNDS; round++) {
        Arena scratch = arena_create(d->arena->error);
        bool balanced = balance_held(d, c, &scratch, has_factor);
        arena_free_scratch(&scratch, d->arena);
        if (!balanced || !absorb_exactly(d, c, *has_factor))
            return false;
        if (!hold_strays(d, c, widening))
            return true;
    }
    return false;
}

Confirmed duals_confirm(Duals *d, double objective, double tol) {
    Confirmed found = {.value = duals_value(d, d->form->atoms)}, refused = {.value.bound = NAN};
    Confirmation *c = confirmation_of(d);
    if (!c)
        return refused;
    double scale = fmax(fabs(objective), fabs(found.value.bound)), error = plain_error(d, c, scale);
    found.cancels = d->is_rounded || !(error <= PLAIN_ERROR_SHARE * tol * scale);
    double outside = d->outside;
    bool has_cones = false, has_factor = false;
    for (Index i = 0; i < d->form->atom_count; i++)
        has_cones |= is_cone(d, i);
    if (found.cancels || has_cones || d->is_free) {
        double widening = PLAIN_ERROR_SHARE * tol;
        if (!take_storage(d, c))
            return refused;
        c->moved = false;
        c->holds_all = true;
        c->cancels = found.cancels;
        bool settled = settle(d, c, widening, &has_factor);
        /* Holding needs a factor, whose error may cost more than the strays would. */
        if (c->has_held &&
            (!settled || (c->cancels && exact_value(d, c).error > tol / 10 * scale))) {
            c->holds_all = false;
            c->moved = true;
            settled = settle(d, c, widening, &has_factor);
        }
        if (!settled)
            return refused;
        found.value = exact_value(d, c);
        outside = outside_share(d, c);
        found.strays = c->strays;
        for (Index j = 0; j < d->spare.size; j++)
            d->spare.all[j] *= held_columns(c)[j];
        found.unbalanced = !has_factor && (c->has_held || d->is_free) ? d->spare.all : NULL;
    }
    found.value.error +=
        (found.cancels ? 0 : error) +
        outside * (d->form->has_linear ? found.value.magnitude : fabs(found.value.bound));
    return found;
}

double duals_unaccounted(Duals *d, const Confirmed *confirmed) {
    if (!scales_measure(d->form, d->scales) || (confirmed->unbalanced && !duals_measure_columns(d)))
        return NAN;
    double imbalance = confirmed->unbalanced ? duals_weighted_norm(d, confirmed->unbalanced) : 0;
    for (Index i = 0; confirmed->strays && i < d->form->atom_count; i++)
        imbalance += confirmed->strays[i] * d->scales->gains[i];
    return imbalance;
}
