#include "methods/bilinear/fit.h"

#include "base/parallel.h"
#include "linalg/vector.h"
#include "prox/magnitudes.h"

enum { MOST_TRIALS = 20 };            /* of a line search */
static const double FLAT_SLOPE = 0.1; /* of the first, at which it ends */

bool sampled_fit_create(const Matrix *observed, const Function *f, double weight, Arena *arena,
                        SampledFit *fit) {
    Index n = matrix_doubles(observed);
    double norm = observed->values ? vector_norm(n, observed->values) : 0;
    double unit = norm > 0 ? norm / sqrt((double)n) : 1;
    *fit = (SampledFit){.size = n,
                        .data = observed->values,
                        .f = f,
                        .unit = unit,
                        .weight = weight > 0 ? weight : unit,
                        .shift = arena_doubles(arena, n),
                        .v = arena_doubles(arena, n),
                        .clamp = {0, 1, INFINITY},
                        .y = ARENA_NEW(arena, float, n),
                        .linear = ARENA_NEW(arena, float, n),
                        .square = ARENA_NEW(arena, float, n)};
    return !arena->exhausted &&
           graph_create(observed->shape, observed->count, observed->positions, arena, &fit->graph);
}

void sampled_fit_release(SampledFit *fit, Arena *arena) {
    void *arrays[] = {fit->shift,  fit->v,         fit->y,          fit->linear,
                      fit->square, fit->graph.far, fit->graph.edges};
    for (Index k = 0; k < COUNT_OF(arrays); k++)
        arena_release(arena, arrays[k]);
}

typedef struct {
    SampledFit fit;
    Index parts;        /* the doubles that are clamped together */
    double from, to;    /* a move along the line */
    double scale, *out; /* for the multipliers */
} FitPass;

static Sums run_pass(const SampledFit *fit, Piece *piece, FitPass pass) {
    pass.fit = *fit;
    pass.parts = clamp_takes_moduli(fit->clamp, fit->graph.shape) ? 2 : 1;
    return parallel_run(fit->size / pass.parts, STREAMING_GRAIN, piece, &pass);
}

static inline Scalar single_at(Index parts, const float *x, Index k) {
    return __builtin_complex((double)x[k * parts], parts == 2 ? (double)x[2 * k + 1] : 0);
}

static inline double is_sloped(Clamp c, double modulus) {
    return ((modulus >= c.dead) & (c.slope * (modulus - c.dead) < c.cap)) ? 1 : 0;
}

/* The sums are |y|^2, |lambda (y - y0)|^2, the sloped entries, and the derivative at `to`. */
FOR_EACH_FIELD Sums clamp_entries(const FitPass *p, Index parts, Index begin, Index end) {
    const SampledFit f = p->fit;
    double y_square = 0, move = 0, sloped = 0, derivative = 0, t = p->to, scale = 1 / f.weight;
#pragma omp simd reduction(+ : y_square, move, sloped, derivative)
    for (Index k = begin; k < end; k++) {
        Scalar v = scalar_at(parts, f.v, k), y = clamp_scalar(f.clamp, parts, v);
        Scalar moved = (f.lambda * y - scalar_at(parts, f.shift, k)) * (1 / f.unit);
        y *= scale;
        y_square += scalar_dot(parts, y, y);
        move += scalar_dot(parts, moved, moved);
        sloped += is_sloped(f.clamp, scalar_modulus(parts, v));
        derivative += scalar_dot(
            parts, y, single_at(parts, f.linear, k) + 2 * t * single_at(parts, f.square, k));
        f.y[k * parts] = (float)creal(y);
        if (parts == 2)
            f.y[2 * k + 1] = (float)cimag(y);
    }
    return (Sums){{y_square, move, sloped * (double)parts, derivative}};
}

VECTORISED static void clamp_piece(const void *context, Index begin, Index end, Sums *sums) {
    const FitPass *p = context;
    *sums = p->parts == 2 ? clamp_entries(p, 2, begin, end) : clamp_entries(p, 1, begin, end);
}

/* Sets y from v. Returns the derivative along the line, if v stands at t. */
static double find_multipliers(SampledFit *fit, double t) {
    if (fit->f)
        fit->clamp = fit->f->spec.kind->dual_clamp(fit->f, fit->v, fit->lambda, INFINITY);
    Sums sums = run_pass(fit, clamp_piece, (FitPass){.to = t});
    fit->y_square = sums.at[0];
    fit->move_square =
        fit->lambda > 0 ? sums.at[1] * pow(fit->unit / fit->weight / fit->lambda, 2) : 0;
    fit->sloped_share = sums.at[2] / (double)fit->size;
    return sums.at[3];
}

/* by_edge += scale by_position */
static void add_by_position(const Graph *g, double scale, const double *by_position,
                            double *by_edge) {
    Index parts = shape_parts(g->shape);
    if (!g->edges)
        vector_combine(g->count * parts, 1, by_edge, scale, by_position, by_edge);
    for (Index part = 0; g->edges && part < parts; part++)
        for (Index k = 0; k < g->count; k++)
            by_edge[g->edges[k] * parts + part] += scale * by_position[k * parts + part];
}

void sampled_fit_evaluate(SampledFit *fit, Index width, const double *z) {
    graph_sample(&fit->graph, width, z, fit->v);
    vector_combine(fit->size, fit->unit, fit->v, 1, fit->shift, fit->v);
    if (fit->data)
        add_by_position(&fit->graph, -1, fit->data, fit->v);
    find_multipliers(fit, 0);
}

void sampled_fit_centre(SampledFit *fit, const double *y0) {
    if (y0 && fit->lambda > 0) {
        add_by_position(&fit->graph, fit->lambda, y0, fit->shift);
        vector_combine(fit->size, 1, fit->v, 1, fit->shift, fit->v);
    }
    find_multipliers(fit, 0);
}

FOR_EACH_FIELD void scale_entries(const FitPass p, Index parts, Index begin, Index end) {
#pragma omp simd
    for (Index k = begin; k < end; k++) {
        Scalar y = clamp_scalar(p.fit.clamp, parts, scalar_at(parts, p.fit.v, k));
        scalar_put(parts, p.scale * y, p.out, k);
    }
}

VECTORISED static void scale_piece(const void *context, Index begin, Index end, Sums *sums) {
    const FitPass *p = context;
    (void)sums;
    if (p->parts == 2)
        scale_entries(*p, 2, begin, end);
    else
        scale_entries(*p, 1, begin, end);
}

void sampled_fit_multipliers(const SampledFit *fit, double scale, double *out) {
    run_pass(fit, scale_piece, (FitPass){.scale = scale, .out = out});
}

bool sampled_fit_write(const SampledFit *fit, Arena *arena, double *y) {
    const Graph *g = &fit->graph;
    double *by_edge = g->edges ? arena_doubles(arena, fit->size) : y;
    if (!by_edge)
        return false;
    sampled_fit_multipliers(fit, 1, by_edge);
    for (Index k = 0; g->edges && k < g->count; k++)
        entry_copy(shape_parts(g->shape), by_edge, g->edges[k], y, k);
    arena_release(arena, g->edges ? by_edge : NULL);
    return true;
}

void sampled_fit_recentre(SampledFit *fit, double lambda) {
    double *shift = fit->v, *v = fit->shift;
    vector_combine(fit->size, 1, fit->v, -1, fit->shift, v);
    sampled_fit_multipliers(fit, lambda, shift);
    vector_combine(fit->size, 1, v, 1, shift, v);
    fit->v = v;
    fit->shift = shift;
    fit->lambda = lambda;
    find_multipliers(fit, 0);
}

/* A ball that holds v has no slope, but would have that of an equality just outside. */
static double steepness(const SampledFit *fit) {
    return (fit->clamp.slope > 0 ? fit->clamp.slope : 1 / fit->lambda) * fit->unit / fit->weight;
}

double sampled_fit_curvature(const SampledFit *fit) {
    return steepness(fit) * fmax(fit->sloped_share, 0.01);
}

/* The sums are <y, square>; and over the sloped entries, the products of linear and square. */
FOR_EACH_FIELD Sums quartic_entries(const SampledFit f, Index parts, Index begin, Index end) {
    double ys = 0, ll = 0, ls = 0, ss = 0;
#pragma omp simd reduction(+ : ys, ll, ls, ss)
    for (Index k = begin; k < end; k++) {
        Scalar linear = single_at(parts, f.linear, k), square = single_at(parts, f.square, k);
        double sloped = is_sloped(f.clamp, scalar_modulus(parts, scalar_at(parts, f.v, k)));
        ys += scalar_dot(parts, single_at(parts, f.y, k), square);
        ll += sloped * scalar_dot(parts, linear, linear);
        ls += sloped * scalar_dot(parts, linear, square);
        ss += sloped * scalar_dot(parts, square, square);
    }
    return (Sums){{ys, ll, ls, ss}};
}

VECTORISED static void quartic_piece(const void *context, Index begin, Index end, Sums *sums) {
    const FitPass *p = context;
    *sums = p->parts == 2 ? quartic_entries(p->fit, 2, begin, end)
                          : quartic_entries(p->fit, 1, begin, end);
}

/* The first t > 0 at which c[0] + c[1] t + c[2] t^2 + c[3] t^3 rises through 0, for c[0] < 0. */
static double rising_root(const double c[4]) {
    enum { HALVINGS = 80 };
    double low = 0, high = INFINITY, t = 0x1p-20;
    for (int k = 0; k < HALVINGS; k++) {
        *(c[0] + t * (c[1] + t * (c[2] + t * c[3])) < 0 ? &low : &high) = t;
        t = isinf(high) ? 2 * t : (low + high) / 2;
    }
    return low;
}

VECTORISED static void move_piece(const void *context, Index begin, Index end, Sums *sums) {
    const FitPass p = *(const FitPass *)context;
    double first = p.fit.unit * (p.to - p.from), second = first * (p.to + p.from);
    (void)sums;
    for (Index k = begin * p.parts; k < end * p.parts; k++)
        p.fit.v[k] += first * p.fit.linear[k] + second * p.fit.square[k];
}

/* While no entry crosses a corner of the clamp, the objective is a quartic in t. Its minimum is the
 * first trial, and exact for squares. Secant steps in a bracket follow. */
double sampled_fit_search(SampledFit *fit, double slope, const double rest[2]) {
    Sums s = run_pass(fit, quartic_piece, (FitPass){0});
    double c = steepness(fit), t = 0;
    double next = rising_root(
        (double[]){slope, 2 * (rest[1] + s.at[0]) + c * s.at[1], 3 * c * s.at[2], 2 * c * s.at[3]});
    bool is_exact = fit->clamp.dead == 0 && isinf(fit->clamp.cap) &&
                    (!fit->f || fit->f->traits.clamp == CLAMP_FIXED);
    double low = 0, high = INFINITY, at_low = slope, at_high = 0;
    for (int trial = 0; trial < MOST_TRIALS; trial++) {
        run_pass(fit, move_piece, (FitPass){.from = t, .to = next});
        t = next;
        double derivative = find_multipliers(fit, t) + rest[0] + 2 * t * rest[1];
        if (is_exact || !(fabs(derivative) > -FLAT_SLOPE * slope))
            break;
        if (derivative < 0)
            low = t, at_low = derivative;
        else
            high = t, at_high = derivative;
        next =
            isinf(high) ? 2 * t : low + (high - low) * clamp(at_low / (at_low - at_high), 0.1, 0.9);
    }
    return t;
}
