/* The sums over the entries of a point. */
#include "base/ranks.h"
#include "proof/panels/evaluator.h"
#include "proof/tolerances.h"

enum {
    MOST_MISS,
    MOST_DUAL,
    MOST_LINE,
    MISSES,
    MISS_SQUARES,
    DUALS,
    DUAL_SQUARES,
    OUTLIERS,
    NONZEROS,
    PAIRING,
    PRODUCTS,
    NEAR,
    ENTRY_SUMS
};

typedef struct {
    const PanelEvaluator *p;
    const PanelPoint *point;
    Winsorising winsorising;
    Miss *lines; /* the worst in each panel */
} Summing;

typedef struct {
    double *d, *l, *s, *y;
} PanelParts;

bool panel_read_dual(const PanelEvaluator *p, Index k, const Matrix *dual, const double *d,
                     double *spare, double *out) {
    return shape_equal(dual->shape, p->panels.shape)
               ? panel_read(&p->panels, k, dual, spare, out)
               : packing_read(&p->packing, k, dual, d, spare, out);
}

/* Without a variable S, the l1 norm is that of D - L. */
static bool read_parts(const Summing *c, Index k, double *spare, PanelParts at) {
    const Panels *p = &c->p->panels;
    if (!panel_read(p, k, &c->p->pca->data, spare, at.d) ||
        !panel_read(p, k, &c->point->low, spare, at.l) ||
        !panel_read_dual(c->p, k, &c->point->dual, at.d, spare, at.y))
        return false;
    if (c->p->pca->sparse != NONE)
        return panel_read(p, k, &c->point->sparse, spare, at.s);
    for (Index i = 0; i < panel_rows(p, k) * p->cols; i++)
        at.s[i] = isnan(at.d[i]) ? 0 : at.d[i] - at.l[i];
    return true;
}

/* Moves each datum beyond the reach of L in to it, and S with it. An S that did not match its datum
 * becomes 0, so that its miss stays visible. Returns |D - L|_1 over the other entries. */
static double move_in(Index count, Winsorising t, PanelParts at) {
    double near = 0;
    for (Index i = 0; i < count; i++) {
        double r = at.d[i] - at.l[i], distance = greater(fabs(r), 0);
        if (distance <= t.reach) {
            near += distance;
            continue;
        }
        bool taken = fabs(r - at.s[i]) <= t.noise + OUTLIER_ACCURACY * distance;
        at.d[i] = at.l[i] + copysign(t.reach, r);
        at.s[i] = taken ? copysign(t.reach - t.noise, r) : 0;
    }
    return near;
}

/* Leaves the misses in place of L. */
VECTORISED static void add_entries(Index count, PanelParts at, double *sums) {
    double most_miss = sums[MOST_MISS], most_dual = sums[MOST_DUAL];
    double misses = 0, miss_squares = 0, duals = 0, dual_squares = 0;
    double outliers = 0, nonzeros = 0, pairing = 0, products = 0;
#pragma omp simd reduction(max : most_miss, most_dual)                                             \
    reduction(+ : misses, miss_squares, duals, dual_squares, outliers, nonzeros, pairing, products)
    for (Index i = 0; i < count; i++) {
        double d = at.d[i], whole = fabs(at.l[i] + at.s[i] - d), given = at.y[i];
        double miss = isnan(d) ? 0 : whole, y = isnan(d) ? 0 : given;
        at.l[i] = miss;
        most_miss = greater(miss, most_miss);
        most_dual = greater(fabs(y), most_dual);
        misses += miss;
        miss_squares += miss * miss;
        duals += fabs(y);
        dual_squares += y * y;
        outliers += fabs(at.s[i]);
        nonzeros += at.s[i] != 0 ? 1 : 0;
        double product = y * (isnan(d) ? 0 : d);
        pairing += product;
        products += fabs(product);
    }
    sums[MOST_MISS] = most_miss;
    sums[MOST_DUAL] = most_dual;
    sums[MISSES] += misses;
    sums[MISS_SQUARES] += miss_squares;
    sums[DUALS] += duals;
    sums[DUAL_SQUARES] += dual_squares;
    sums[OUTLIERS] += outliers;
    sums[NONZEROS] += nonzeros;
    sums[PAIRING] += pairing;
    sums[PRODUCTS] += products;
}

static Miss worst_line(const PanelEvaluator *p, Index k, const double *misses) {
    const Panels *panels = &p->panels;
    const double *rows = p->survey.rows + k * panels->height, *columns = p->survey.columns;
    double dead = p->pca->fit == FIT_LINF_BALL ? p->pca->radius : 0;
    Miss worst = {.term = p->pca->fit_term};
    for (Index j = 0, height = panel_rows(panels, k); j < panels->cols; j++)
        for (Index i = 0; i < height; i++) {
            double miss = *misses++ - dead, scale = lesser(rows[i], columns[j]);
            if (miss <= worst.share * scale)
                continue;
            bool is_long = rows[i] < columns[j];
            worst = (Miss){miss / scale, worst.term,
                           is_long ? panels->first + k * panels->height + i : j,
                           is_long == panels->wide};
        }
    return worst;
}

static bool sum_panel(const void *context, Index k, double *scratch, double *sums) {
    const Summing *c = context;
    const Panels *p = &c->p->panels;
    Index room = panels_room(p), count = panel_rows(p, k) * p->cols;
    PanelParts at = {scratch, scratch + room, scratch + 2 * room, scratch + 3 * room};
    if (!read_parts(c, k, scratch + 4 * room, at))
        return false;
    if (isfinite(c->winsorising.reach))
        sums[NEAR] += move_in(count, c->winsorising, at);
    add_entries(count, at, sums);
    if (c->p->survey.rows) {
        c->lines[k] = worst_line(c->p, k, at.l);
        sums[MOST_LINE] = greater(c->lines[k].share, sums[MOST_LINE]);
    }
    return true;
}

/* The panel with that share names the line, as 2 line + is_column. */
static bool name_line(const Summing *c, double share, Miss *miss) {
    double code = 0;
    for (Index k = 0; k < c->p->panels.count; k++)
        if (c->lines[k].share == share)
            code = (double)(2 * c->lines[k].line + c->lines[k].is_column);
    bool named = ranks_max(1, &code, c->p->arena->error);
    *miss = (Miss){share, c->p->pca->fit_term, (Index)code / 2, (Index)code % 2};
    return named;
}

bool entries_sum(PanelEvaluator *p, const PanelPoint *point, Winsorising winsorising,
                 Entries *entries) {
    Summing c = {p, point, winsorising, ARENA_NEW(p->arena, Miss, p->panels.count)};
    Pass pass = {sum_panel,  &c,     ENTRY_PANELS * panels_room(&p->panels),
                 ENTRY_SUMS, MISSES, origin_of(&point->low)};
    const double *s = c.lines ? panel_evaluator_run(p, pass) : NULL;
    if (s)
        *entries = (Entries){.miss = {s[MOST_MISS], s[MISSES], s[MISS_SQUARES]},
                             .dual = {s[MOST_DUAL], s[DUALS], s[DUAL_SQUARES]},
                             .outliers = s[OUTLIERS],
                             .nonzeros = s[NONZEROS],
                             .pairing = s[PAIRING],
                             .products = s[PRODUCTS],
                             .near = s[NEAR]};
    bool summed = s && name_line(&c, s[MOST_LINE], &entries->line);
    arena_release(p->arena, c.lines);
    return summed;
}

static bool measure_fit(const void *context, Index k, double *scratch, double *sums) {
    const Summing *c = context;
    Window window = panel_window(&c->p->panels, k);
    double *d = scratch, *l = d + panels_room(&c->p->panels);
    if (!matrix_read(&c->p->pca->data, window, 0, d) || !matrix_read(&c->point->low, window, 0, l))
        return false;
    for (Index i = 0, count = shape_size(window.shape); i < count; i++) {
        double distance = isnan(d[i]) ? 0 : fabs(l[i] - c->p->survey.median);
        sums[0] = greater(distance, sums[0]);
        sums[1] += distance * distance;
    }
    return true;
}

bool entries_of_fit(PanelEvaluator *p, const PanelPoint *point, Sizes *fit) {
    const double *sums =
        panel_evaluator_run(p, (Pass){measure_fit, &(Summing){p, point},
                                      2 * panels_room(&p->panels), 2, 1, origin_of(&point->low)});
    if (sums)
        *fit = (Sizes){.most = sums[0], .squares = sums[1]};
    return sums != NULL;
}
