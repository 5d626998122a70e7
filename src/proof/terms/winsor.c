#include "proof/terms/winsor.h"

#include "linalg/vector.h"
#include "model/form_point.h"
#include "proof/terms/evaluator.h"
#include "proof/tolerances.h"

#include <string.h>

/* In reaches: far enough to leave a noise level as it is, and near enough to be squared. */
static const double FAR_OUT = 1e6;

static AtomData survey(const Atom *a, Index variable) {
    Shape shape = a->f->shape;
    AtomData d = {.bulk = bulk_of(shape, a->offset), .variable = variable};
    Distances distances = distances_from(d.bulk.median, shape, a->offset);
    double count = (double)shape_size(shape), spread = d.bulk.spread;
    d.variation = d.bulk.constant ? fmax(distances.norm, sqrt(count) * spread) : distances.norm;
    d.farthest = spread > 0 ? distances.most / spread : 0;
    d.gross = (variable != NONE || traits_resist_outliers(a->traits)) && spread > 0 &&
              (d.farthest > GROSS_DATUM || distances.sum > GROSS_MEAN * count * spread);
    return d;
}

static bool take_storage(const Form *form, const Atom *a, Arena *arena, AtomData *d) {
    d->offset = arena_doubles(arena, a->size);
    if (d->variable == NONE)
        return d->offset != NULL;
    const Expr *alone = expr_split(a->term->of, d->variable, true, arena);
    d->outliers = arena_doubles(arena, form->variables[d->variable].size);
    return alone && selection_of(alone, arena, &d->selection) && !arena->exhausted;
}

bool winsor_create(const Form *form, Arena *arena, Winsor *w) {
    *w = (Winsor){.data = ARENA_NEW(arena, AtomData, form->atom_count),
                  .atoms = ARENA_NEW(arena, Atom, form->atom_count)};
    const Index *outliers = form_outliers(form, arena);
    if (!outliers || !point_create(form, arena, &w->point) || arena->exhausted)
        return false;
    for (Index i = 0; i < form->atom_count; i++) {
        const Atom *a = &form->atoms[i];
        AtomData *d = &w->data[i];
        *d =
            a->offset && !a->dropped ? survey(a, outliers[i]) : (AtomData){.variable = outliers[i]};
        w->atoms[i] = *a;
        if (d->gross && !take_storage(form, a, arena, d))
            return false;
        w->atoms[i].offset = d->gross ? d->offset : a->offset;
        w->any_gross |= d->gross;
    }
    return true;
}

/* d->offset = K x, without the outlier variable */
static bool find_fit(TermEvaluator *p, const Point *point, const Atom *a, AtomData *d) {
    Shape shape = a->f->shape;
    if (!point) {
        for (Index k = 0; k < shape_size(shape); k++)
            scalar_put(shape_parts(shape), d->bulk.median, d->offset, k);
        return true;
    }
    const PointKind *kind = terms_take_up(p, point);
    Atom bare = *a;
    bare.offset = NULL;
    if (d->variable != NONE)
        vector_fill(p->form->variables[d->variable].size, 0, p->views[d->variable] = d->outliers);
    const double *fit = kind ? kind->residual(p, point, &bare) : NULL;
    if (fit)
        vector_copy(a->size, fit, d->offset);
    return fit != NULL;
}

/* The residual that the atom keeps of an outlier, as noise. */
static double noise_level(const Form *form, const Atom *a, const AtomData *d) {
    if (d->variable == NONE)
        return a->function.threshold;
    double *rest = d->outliers, most = FAR_OUT * d->reach;
    for (Index k = 0; k < a->size; k++)
        rest[k] = clamp(a->offset[k] - d->offset[k], -most, most);
    return a->function.kind->outlier_level(a->f, rest,
                                           form_own(form, d->variable)->function.weight);
}

/* An outlier variable that does not take up its datum is set to 0, where the proof will see it. */
static bool move_in(const Atom *a, double noise, AtomData *d) {
    Index parts = shape_parts(a->f->shape);
    bool moved = false;
    d->residual = 0;
    for (Index k = 0; k < shape_size(a->f->shape); k++) {
        Scalar fit = scalar_at(parts, d->offset, k), datum = scalar_at(parts, a->offset, k);
        double distance = parts == 2 ? cabs(datum - fit) : fabs(creal(datum - fit));
        bool moves = distance > d->reach;
        Scalar side = moves ? (datum - fit) / distance : 0;
        scalar_put(parts, moves ? fit + d->reach * side : datum, d->offset, k);
        d->residual += moves ? 0 : distance;
        moved |= moves;
        if (moves && d->variable != NONE) {
            Index at = selection_position(d->selection, k * parts) / parts;
            double left = cabs(datum - fit - scalar_at(parts, d->outliers, at));
            bool taken = left <= noise + OUTLIER_ACCURACY * distance;
            scalar_put(parts, taken ? (d->reach - noise) * side : 0, d->outliers, at);
        }
    }
    return moved;
}

static bool winsorise_atom(TermEvaluator *p, const Point *point, Index i, double factor) {
    Winsor *w = &p->winsor;
    const Atom *a = &p->form->atoms[i];
    AtomData *d = &w->data[i];
    if (!find_fit(p, point, a, d))
        return false;
    Distances fit = distances_from(d->bulk.median, a->f->shape, d->offset);
    d->variation = fmax(fit.norm, sqrt((double)shape_size(a->f->shape)) * d->bulk.spread);
    d->reach = factor * fmax(fit.most, d->bulk.spread);
    double noise = noise_level(p->form, a, d);
    d->reach += noise;
    if (d->variable != NONE) {
        Index size = p->form->variables[d->variable].size;
        if (point)
            vector_copy(size, point->variables[d->variable].dense.values, d->outliers);
        else
            vector_fill(size, 0, d->outliers);
        w->point.variables[d->variable] =
            (Value){matrix_view(p->form->model->variables[d->variable].shape, d->outliers)};
    }
    w->moved |= move_in(a, noise, d);
    return true;
}

bool winsorise(TermEvaluator *p, const Point *point, double factor) {
    Winsor *w = &p->winsor;
    const Form *form = p->form;
    w->moved = false;
    if (point) {
        memcpy(w->point.variables, point->variables, (size_t)form->variable_count * sizeof(Value));
        w->point.duals = point->duals;
        w->point.lambda = point->lambda;
    }
    for (Index i = 0; i < form->atom_count; i++)
        if (w->data[i].gross && !winsorise_atom(p, point, i, factor))
            return false;
    return true;
}

void winsor_undo(const Winsor *w, const Form *form, const Point *point) {
    for (Index i = 0; i < form->atom_count; i++) {
        const AtomData *d = &w->data[i];
        if (!d->gross || d->variable == NONE)
            continue;
        double *outliers = point->variables[d->variable].dense.values;
        const double *data = form->atoms[i].offset;
        for (Index k = 0; k < form->atoms[i].size; k++) {
            double *entry = &outliers[selection_position(d->selection, k)];
            if (data[k] != d->offset[k])
                *entry = data[k] + (*entry - d->offset[k]);
        }
    }
}
