/* The primal-dual steps of the Fourier method. */
#include "methods/fourier/fourier.h"

#include "base/parallel.h"
#include "linalg/scalar.h"
#include "linalg/vector.h"
#include "model/form_point.h"

static const double RELAXATION = 1.8; /* below 2; it multiplies the speed of the slow modes */

/* The first picture fits the data, and is damped where they pass less than this share of power. */
static const double FIRST_DAMPING = 0.01;

/* The first rho of an equality or an l2 ball, and of another set, as multiples of the norms'. */
static const double OF_FIT = 100, OF_SET = 0.1;

/* A norm's first rho is this factor times its slope, over the mean size of its argument. An
 * argument counts as no smaller than a share of the picture. */
static const double OF_NORM = 1.5, LEAST_ARGUMENT = 1e-3;

static const double MOST_CHANGE = 4; /* of a rho at one retuning */

static bool is_exact_square(const AtomSymbol *c) {
    return traits_are_squares(c->atom->traits) && c->circulance == CIRCULANT_EQUAL;
}

static double curvature_of(const AtomSymbol *c) {
    return 2 * c->atom->function.weight;
}

static void factorise(Steps *s) {
    const Harmonics *h = s->harmonics;
    vector_fill(h->frequencies, 0, s->gain);
    vector_fill(h->frequencies, 0, s->keep);
    for (Index i = 0; i < h->symbol_count; i++)
        harmonics_add_symbol(h, &h->symbols[i], s->duals[i].rho, s->duals[i].w ? s->gain : s->keep);
    vector_combine(h->frequencies, 1, s->gain, 1, s->keep, s->gain);
    harmonics_invert(h, s->gain);
    for (Index k = 0; k < h->frequencies; k++)
        s->keep[k] = 1 - s->keep[k] * s->gain[k];
}

/* x += weight K^T c */
static void add_data(const AtomSymbol *c, double weight, double *image, double *x) {
    vector_scale(c->atom->size, weight, c->atom->offset, image);
    linear_map_add_adjoint(c->atom->map, image, &x);
}

static void transform_data(Steps *s) {
    const Harmonics *h = s->harmonics;
    for (const AtomSymbol *c = h->symbols; c < h->symbols + h->symbol_count; c++)
        if (is_exact_square(c) && c->atom->offset)
            add_data(c, curvature_of(c), h->image, s->x);
    vector_copy(2 * h->frequencies, harmonics_forward(h, s->x), s->data);
}

static void start_from_data(Steps *s) {
    const Harmonics *h = s->harmonics;
    vector_fill(h->size, 0, s->x);
    vector_fill(h->frequencies, 0, s->gain);
    for (const AtomSymbol *c = h->symbols; c < h->symbols + h->symbol_count; c++)
        if (c->atom->offset) {
            add_data(c, 1 / c->peak, h->image, s->x);
            harmonics_add_symbol(h, c, 1 / c->peak, s->gain);
        }
    for (Index k = 0; k < h->frequencies; k++)
        s->gain[k] = 1 / greater(s->gain[k], FIRST_DAMPING);
    harmonics_filter(h, s->gain, s->x, s->x);
}

static bool start_from_point(Steps *s, const Point *given, Arena *arena) {
    const Harmonics *h = s->harmonics;
    Arena scratch = arena_create(arena->error);
    Point start;
    bool done = point_complete(h->form, given, true, &scratch, &start) &&
                point_imply_duals(h->form, &scratch, &start);
    for (Index i = 0; done && i < h->symbol_count; i++) {
        const double *given_dual = start.duals[symbol_atom(h, &h->symbols[i])].values;
        if (given_dual && s->duals[i].w)
            vector_copy(h->symbols[i].atom->size, given_dual, s->duals[i].w);
    }
    if (done && vector_abs_max(h->size, start.variables[0].dense.values) > 0)
        vector_copy(h->size, start.variables[0].dense.values, s->x);
    arena_free(&scratch);
    return done;
}

/* 0 if the atom has no scale of its own. */
static double natural_penalty(const Steps *s, const AtomSymbol *c) {
    const Harmonics *h = s->harmonics;
    if (c->atom->traits.quadratic || atom_is_constraint(c->atom))
        return c->atom->traits.quadratic ? curvature_of(c) : 0;
    symbol_residual(c, s->x, h->image);
    double size = (double)c->atom->size, sum = vector_abs_sum(c->atom->size, h->image);
    double least = LEAST_ARGUMENT * sqrt(c->peak) * vector_abs_sum(h->size, s->x);
    return sum > least ? OF_NORM * function_value(c->atom->f, h->image) * size / (sum * sum)
           : least > 0 ? c->atom->function.weight * size / least
                       : 0;
}

static void choose_penalties(Steps *s) {
    const Harmonics *h = s->harmonics;
    double of_norms = 0, of_all = 0;
    for (Index i = 0; i < h->symbol_count; i++) {
        const AtomSymbol *c = &h->symbols[i];
        s->duals[i].rho = natural_penalty(s, c);
        of_all = fmax(of_all, s->duals[i].rho * c->peak);
        if (!c->atom->traits.quadratic)
            of_norms = fmax(of_norms, s->duals[i].rho * c->peak);
    }
    double unit = of_norms > 0 ? of_norms : of_all > 0 ? of_all : 1;
    for (Index i = 0; i < h->symbol_count; i++) {
        const AtomSymbol *c = &h->symbols[i];
        bool fits = c->atom->traits.euclidean && c->circulance == CIRCULANT_EQUAL;
        if (s->duals[i].rho == 0)
            s->duals[i].rho = (fits ? OF_FIT : OF_SET) * unit / c->peak;
    }
}

static bool take_storage(Steps *s, Arena *arena) {
    const Harmonics *h = s->harmonics;
    Index largest = 0;
    for (Index i = 0; s->duals && i < h->symbol_count; i++) {
        Index size = h->symbols[i].atom->size;
        if (is_exact_square(&h->symbols[i]))
            continue;
        s->duals[i] = (PenalisedDual){arena_doubles(arena, size), arena_doubles(arena, size)};
        largest = index_max(largest, size);
    }
    s->proximal = arena_doubles(arena, largest);
    return !arena->exhausted;
}

static void remember(Steps *s) {
    const Harmonics *h = s->harmonics;
    vector_copy(2 * h->frequencies, s->spectrum, s->earlier);
    for (Index i = 0; i < h->symbol_count; i++)
        if (s->duals[i].w)
            vector_copy(h->symbols[i].atom->size, s->duals[i].w, s->duals[i].earlier);
}

bool steps_create(const Harmonics *h, const Point *start, Arena *arena, Steps *s) {
    *s = (Steps){.harmonics = h,
                 .duals = ARENA_NEW(arena, PenalisedDual, h->symbol_count),
                 .x = arena_doubles(arena, h->size),
                 .sum = arena_doubles(arena, h->size),
                 .spectrum = arena_doubles(arena, 2 * h->frequencies),
                 .earlier = arena_doubles(arena, 2 * h->frequencies),
                 .data = arena_doubles(arena, 2 * h->frequencies),
                 .keep = arena_doubles(arena, h->frequencies),
                 .gain = arena_doubles(arena, h->frequencies)};
    if (!take_storage(s, arena))
        return false;
    transform_data(s);
    start_from_data(s);
    if (start && !start_from_point(s, start, arena))
        return false;
    vector_copy(2 * h->frequencies, harmonics_forward(h, s->x), s->spectrum);
    choose_penalties(s);
    factorise(s);
    remember(s);
    return true;
}

typedef struct {
    double *v, *w;
    const double *proximal;
    double rho, relaxation;
} DualUpdate;

/* v = 2 w+ - w, and w goes towards w+. */
VECTORISED static void reflect_piece(const void *context, Index begin, Index end, Sums *sums) {
    const DualUpdate r = *(const DualUpdate *)context;
    (void)sums;
#pragma omp simd
    for (Index i = begin; i < end; i++) {
        double next = r.rho * (r.v[i] - r.proximal[i]), move = next - r.w[i];
        r.v[i] = next + move;
        r.w[i] += r.relaxation * move;
    }
}

static void reflect(const Steps *s, const AtomSymbol *c, const PenalisedDual *dual,
                    double relaxation) {
    double *v = s->harmonics->image, step = 1 / dual->rho;
    symbol_residual(c, s->x, v);
    vector_combine(c->atom->size, 1, v, step, dual->w, v);
    function_prox(c->atom->f, v, (Step){step, NULL}, s->proximal);
    parallel_run(c->atom->size, STREAMING_GRAIN, reflect_piece,
                 &(DualUpdate){v, dual->w, s->proximal, dual->rho, relaxation});
}

/* `values` holds the spectrum of the reflections' sum, and gets that of x. */
VECTORISED static void descend(const Steps *s, double relaxation, double *values) {
    const Steps by = *s;
    Index count = s->harmonics->frequencies;
#pragma omp simd
    for (Index k = 0; k < count; k++) {
        Scalar x = scalar_at(2, by.spectrum, k);
        Scalar descent = scalar_at(2, by.data, k) - scalar_at(2, values, k);
        x += relaxation * (by.keep[k] * x + by.gain[k] * descent - x);
        scalar_put(2, x, by.spectrum, k);
        scalar_put(2, x, values, k);
    }
}

void steps_take(Steps *s, bool relaxed) {
    const Harmonics *h = s->harmonics;
    double relaxation = relaxed ? RELAXATION : 1;
    vector_fill(h->size, 0, s->sum);
    for (Index i = 0; i < h->symbol_count; i++)
        if (s->duals[i].w) {
            reflect(s, &h->symbols[i], &s->duals[i], relaxation);
            linear_map_add_adjoint(h->symbols[i].atom->map, h->image, &s->sum);
        }
    descend(s, relaxation, harmonics_forward(h, s->sum));
    harmonics_backward(h, s->x);
}

/* How far K x has moved, by Parseval's identity. A real picture keeps half of its spectrum, and has
 * half as many doubles. */
static double image_move(const Steps *s, const AtomSymbol *c) {
    const Harmonics *h = s->harmonics;
    double square = 0;
    for (Index k = 0; k < h->frequencies; k++) {
        Scalar move = scalar_at(2, s->spectrum, k) - scalar_at(2, s->earlier, k);
        square += c->power[k] * scalar_dot(2, move, move);
    }
    return sqrt(square / (double)h->frequencies);
}

void steps_retune(Steps *s, double most) {
    const Harmonics *h = s->harmonics;
    for (Index i = 0; i < h->symbol_count; i++) {
        const AtomSymbol *c = &h->symbols[i];
        PenalisedDual *dual = &s->duals[i];
        if (!dual->w)
            continue;
        double dual_move = vector_distance(c->atom->size, dual->w, dual->earlier);
        double factor = dual_move / (dual->rho * image_move(s, c));
        if (isnan(factor))
            continue;
        if (!atom_is_constraint(c->atom) && !c->atom->traits.quadratic)
            factor = fmin(factor, most);
        dual->rho *= clamp(sqrt(factor), 1 / MOST_CHANGE, MOST_CHANGE);
    }
    factorise(s);
    remember(s);
}
