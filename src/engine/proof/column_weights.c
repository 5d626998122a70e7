#include "engine/proof/column_weights.h"

#include "linalg/vector.h"
#include "model/units.h"

#include <math.h>

static bool has_uneven_columns(const Duals *d) {
    for (const Atom *a = d->form->atoms; a < d->form->atoms + d->form->atom_count; a++)
        if (atom_keeps_dual(a) && expr_is_uneven(a->term->of, COLUMNS, d->arena))
            return true;
    return false;
}

bool column_weights_measure(Duals *d) {
    const Form *form = d->form;
    bool is_needed = !d->columns_measured && has_uneven_columns(d);
    d->columns_measured = true;
    if (!is_needed)
        return !d->arena->exhausted;
    Packed probe;
    double *squares = arena_doubles(d->arena, d->imbalance.size);
    d->column_lengths = arena_doubles(d->arena, d->imbalance.size);
    if (!squares || !d->column_lengths || !scales_measure(form, d->scales) ||
        !packed_create(form, d->arena, &probe))
        return false;
    for (Index i = 0; i < form->atom_count; i++)
        if (d->active[i] && atom_keeps_dual(&form->atoms[i]))
            atom_add_column_squares(&form->atoms[i], pow(d->scales->gains[i], -2), d->scratch,
                                    &probe, squares);
    for (Index j = 0; j < probe.size; j++)
        d->column_lengths[j] = sqrt(squares[j]);
    double largest = vector_abs_max(probe.size, squares);
    squares_tidy((Shape){probe.size, 1}, largest, squares);
    for (Index j = 0; j < probe.size; j++)
        squares[j] = largest > 0 ? largest / squares[j] : 1;
    d->column_weights = squares;
    arena_release(d->arena, probe.all);
    return true;
}

double column_weighted_norm(const Duals *d, const double *imbalance) {
    if (!d->column_weights)
        return vector_norm(d->imbalance.size, imbalance);
    double square = 0;
    for (Index j = 0; j < d->imbalance.size; j++)
        square += d->column_weights[j] * imbalance[j] * imbalance[j];
    return sqrt(square);
}
