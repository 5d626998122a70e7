#include "methods/panels/stepper.h"

#include "methods/panels/small.h"

#include <math.h>

enum {
    SPARE = 8,       /* vectors carried beyond the rank, to notice it growing */
    LEAST_SPARE = 4, /* with fewer values under the threshold, one may have been missed */
    THIN = 24,       /* a product with fewer columns takes as long as with so many */
};

/* Where the next singular value is this near the threshold, a subspace step lags behind Z. A whole
 * sketch is then worth so many times its cost. */
static const double CROWDED = 0.8, LAG = 5;

VECTORISED static void rescale(Index count, double scale, double largest, double *values) {
    for (Index i = 0; i < count; i++) {
        double value = scale * values[i];
        values[i] = value > largest ? largest : value < -largest ? -largest : value;
    }
}

typedef struct {
    const Stepper *s;
    const void *narrow_x; /* in single precision, or NULL */
} Load;

static bool load_panel(const void *context, Index k, double *scratch, double *sums) {
    const Load *load = context;
    const Stepper *s = load->s;
    const Panels *p = &s->panels;
    Tile d = stepper_panel(s, s->d, k);
    (void)sums;
    if (!panel_read(p, k, &s->pca->data, scratch + panels_room(p), scratch))
        return false;
    rescale(tile_size(d), 1 / s->unit, s->precision == SINGLE ? LARGEST_SINGLE : INFINITY, scratch);
    tile_convert(1, doubles_of(scratch, d.rows, d.cols), d);
    if (load->narrow_x)
        tile_convert(1, panel_tile(p, k, load->narrow_x, SINGLE, p->cols),
                     stepper_panel(s, s->x, k));
    return true;
}

bool stepper_set_precision(Stepper *s, Precision precision) {
    Index size = s->panels.rows * s->panels.cols;
    void *narrow_x = s->x;
    arena_release(s->arena, s->d);
    s->precision = precision;
    s->kernels = precision == SINGLE ? &SINGLE_KERNELS : &DOUBLE_KERNELS;
    s->d = arena_alloc(s->arena, size, precision);
    s->x = arena_alloc(s->arena, size, precision);
    bool loaded = s->d && s->x &&
                  stepper_run(s, (Pass){load_panel, &(Load){s, narrow_x},
                                        .scratch = 2 * panels_room(&s->panels)});
    arena_release(s->arena, narrow_x);
    return loaded;
}

/* A Gram matrix has errors of epsilon sigma_1^2. So the directions with epsilon sigma^2 over
 * accuracy tau^2 are taken out of it, and summed apart. */
static Index deflated_directions(const Stepper *s, double tau) {
    const Shrinkage *known = &s->shrinkage;
    double strong = tau * sqrt(s->accuracy / precision_epsilon(s->precision));
    Index count = 0;
    while (count < known->count && known->sigma[count] > fmax(strong, 2 * tau))
        count++;
    return count;
}

static bool is_crowded(const Stepper *s) {
    const Shrinkage *known = &s->shrinkage;
    return known->rank < known->count && known->sigma[known->rank] > CROWDED * s->tau;
}

/* Costs are in the flops of a large product that would take as long. They leave out the number of
 * ranks, so that the steps are the same for any. */
static SketchPlan plan_sketch(const Stepper *s, Index rank, double tau) {
    Index width = rank + SPARE + rank / 16, strong = deflated_directions(s, tau);
    double m = (double)s->panels.length, n = (double)s->panels.cols, k = (double)width;
    double in_double = DOUBLE / (double)s->precision;
    double partial = 6 * m * n * fmax(k, THIN) + in_double * (12 * n + 24 * k + 7000) * k * k;
    double whole =
        m * n * (n + fmin(2 * n, 4 * k) + 6 * (double)strong) + in_double * (12 * n + 3500) * n * n;
    if (is_crowded(s))
        partial *= LAG;
    return partial < whole && 2 * k <= n ? (SketchPlan){width, false, s->precision}
                                         : (SketchPlan){strong, true, s->precision};
}

/* The sketch to fill, which leaves the last one as it is. */
static Sketch *next_sketch(Stepper *s, Index rank, double tau) {
    Sketch *next = &s->sketches[1 - s->last];
    SketchPlan plan = plan_sketch(s, rank, tau);
    Index doubles = (s->panels.rows * plan.width * s->precision + DOUBLE - 1) / DOUBLE;
    next->images = &s->images[1 - s->last];
    return buffer_reserve(next->images, doubles, s->arena) &&
                   sketch_prepare(next, &s->panels, plan, &s->shrinkage, &s->random)
               ? next
               : NULL;
}

void stepper_reflect(const Stepper *s, Index k, void *z) {
    Tile x = stepper_panel(s, s->x, k);
    s->kernels->blend(tile_size(x), stepper_clamp(s), 1, 2, stepper_panel(s, s->d, k).at, x.at, z);
}

/* L's panel k, given room for two. */
static void shrink_panel(const Stepper *s, Index k, double *room, Tile l) {
    const Sketch *last = &s->sketches[s->last];
    if (last->whole)
        stepper_reflect(s, k, room);
    Tile from = last->whole ? tile_of(room, l.precision, l.rows, l.cols)
                            : sketch_image(last, &s->panels, k);
    Tile left = s->shrinkage.left;
    if (left.at) {
        Tile image = tile_of(room + panels_room(&s->panels), l.precision, l.rows, left.cols);
        tile_product(1, from, PLAIN, left, PLAIN, 0, image);
        from = image;
    }
    tile_product(1, from, PLAIN, s->shrinkage.right, TRANSPOSED, 0, l);
}

typedef struct {
    const Stepper *s;
    const Sketch *next;
    const Advance *advance; /* or NULL, to leave X alone */
} StepPass;

static bool step_panel(const void *context, Index k, double *scratch, double *sums) {
    const StepPass *c = context;
    const Stepper *s = c->s;
    Tile x = stepper_panel(s, s->x, k), z = tile_of(scratch, x.precision, x.rows, x.cols);
    double *spare = scratch + panels_room(&s->panels);
    if (c->advance) {
        shrink_panel(s, k, spare, z);
        s->kernels->advance(tile_size(x), c->advance, stepper_panel(s, s->d, k).at, x.at, z.at,
                            sums);
    } else {
        stepper_reflect(s, k, z.at);
    }
    sketch_add(c->next, &s->panels, k, z, spare, sums + ADVANCE_SUMS);
    return true;
}

/* Returns the sums of the advance, or NULL. The shrinkage is by `tau`. */
static const double *run_pass(Stepper *s, const Advance *advance, Index rank, double tau) {
    const Sketch *next = next_sketch(s, rank, tau);
    if (!next)
        return NULL;
    Index room = panels_room(&s->panels), size = sketch_size(next);
    double *sums = stepper_run(s, (Pass){step_panel, &(StepPass){s, next, advance},
                                         room + index_max(2 * room, size), ADVANCE_SUMS + size});
    s->last = 1 - s->last;
    s->svds++;
    return sums && shrinkage_find(&s->shrinkage, next, sums + ADVANCE_SUMS, tau, s->accuracy)
               ? sums
               : NULL;
}

/* Sketches again, more widely, for as long as too few values lie under the threshold. */
static bool widen(Stepper *s) {
    for (;;) {
        const Sketch *last = &s->sketches[s->last];
        Index rank = s->shrinkage.rank, width = last->basis.cols;
        if (last->whole || rank + LEAST_SPARE <= width)
            return true;
        if (!run_pass(s, NULL, rank == width ? 2 * rank : rank, s->tau))
            return false;
    }
}

/* The first pass finds the directions that the second starts from, or takes out. */
bool stepper_restart(Stepper *s) {
    return run_pass(s, NULL, s->shrinkage.rank, s->tau) && widen(s) &&
           run_pass(s, NULL, s->shrinkage.rank, s->tau) && widen(s);
}

bool stepper_step(Stepper *s, const StepPlan *plan, double *sums) {
    Advance advance = {.before = stepper_clamp(s),
                       .after = loss_clamp(plan->loss, s->tau),
                       .relaxation = plan->relaxation,
                       .rescale = plan->rescale,
                       .near = plan->near,
                       .far = plan->far,
                       .noise_is_free = s->pca->fit == FIT_L2_BALL};
    const double *found = run_pass(s, &advance, s->shrinkage.rank, s->tau * plan->rescale);
    if (!found)
        return false;
    for (int k = 0; k < ADVANCE_SUMS; k++)
        sums[k] = found[k];
    s->tau *= plan->rescale;
    s->loss = plan->loss;
    return widen(s);
}

void stepper_free(Stepper *s) {
    arena_free(&s->sketches[0].arena);
    arena_free(&s->sketches[1].arena);
    arena_free(&s->shrinkage.arena);
    arena_free(s->arena);
}
