#include "proof/multipliers/duals.h"

#include "base/random.h"
#include "linalg/vector.h"
#include "proof/tolerances.h"

#include "model/units.h"

static DualDomain domain_of(const Duals *d, Index term) {
    return d->form->atoms[term].traits.domain;
}

/* The variable's own term is best, as a method has nearly balanced against it already. Otherwise
 * the larger the domain, the less of the bound is lost. */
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
    vector_fill(uncovered.size, 1, d->is_free = uncovered.all);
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
           d->form->atoms[term].implied && !d->is_free;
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
                 .maps.form = form,
                 .active = ARENA_NEW(arena, bool, form->atom_count),
                 .absorber = ARENA_NEW(arena, Index, form->variable_count),
                 .y = ARENA_NEW(arena, double *, form->atom_count),
                 .excess = arena_doubles(arena, 2 * form->atom_count)};
    if (arena->exhausted || !packed_create(form, arena, &d->imbalance) ||
        !packed_create(form, arena, &d->spare))
        return false;
    for (Index i = 0; i < form->atom_count; i++) {
        const Atom *a = &form->atoms[i];
        d->active[i] = constraints_only ? atom_is_constraint(a) : !a->dropped;
    }
    if (!choose_absorbers(d))
        return false;
    for (Index i = 0; i < form->atom_count; i++)
        if (d->active[i] && !atom_keeps_dual(&form->atoms[i]))
            d->y[i] = storage_for(d, i);
    d->scratch = arena_doubles(arena, form_largest_atom(form));
    return !arena->exhausted;
}

void duals_adopt(Duals *d, const Matrix *given) {
    for (Index i = 0; i < d->form->atom_count; i++)
        if (atom_keeps_dual(&d->form->atoms[i]))
            d->y[i] = given[i].values;
}

void duals_confine(const Duals *d, double *const *y, double margin) {
    for (Index i = 0; i < d->form->atom_count; i++) {
        const Atom *a = &d->form->atoms[i];
        if (!d->active[i] || (domain_of(d, i) != DOMAIN_BOUNDED && domain_of(d, i) != DOMAIN_CONE))
            continue;
        double unit = domain_of(d, i) == DOMAIN_CONE ? vector_abs_max(a->size, y[i]) : 1;
        function_dual_overshoot(a->f, y[i], margin * unit, d->scratch);
        vector_combine(a->size, 1, y[i], -1, d->scratch, y[i]);
    }
}

double duals_imbalance(const Duals *d, double *const *y) {
    vector_fill(d->spare.size, 0, d->spare.all);
    for (Index i = 0; i < d->form->atom_count; i++)
        if (d->active[i])
            linear_map_add_adjoint(d->form->atoms[i].map, y[i], d->spare.of);
    return vector_norm(d->spare.size, d->spare.all);
}

bool duals_exact_imbalance(Duals *d, double *const *y, const double *chosen) {
    const Form *form = d->form;
    if (!d->sums) {
        d->low = arena_doubles(d->arena, d->spare.size);
        if (!d->low || !(d->sums = ARENA_NEW(d->arena, Twofold, form->variable_count)))
            return false;
    }
    vector_fill(d->spare.size, 0, d->spare.all);
    vector_fill(d->spare.size, 0, d->low);
    for (Index j = 0; j < form->variable_count; j++) {
        Index start = d->spare.of[j] - d->spare.all;
        bool is_wanted = vector_abs_max(form->variables[j].size, chosen + start) > 0;
        d->sums[j] = (Twofold){is_wanted ? d->spare.of[j] : NULL, d->low + start};
    }
    for (Index i = 0; i < form->atom_count; i++) {
        bool is_wanted = false;
        for (Index j = 0; d->active[i] && !is_wanted && j < form->variable_count; j++)
            is_wanted = d->sums[j].high && expr_uses(form->atoms[i].term->of, j);
        const TwofoldMap *map = is_wanted ? twofold_map_of(&d->maps, i) : NULL;
        if (map)
            twofold_map_add_adjoint(map, y[i], d->sums);
    }
    vector_combine(d->spare.size, 1, d->spare.all, 1, d->low, d->spare.all);
    return !d->arena->exhausted;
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

/* Variables that meet in a data matrix may differ in their units as its columns do. */
static bool has_uneven_columns(const Duals *d) {
    const Form *form = d->form;
    for (const Atom *a = form->atoms; a < form->atoms + form->atom_count; a++)
        if (atom_keeps_dual(a) &&
            (expr_is_uneven(a->term->of, COLUMNS, d->arena) ||
             (form->variable_count > 1 && expr_data_entries(a->term->of) > 0)))
            return true;
    return false;
}

static bool measure_columns(Duals *d) {
    const Form *form = d->form;
    Packed probe;
    double *squares = arena_doubles(d->arena, d->spare.size);
    double *lengths = arena_doubles(d->arena, d->spare.size);
    if (!squares || !lengths || !scales_measure(form, d->scales) ||
        !packed_create(form, d->arena, &probe))
        return false;
    for (Index i = 0; i < form->atom_count; i++)
        if (d->active[i] && atom_keeps_dual(&form->atoms[i]))
            atom_add_column_squares(&form->atoms[i], pow(d->scales->gains[i], -2), d->scratch,
                                    &probe, squares);
    for (Index j = 0; j < probe.size; j++)
        lengths[j] = sqrt(squares[j]);
    double largest = vector_abs_max(probe.size, squares);
    squares_tidy((Shape){probe.size, 1}, largest, squares);
    for (Index j = 0; j < probe.size; j++)
        squares[j] = largest > 0 ? largest / squares[j] : 1;
    d->column_lengths = lengths;
    d->column_weights = squares;
    arena_release(d->arena, probe.all);
    return true;
}

bool duals_measure_columns(Duals *d) {
    bool is_needed = !d->columns_measured && has_uneven_columns(d);
    d->columns_measured = true;
    return (!is_needed || measure_columns(d)) && !d->arena->exhausted;
}

double duals_weighted_norm(const Duals *d, const double *imbalance) {
    if (!d->column_weights)
        return vector_norm(d->spare.size, imbalance);
    double square = 0;
    for (Index j = 0; j < d->spare.size; j++)
        square += d->column_weights[j] * imbalance[j] * imbalance[j];
    return sqrt(square);
}

/* Each multiplier gets a random factor, so that the terms no longer cancel. */
void duals_measure_cancellation(const Duals *d) {
    const Form *form = d->form;
    Random random = {0};
    vector_fill(d->spare.size, 0, d->spare.all);
    for (Index i = 0; i < form->atom_count; i++) {
        if (!d->active[i] || duals_is_absorber(d, i))
            continue;
        random_normals(&random, form->atoms[i].size, d->scratch);
        for (Index k = 0; k < form->atoms[i].size; k++)
            d->scratch[k] *= d->y[i][k];
        linear_map_add_adjoint(form->atoms[i].map, d->scratch, d->spare.of);
    }
}

/* The products <c, y> are summed in twice the precision, as a level in the data cancels in them.
 * Constraints that contradict each other only by the rounding of their data must not raise it. */
DualValue duals_value(const Duals *d, const Atom *atoms) {
    double high = 0, low = 0, conjugates = 0, products = 0, error = 0;
    for (Index i = 0; i < d->form->atom_count; i++) {
        const Atom *a = &atoms[i];
        if (!d->active[i])
            continue;
        double conjugate = function_conjugate(a->f, d->y[i]);
        twofold_add(conjugate, &high, &low);
        conjugates += fabs(conjugate);
        if (a->offset) {
            twofold_add_dot(a->size, a->offset, d->y[i], &high, &low);
            double size = vector_abs_dot(a->size, a->offset, d->y[i]);
            products += size;
            error += atom_is_constraint(a) ? DBL_EPSILON * size : 0;
        }
    }
    return (DualValue){0 - (high + low), conjugates + products, error + SUM_ROUNDING * conjugates};
}
