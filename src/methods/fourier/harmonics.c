/* The symbols of a form, and filters by frequency. */
#include "methods/fourier/fourier.h"

#include "linalg/scalar.h"
#include "linalg/vector.h"

/* Of the largest sum: below it a frequency is taken for one that no atom sees. */
static const double LEAST_POWER = 1e-10;

double *harmonics_forward(const Harmonics *h, const double *x) {
    if (h->frame)
        linear_map_apply(h->frame, (double *const *)&x, h->picture);
    spectrum_take(h->spectrum, h->frame ? h->picture : x);
    return spectrum_values(h->spectrum);
}

static void leave_frame(const Harmonics *h, double *x) {
    vector_fill(h->size, 0, x);
    linear_map_add_adjoint(h->frame, h->picture, &x);
}

void harmonics_backward(const Harmonics *h, double *x) {
    spectrum_give(h->spectrum, h->frame ? h->picture : x);
    if (h->frame)
        leave_frame(h, x);
}

/* A circulant's symbol is the spectrum of its response to an impulse, here one in the middle. */
static bool probe(const Harmonics *h, Shape picture, Arena *scratch, AtomSymbol *s) {
    double *x = arena_doubles(scratch, h->size);
    if (!x)
        return false;
    double *impulse = h->frame ? h->picture : x;
    vector_fill(h->size, 0, impulse);
    impulse[(picture.rows / 2 + picture.cols / 2 * picture.rows) * shape_parts(picture)] = 1;
    if (h->frame)
        leave_frame(h, x);
    linear_map_apply(s->atom->map, &x, h->image);
    vector_fill(h->size, 0, x);
    linear_map_add_adjoint(s->atom->map, h->image, &x);
    const double *response = harmonics_forward(h, x);
    for (Index k = 0; k < h->frequencies; k++)
        s->power[k] = scalar_modulus(2, scalar_at(2, response, k));
    return true;
}

static bool add_symbol(Harmonics *h, const Atom *a, Shape picture, Arena *arena) {
    AtomSymbol *s = &h->symbols[h->symbol_count++];
    *s = (AtomSymbol){a, circulance_of(a), arena_doubles(arena, h->frequencies), 1};
    if (!s->power)
        return false;
    if (a->unit_rows && a->size == h->size) {
        vector_fill(h->frequencies, 1, s->power);
        return true;
    }
    Arena scratch = arena_create(arena->error);
    arena->exhausted |= !probe(h, picture, &scratch, s);
    arena_free(&scratch);
    double peak = vector_abs_max(h->frequencies, s->power);
    s->peak = peak > 0 ? peak : 1;
    return !arena->exhausted;
}

bool harmonics_create(const Form *form, Arena *arena, Harmonics *h) {
    FourierStructure structure;
    fourier_recognise(form, &structure);
    Index largest = 0;
    for (Index i = 0; i < form->atom_count; i++)
        largest = index_max(largest, form->atoms[i].size);
    *h = (Harmonics){.form = form,
                     .symbols = ARENA_NEW(arena, AtomSymbol, form->atom_count),
                     .size = form->variables[0].size,
                     .spectrum = spectrum_create(structure.picture, arena),
                     .image = arena_doubles(arena, largest)};
    if (structure.frame) {
        h->frame = linear_map_create(structure.frame, arena);
        h->picture = arena_doubles(arena, h->size);
    }
    if (!h->spectrum || arena->exhausted)
        return false;
    h->frequencies = spectrum_size(h->spectrum);
    for (const Atom *a = form->atoms; a < form->atoms + form->atom_count; a++)
        if (!a->dropped && !add_symbol(h, a, structure.picture, arena))
            return false;
    return true;
}

void harmonics_add_symbol(const Harmonics *h, const AtomSymbol *s, double weight, double *sum) {
    vector_combine(h->frequencies, 1, sum, weight, s->power, sum);
}

void harmonics_invert(const Harmonics *h, double *sum) {
    double floor = LEAST_POWER * vector_abs_max(h->frequencies, sum);
    for (Index k = 0; k < h->frequencies; k++)
        sum[k] = sum[k] > floor ? 1 / sum[k] : floor > 0 ? 1 / floor : 0;
}

void harmonics_filter(const Harmonics *h, const double *gains, const double *x, double *out) {
    double *values = harmonics_forward(h, x);
    for (Index k = 0; k < h->frequencies; k++)
        scalar_put(2, gains[k] * scalar_at(2, values, k), values, k);
    harmonics_backward(h, out);
}

void symbol_residual(const AtomSymbol *s, double *x, double *out) {
    linear_map_apply(s->atom->map, &x, out);
    if (s->atom->offset)
        vector_combine(s->atom->size, 1, out, -1, s->atom->offset, out);
}
