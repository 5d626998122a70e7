/* The best S for a given L is D - L, moved nearer to 0 by one level. Under an l2 or l1 ball, that
 * level is where the clipped residuals just fill the ball. */
#include "proof/panels/evaluator.h"

enum { MOST_PASSES = 40 };

VECTORISED static void take_distances(Index count, const double *d, double *l) {
    for (Index i = 0; i < count; i++)
        l[i] = greater(fabs(d[i] - l[i]), 0);
}

bool panel_read_distances(const Matrix *data, const Matrix *low, Window window, double *spare,
                          double *out) {
    if (!matrix_read(low, window, 0, out) || !matrix_read(data, window, 0, spare))
        return false;
    take_distances(shape_size(window.shape), spare, out);
    return true;
}

typedef struct {
    const PanelEvaluator *p;
    const Matrix *low;
    double level;
} SplitPass;

enum { COUNT_ABOVE, SUM_BELOW, SQUARES_BELOW, SPLIT_SUMS };

VECTORISED static void split(Index count, const double *r, double level, double *sums) {
    double above = 0, sum = 0, squares = 0;
#pragma omp simd reduction(+ : above, sum, squares)
    for (Index i = 0; i < count; i++) {
        double below = r[i] > level ? 0 : r[i];
        above += r[i] > level ? 1 : 0;
        sum += below;
        squares += below * below;
    }
    sums[COUNT_ABOVE] += above;
    sums[SUM_BELOW] += sum;
    sums[SQUARES_BELOW] += squares;
}

static bool split_panel(const void *context, Index k, double *scratch, double *sums) {
    const SplitPass *c = context;
    Window window = panel_window(&c->p->panels, k);
    if (!panel_read_distances(&c->p->pca->data, c->low, window,
                              scratch + panels_room(&c->p->panels), scratch))
        return false;
    split(shape_size(window.shape), scratch, c->level, sums);
    return true;
}

/* The level if no residual changed sides. It is never too high, so S is feasible after any number
 * of passes. */
static double level_of_split(const RobustPca *pca, const double *sums) {
    bool is_l1 = pca->fit == FIT_L1_BALL;
    double room =
        is_l1 ? pca->radius - sums[SUM_BELOW] : pca->radius * pca->radius - sums[SQUARES_BELOW];
    if (room <= 0)
        return 0;
    return is_l1 ? room / sums[COUNT_ABOVE] : sqrt(room / sums[COUNT_ABOVE]);
}

/* The error that a pass leaves is of the order of the square of its change. */
static bool fill_ball(PanelEvaluator *p, const PanelPoint *point, double *level) {
    double settled = sqrt(p->settings->tol) / 100;
    *level = isfinite(point->level) ? point->level : 0;
    for (int pass = 0; pass < MOST_PASSES && isfinite(*level); pass++) {
        SplitPass cut = {p, &point->low, *level};
        const double *sums =
            panel_evaluator_run(p, (Pass){split_panel, &cut, 2 * panels_room(&p->panels),
                                          SPLIT_SUMS, .origin = origin_of(&point->low)});
        if (!sums)
            return false;
        *level = level_of_split(p->pca, sums);
        if (fabs(*level - cut.level) <= settled * cut.level)
            break;
    }
    return true;
}

bool panel_noise_level(PanelEvaluator *p, const PanelPoint *point, double *level) {
    const RobustPca *pca = p->pca;
    if (pca->fit == FIT_L2_BALL || pca->fit == FIT_L1_BALL)
        return fill_ball(p, point, level);
    *level = pca->fit == FIT_SQUARES ? pca->l1 / (2 * pca->squares) : pca->radius;
    return true;
}
