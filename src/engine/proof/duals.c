#include "engine/proof/duals.h"

#include "engine/proof/least_squares.h"
#include "linalg/vector.h"

#include <math.h>

static const double ROUNDING = 1e-13;

static DualDomain domain_of(const Duals *d, Index term) {
    return d->layout->terms[term].traits.domain;
}

/* The own term is best, as the iteration has nearly balanced against it already. Otherwise the
 * roomier the domain, the less is lost. */
static int merit_as_absorber(const Duals *d, Index variable, Index term) {
    static const int by_domain[] = {
        [DOMAIN_EVERYWHERE] = 4, [DOMAIN_BOUNDED] = 3, [DOMAIN_CONE] = 1};
    Chain chain = d->layout->terms[term].chain;
    if (!d->active[term] || chain.variable != variable || !chain.injective ||
        domain_of(d, term) == DOMAIN_POINT)
        return 0;
    int merit = by_domain[domain_of(d, term)];
    if (term != d->layout->variables[variable].own)
        return merit;
    return domain_of(d, term) == DOMAIN_CONE ? 2 : 5;
}

static bool covers_all(const Duals *d, Index variable) {
    Index term = d->absorber[variable];
    return term != NONE && !d->layout->terms[term].chain.has_zero &&
           d->parts[term].size == shape_size(d->layout->model->variables[variable].shape);
}

static bool choose_absorbers(Duals *d) {
    const Model *model = d->layout->model;
    bool all_covered = true;
    for (Index j = 0; j < model->variable_count; j++) {
        d->absorber[j] = NONE;
        int best = 0;
        for (Index i = 0; i < model->term_count; i++)
            if (merit_as_absorber(d, j, i) > best)
                best = merit_as_absorber(d, j, d->absorber[j] = i);
        all_covered &= covers_all(d, j);
    }
    if (all_covered)
        return true;
    Packed uncovered;
    if (!packed_create(model, d->arena, &uncovered))
        return false;
    vector_fill(uncovered.size, 1, d->uncovered = uncovered.all);
    for (Index j = 0; j < model->variable_count; j++) {
        const Part *part = d->absorber[j] == NONE ? &(Part){0} : &d->parts[d->absorber[j]];
        for (Index i = 0; i < part->size; i++)
            if (selection_coefficient(part->selection, i) != 0)
                uncovered.of[j][selection_position(part->selection, i)] = 0;
    }
    return true;
}

/* Whether the multiplier is simply minus its variable's imbalance, and can live in that array. */
static bool is_in_place(const Duals *d, Index term) {
    Chain chain = d->layout->terms[term].chain;
    return chain_is_identity(chain) && d->absorber[chain.variable] == term &&
           layout_implies_dual(d->layout, term) && !d->uncovered;
}

static double *storage_for(Duals *d, Index term) {
    if (domain_of(d, term) == DOMAIN_POINT)
        return part_slope(&d->parts[term], d->arena);
    return is_in_place(d, term) ? d->imbalance.of[d->layout->terms[term].chain.variable]
                                : arena_doubles(d->arena, d->parts[term].size);
}

bool duals_create(const Layout *layout, const Part *parts, Sizes *sizes, bool constraints_only,
                  Arena *arena, Duals *d) {
    const Model *model = layout->model;
    *d = (Duals){.layout = layout,
                 .parts = parts,
                 .sizes = sizes,
                 .arena = arena,
                 .active = ARENA_NEW(arena, bool, model->term_count),
                 .absorber = ARENA_NEW(arena, Index, model->variable_count),
                 .y = ARENA_NEW(arena, double *, model->term_count)};
    if (arena->exhausted || !packed_create(model, arena, &d->imbalance) ||
        !packed_create(model, arena, &d->spare))
        return false;
    Index largest = 0;
    for (Index i = 0; i < model->term_count; i++) {
        d->active[i] = constraints_only ? term_is_constraint(&model->terms[i])
                                        : layout->terms[i].use != USE_NOT;
        largest = index_max(largest, parts[i].size);
    }
    if (!choose_absorbers(d))
        return false;
    for (Index i = 0; i < model->term_count; i++)
        if (d->active[i] && !layout_keeps_dual(layout, i))
            d->y[i] = storage_for(d, i);
    d->scratch = arena_doubles(arena, largest);
    return !arena->exhausted;
}

void duals_adopt(Duals *d, const Matrix *given) {
    for (Index i = 0; i < d->layout->model->term_count; i++)
        if (layout_keeps_dual(d->layout, i))
            d->y[i] = given[i].values;
}

/* y = (y if `keep`) - (the imbalance of the entries that the term selects, over their factors) */
static void absorb(const Duals *d, Index term, bool keep) {
    const Part *part = &d->parts[term];
    const double *imbalance = d->imbalance.of[d->layout->terms[term].chain.variable];
    double *y = d->y[term];
    if (chain_is_identity(d->layout->terms[term].chain)) {
        vector_combine(part->size, -1, imbalance, keep, keep ? y : imbalance, y);
        return;
    }
    for (Index i = 0; i < part->size; i++) {
        double factor = selection_coefficient(part->selection, i);
        y[i] = (keep ? y[i] : 0) -
               (factor != 0 ? imbalance[selection_position(part->selection, i)] / factor : 0);
    }
}

static void confine(const Duals *d, double *y, Index term, double margin) {
    const Part *part = &d->parts[term];
    if (domain_of(d, term) == DOMAIN_CONE)
        margin *= vector_abs_max(part->size, y);
    function_dual_overshoot(part->f, y, margin, d->scratch);
    vector_combine(part->size, 1, y, -1, d->scratch, y);
}

static bool is_absorber(const Duals *d, Index term) {
    Index variable = d->layout->terms[term].chain.variable;
    return variable != NONE && d->absorber[variable] == term;
}

bool duals_balance(Duals *d) {
    const Layout *layout = d->layout;
    Index terms = layout->model->term_count;
    vector_fill(d->imbalance.size, 0, d->imbalance.all);
    for (Index i = 0; i < terms; i++)
        if (d->active[i] && !layout_implies_dual(layout, i))
            linear_map_add_adjoint(d->parts[i].map, d->y[i], d->imbalance.of);
    /* An implied multiplier that is no absorber is a cone's: it takes what the cone allows. */
    for (Index i = 0; i < terms; i++)
        if (d->active[i] && layout_implies_dual(layout, i) && !is_absorber(d, i)) {
            absorb(d, i, false);
            confine(d, d->y[i], i, 0);
            linear_map_add_adjoint(d->parts[i].map, d->y[i], d->imbalance.of);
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
            absorb(d, i, !layout_implies_dual(layout, i));
    return balanced;
}

bool duals_project(Duals *d, double *const *y) {
    duals_imbalance(d, y);
    return least_squares_balance(d, y, &d->spare, NULL, true);
}

void duals_confine(const Duals *d, double *const *y, double margin) {
    for (Index i = 0; i < d->layout->model->term_count; i++)
        if (d->active[i] && (domain_of(d, i) == DOMAIN_BOUNDED || domain_of(d, i) == DOMAIN_CONE))
            confine(d, y[i], i, margin);
}

double duals_excess(const Duals *d, double *const *y, Index term) {
    if (!d->active[term])
        return -1;
    double excess = function_dual_excess(d->parts[term].f, y[term]);
    bool by_rounding = domain_of(d, term) == DOMAIN_CONE && excess > 0 &&
                       excess <= ROUNDING * vector_norm(d->parts[term].size, y[term]);
    return by_rounding ? 0 : excess;
}

double duals_imbalance(const Duals *d, double *const *y) {
    vector_fill(d->spare.size, 0, d->spare.all);
    for (Index i = 0; i < d->layout->model->term_count; i++)
        if (d->active[i])
            linear_map_add_adjoint(d->parts[i].map, y[i], d->spare.of);
    return vector_norm(d->spare.size, d->spare.all);
}

double duals_size(const Duals *d, double *const *y) {
    if (!sizes_measure(d->layout, d->parts, d->arena, d->sizes))
        return NAN;
    double size = 0;
    for (Index i = 0; i < d->layout->model->term_count; i++)
        if (d->active[i])
            size = greater(size, d->sizes->gains[i] * vector_norm(d->parts[i].size, y[i]));
    return size;
}

DualValue duals_value(const Duals *d) {
    DualValue value = {0};
    for (Index i = 0; i < d->layout->model->term_count; i++) {
        if (!d->active[i])
            continue;
        const Part *part = &d->parts[i];
        double conjugate = function_conjugate(part->f, d->y[i]);
        double shift =
            d->layout->model->terms[i].minus ? vector_dot(part->size, part->offset, d->y[i]) : 0;
        value.bound -= conjugate + shift;
        value.magnitude += fabs(conjugate) + fabs(shift);
    }
    return value;
}
