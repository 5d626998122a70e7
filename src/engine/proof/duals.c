#include "engine/proof/duals.h"

#include "engine/proof/column_weights.h"
#include "engine/proof/least_squares.h"
#include "engine/proof/tolerances.h"
#include "linalg/vector.h"

#include <math.h>

static DualDomain domain_of(const Duals *d, Index term) {
    return d->form->atoms[term].traits.domain;
}

/* The own term is best, as the iteration has nearly balanced against it already. Otherwise the
 * roomier the domain, the less is lost. */
static int merit_as_absorber(const Duals *d, Index variable, Index term) {
    static const int by_domain[] = {
        [DOMAIN_EVERYWHERE] = 4, [DOMAIN_BOUNDED] = 3, [DOMAIN_CONE] = 1};
    if (term == NONE || !d->active[term] || !d->form->atoms[term].chain.injective ||
        domain_of(d, term) == DOMAIN_POINT)
        return 0;
    int merit = by_domain[domain_of(d, term)];
    if (term != d->form->variables[variable].own)
        return merit;
    return domain_of(d, term) == DOMAIN_CONE ? 2 : 5;
}

static bool covers_all(const Duals *d, Index variable) {
    Index term = d->absorber[variable];
    return term != NONE && !d->form->atoms[term].chain.has_zero &&
           d->form->atoms[term].size == d->form->variables[variable].size;
}

static bool choose_absorbers(Duals *d) {
    const Form *form = d->form;
    for (Index j = 0; j < form->variable_count; j++)
        d->absorber[j] = NONE;
    for (Index i = 0; i < form->atom_count; i++) {
        Index j = form->atoms[i].chain.variable;
        if (j != NONE && merit_as_absorber(d, j, i) > merit_as_absorber(d, j, d->absorber[j]))
            d->absorber[j] = i;
    }
    bool all_covered = true;
    for (Index j = 0; j < form->variable_count; j++)
        all_covered &= covers_all(d, j);
    if (all_covered)
        return true;
    Packed uncovered;
    if (!packed_create(form, d->arena, &uncovered))
        return false;
    vector_fill(uncovered.size, 1, d->uncovered = uncovered.all);
    for (Index j = 0; j < form->variable_count; j++) {
        const Atom *atom = d->absorber[j] == NONE ? &(Atom){0} : &d->form->atoms[d->absorber[j]];
        for (Index i = 0; i < atom->size; i++)
            if (selection_coefficient(atom->selection, i) != 0)
                uncovered.of[j][selection_position(atom->selection, i)] = 0;
    }
    return true;
}

/* Whether the multiplier is simply minus its variable's imbalance, and can live in that array. */
static bool is_in_place(const Duals *d, Index term) {
    Chain chain = d->form->atoms[term].chain;
    return chain_is_identity(chain) && d->absorber[chain.variable] == term &&
           d->form->atoms[term].implied && !d->uncovered;
}

static double *storage_for(Duals *d, Index term) {
    if (domain_of(d, term) == DOMAIN_POINT)
        return atom_slope(&d->form->atoms[term], d->arena);
    return is_in_place(d, term) ? d->imbalance.of[d->form->atoms[term].chain.variable]
                                : arena_doubles(d->arena, d->form->atoms[term].size);
}

bool duals_create(const Form *form, Scales *scales, bool constraints_only, Duals *d) {
    Arena *arena = form->context->workspace.arena;
    *d = (Duals){.form = form,
                 .scales = scales,
                 .arena = arena,
                 .allowance = INT64_MAX,
                 .active = ARENA_NEW(arena, bool, form->atom_count),
                 .absorber = ARENA_NEW(arena, Index, form->variable_count),
                 .y = ARENA_NEW(arena, double *, form->atom_count),
                 .excess = arena_doubles(arena, form->atom_count)};
    if (arena->exhausted || !packed_create(form, arena, &d->imbalance) ||
        !packed_create(form, arena, &d->spare))
        return false;
    for (Index i = 0; i < form->atom_count; i++) {
        const Atom *a = &form->atoms[i];
        d->active[i] = constraints_only ? atom_is_constraint(a) : !a->dropped;
        d->scratch_size = index_max(d->scratch_size, a->size);
    }
    if (!choose_absorbers(d))
        return false;
    for (Index i = 0; i < form->atom_count; i++)
        if (d->active[i] && !atom_keeps_dual(&form->atoms[i]))
            d->y[i] = storage_for(d, i);
    d->scratch = arena_doubles(arena, d->scratch_size);
    return !arena->exhausted;
}

void duals_adopt(Duals *d, const Matrix *given) {
    for (Index i = 0; i < d->form->atom_count; i++)
        if (atom_keeps_dual(&d->form->atoms[i]))
            d->y[i] = given[i].values;
}

/* y = (y if `keep`) - (the imbalance of the entries that the term selects, over their factors) */
static void absorb(const Duals *d, Index term, bool keep) {
    const Atom *atom = &d->form->atoms[term];
    const double *imbalance = d->imbalance.of[d->form->atoms[term].chain.variable];
    double *y = d->y[term];
    if (chain_is_identity(d->form->atoms[term].chain)) {
        vector_combine(atom->size, -1, imbalance, keep, keep ? y : imbalance, y);
        return;
    }
    for (Index i = 0; i < atom->size; i++) {
        double factor = selection_coefficient(atom->selection, i);
        y[i] = (keep ? y[i] : 0) -
               (factor != 0 ? imbalance[selection_position(atom->selection, i)] / factor : 0);
    }
}

static void confine(const Duals *d, double *y, Index term, double margin) {
    const Atom *atom = &d->form->atoms[term];
    if (domain_of(d, term) == DOMAIN_CONE)
        margin *= vector_abs_max(atom->size, y);
    function_dual_overshoot(atom->f, y, margin, d->scratch);
    vector_combine(atom->size, 1, y, -1, d->scratch, y);
}

static bool is_absorber(const Duals *d, Index term) {
    Index variable = d->form->atoms[term].chain.variable;
    return variable != NONE && d->absorber[variable] == term;
}

bool duals_balance(Duals *d) {
    const Form *form = d->form;
    Index terms = form->atom_count;
    vector_fill(d->imbalance.size, 0, d->imbalance.all);
    for (Index i = 0; i < terms; i++)
        if (d->active[i] && !form->atoms[i].implied)
            linear_map_add_adjoint(d->form->atoms[i].map, d->y[i], d->imbalance.of);
    /* An implied multiplier that is no absorber is a cone's: it takes what the cone allows. */
    for (Index i = 0; i < terms; i++)
        if (d->active[i] && form->atoms[i].implied && !is_absorber(d, i)) {
            absorb(d, i, false);
            confine(d, d->y[i], i, 0);
            linear_map_add_adjoint(d->form->atoms[i].map, d->y[i], d->imbalance.of);
        }

    bool balanced = !d->uncovered;
    if (!balanced && !d->needs_cones)
        balanced = least_squares_balance(d, d->y, &d->imbalance, d->uncovered, false);
    for (Index i = 0; !balanced && i < terms; i++)
        d->needs_cones |= d->active[i] && domain_of(d, i) == DOMAIN_CONE && !is_absorber(d, i);
    if (!balanced && d->needs_cones)
        balanced = least_squares_balance(d, d->y, &d->imbalance, d->uncovered, true);

    for (Index i = 0; i < terms; i++)
        if (is_absorber(d, i))
            absorb(d, i, !form->atoms[i].implied);
    return balanced;
}

bool duals_project(Duals *d, double *const *y) {
    duals_imbalance(d, y);
    return least_squares_balance(d, y, &d->spare, NULL, true);
}

void duals_confine(const Duals *d, double *const *y, double margin) {
    for (Index i = 0; i < d->form->atom_count; i++)
        if (d->active[i] && (domain_of(d, i) == DOMAIN_BOUNDED || domain_of(d, i) == DOMAIN_CONE))
            confine(d, y[i], i, margin);
}

/* Whether the imbalance from moving the multiplier into its cone is lost in its own rounding
 * errors, or in those that balancing left: all that an idle cone's multiplier consists of. */
static bool strays_by_rounding(Duals *d, double *const *y, Index term, double excess) {
    const Atom *atom = &d->form->atoms[term];
    double size = duals_size(d, y), gain = isnan(size) ? NAN : d->scales->gains[term];
    double allowed =
        fmax(PROOF_ROUNDING * gain * vector_norm(atom->size, y[term]), BALANCE_AIM * size);
    if (!(excess * gain <= allowed) || !column_weights_measure(d))
        return false;
    function_dual_overshoot(atom->f, y[term], 0, d->scratch);
    vector_fill(d->spare.size, 0, d->spare.all);
    linear_map_add_adjoint(atom->map, d->scratch, d->spare.of);
    return column_weighted_norm(d, d->spare.all) <= allowed;
}

bool duals_round_into_domain(Duals *d, Index term) {
    const Atom *atom = &d->form->atoms[term];
    if (!is_absorber(d, term) || domain_of(d, term) != DOMAIN_BOUNDED || !atom->traits.entrywise ||
        !column_weights_measure(d) || !d->column_weights)
        return false;
    const double *lengths =
        d->column_lengths + (d->imbalance.of[atom->chain.variable] - d->imbalance.all);
    double size = 0;
    for (Index i = 0; i < d->form->atom_count; i++)
        if (d->active[i] && atom_keeps_dual(&d->form->atoms[i]))
            size =
                greater(size, d->scales->gains[i] * vector_norm(d->form->atoms[i].size, d->y[i]));
    function_dual_overshoot(atom->f, d->y[term], 0, d->scratch);
    for (Index k = 0; k < atom->size; k++) {
        double imbalance = fabs(d->scratch[k] * selection_coefficient(atom->selection, k));
        if (imbalance <= PROOF_ROUNDING * size * lengths[selection_position(atom->selection, k)])
            d->y[term][k] -= d->scratch[k];
    }
    return true;
}

double duals_excess(Duals *d, double *const *y, Index term) {
    if (!d->active[term])
        return -1;
    double excess = function_dual_excess(d->form->atoms[term].f, y[term]);
    bool by_rounding =
        domain_of(d, term) == DOMAIN_CONE && excess > 0 && strays_by_rounding(d, y, term, excess);
    return by_rounding ? 0 : excess;
}

double duals_imbalance(const Duals *d, double *const *y) {
    vector_fill(d->spare.size, 0, d->spare.all);
    for (Index i = 0; i < d->form->atom_count; i++)
        if (d->active[i])
            linear_map_add_adjoint(d->form->atoms[i].map, y[i], d->spare.of);
    return vector_norm(d->spare.size, d->spare.all);
}

double duals_size(const Duals *d, double *const *y) {
    if (!scales_measure(d->form, d->scales))
        return NAN;
    double size = 0;
    for (Index i = 0; i < d->form->atom_count; i++)
        if (d->active[i])
            size = greater(size, d->scales->gains[i] * vector_norm(d->form->atoms[i].size, y[i]));
    return size;
}

/* What strays outside a cone by rounding is forgiven, but must not gain by a far bound. */
static double worth_of_strays(const Duals *d, const Atom *atom, const double *y) {
    if (atom->traits.domain != DOMAIN_CONE || !atom->traits.entrywise)
        return 0;
    function_dual_overshoot(atom->f, y, 0, d->scratch);
    return vector_dot(atom->size, atom->offset, d->scratch);
}

DualValue duals_value(const Duals *d, const Atom *atoms) {
    DualValue value = {0};
    for (Index i = 0; i < d->form->atom_count; i++) {
        if (!d->active[i])
            continue;
        const Atom *atom = &atoms[i];
        double conjugate = function_conjugate(atom->f, d->y[i]);
        value.bound -= conjugate;
        value.magnitude += fabs(conjugate);
        if (atom->offset) {
            value.bound -=
                vector_dot(atom->size, atom->offset, d->y[i]) - worth_of_strays(d, atom, d->y[i]);
            value.magnitude += vector_abs_dot(atom->size, atom->offset, d->y[i]);
        }
    }
    return value;
}
