/* Where the panels' steps begin. */
#include "methods/panels/small.h"
#include "methods/panels/stepper.h"

#include <math.h>
#include <string.h>

/* The first cap on T, in typical entries: it clips gross outliers, and little else. */
static const double FIRST_CAP = 3;

/* A start whose multiplier is off by more than this share solves another problem. It gets a share
 * of the first tau, as its own would give L full rank. */
static const double MOST_MISMATCH = 0.05, WARM_SHARE = 0.1;

/* Data that lie so many spreads from 0 start from their median, and not from 0; and from the second
 * figure on, in double precision. */
static const double HIGH_LEVEL = 10, DOUBLE_LEVEL = 300;

/* Under this cap, single precision would lose what a start knows. */
static const double FINEST_SINGLE_CAP = 2e-5;

/* An l2 or l1 ball starts as an exact fit. */
static Loss first_loss(const Stepper *s) {
    const RobustPca *pca = s->pca;
    return (Loss){.dead = pca->fit == FIT_LINF_BALL ? pca->radius / s->unit : 0,
                  .soft = pca->fit == FIT_SQUARES ? pca->nuclear / (2 * pca->squares * s->unit) : 0,
                  .cap = s->lambda};
}

typedef struct {
    const Stepper *s;
    const Matrix *low, *dual; /* the second may be NULL */
} Warm;

enum { LARGEST_Y, SQUARES_OF_Y, MISMATCH, WARM_SUMS };

static bool read_dual(const Warm *w, Index k, const double *d, double *spare, double *y) {
    if (!w->dual) {
        memset(y, 0, (size_t)panels_room(&w->s->panels) * sizeof *y);
        return true;
    }
    return panel_read_dual(w->s->evaluator, k, w->dual, d, spare, y);
}

/* X = L - tau Y. The stored multiplier is that of L + S - D, and so has the other sign. */
static bool warm_panel(const void *context, Index k, double *scratch, double *sums) {
    const Warm *w = context;
    const Stepper *s = w->s;
    const Panels *p = &s->panels;
    Index room = panels_room(p), size = panel_rows(p, k) * p->cols;
    double *d = scratch, *x = d + room, *dual = x + room, *spare = dual + room;
    if (!panel_read(p, k, &s->pca->data, spare, d) || !panel_read(p, k, w->low, spare, x) ||
        !read_dual(w, k, d, spare, dual))
        return false;
    Clamp c = stepper_clamp(s);
    for (Index i = 0; i < size; i++) {
        double y = -dual[i] / s->pca->nuclear;
        x[i] = clamp(x[i] / s->unit, -LARGEST_SINGLE, LARGEST_SINGLE) -
               s->tau * clamp(y, -s->lambda, s->lambda);
        double miss = isnan(d[i]) ? 0 : clamp_apply(c, d[i] / s->unit - x[i]) / s->tau - y;
        sums[LARGEST_Y] = greater(sums[LARGEST_Y], fabs(y));
        sums[SQUARES_OF_Y] += y * y;
        sums[MISMATCH] += miss * miss;
    }
    tile_convert(1, doubles_of(x, panel_rows(p, k), p->cols), stepper_panel(s, s->x, k));
    return true;
}

static const double *load_warm(Stepper *s, const Warm *w) {
    return stepper_run(
        s, (Pass){warm_panel, w, 4 * panels_room(&s->panels), WARM_SUMS, 1, origin_of(w->low)});
}

/* A ball's loss follows from the multiplier, which must be read first. */
static bool start_warm(Stepper *s, const Warm *w, double tau) {
    double cold = s->tau;
    s->tau = tau > 0 ? tau : WARM_SHARE * cold;
    const double *sums = load_warm(s, w);
    if (sums && sums[SQUARES_OF_Y] > 0 && s->pca->fit == FIT_L2_BALL) {
        s->loss.soft = s->pca->radius / s->unit / sqrt(sums[SQUARES_OF_Y]);
        sums = load_warm(s, w);
    } else if (sums && sums[LARGEST_Y] > 0 && s->pca->fit == FIT_L1_BALL) {
        s->loss.cap = fmin(s->lambda, sums[LARGEST_Y]);
        sums = load_warm(s, w);
    }
    if (!sums || sqrt(sums[MISMATCH]) <= MOST_MISMATCH * sqrt(sums[SQUARES_OF_Y]) ||
        s->tau >= WARM_SHARE * cold)
        return sums != NULL;
    s->tau = WARM_SHARE * cold;
    return load_warm(s, w) != NULL;
}

static bool level_panel(const void *context, Index k, double *scratch, double *sums) {
    const Warm *w = context;
    Tile x = stepper_panel(w->s, w->s->x, k);
    (void)sums;
    for (Index i = 0; i < tile_size(x); i++)
        scratch[i] = w->s->evaluator->survey.median;
    tile_convert(1 / w->s->unit, doubles_of(scratch, x.rows, x.cols), x);
    return true;
}

bool stepper_start(const RobustPca *pca, PanelEvaluator *evaluator, const Point *start,
                   Arena *arena, Stepper *s) {
    const Settings *settings = evaluator->settings;
    Arena empty = arena_create(arena->error);
    *s = (Stepper){.pca = pca,
                   .evaluator = evaluator,
                   .panels = evaluator->panels,
                   .arena = arena,
                   .lambda = pca->l1 / pca->nuclear,
                   .accuracy = settings->tol,
                   .sketches = {{empty}, {empty}},
                   .shrinkage = {empty},
                   .random = {settings->seed}};
    int exponent;
    double typical = frexp(fabs(evaluator->survey.median) + evaluator->survey.spread, &exponent);
    s->unit = ldexp(1, exponent);
    bool is_warm = start && matrix_exists(&start->variables[pca->low].dense);
    double tau = is_warm ? start->lambda * pca->nuclear / s->unit : 0;
    double level = fabs(evaluator->survey.median), spread = evaluator->survey.spread;
    bool is_high = level > HIGH_LEVEL * spread;
    bool is_fine =
        level > DOUBLE_LEVEL * spread || (tau > 0 && tau * s->lambda < FINEST_SINGLE_CAP);
    if (!stepper_set_precision(s, is_fine ? DOUBLE : SINGLE))
        return false;
    s->loss = first_loss(s);
    s->tau = FIRST_CAP * (is_high ? spread / s->unit : fmax(typical, 0.5)) / s->lambda;
    Warm warm = {s};
    if (is_warm) {
        const Matrix *dual = &start->duals[pca->fit_term];
        warm.low = &start->variables[pca->low].dense;
        warm.dual = matrix_exists(dual) ? dual : NULL;
        if (!start_warm(s, &warm, tau))
            return false;
    } else if (is_high && !stepper_run(s, (Pass){level_panel, &warm, panels_room(&s->panels)})) {
        return false;
    }
    return stepper_restart(s);
}
