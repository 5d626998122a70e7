#include "methods/panels/answer.h"

#include "base/ranks.h"
#include "methods/panels/small.h"
#include "model/form_point.h"

#include <math.h>

enum { CHUNK = 1 << 10 }; /* entries of D read at once */

static const PanelAnswer *answer_of(const Lazy *lazy) {
    return ((const AnswerPart *)lazy)->answer;
}

static bool read_low(const Lazy *lazy, Window w, double *out) {
    const PanelAnswer *a = answer_of(lazy);
    Index rows = w.shape.rows, cols = w.shape.cols, first = a->panels.first;
    bool wide = a->panels.wide;
    tile_product(
        1, wide ? tile_rows(a->weighted, w.row, rows) : tile_rows(a->u, w.row - first, rows), PLAIN,
        wide ? tile_rows(a->u, w.col - first, cols) : tile_rows(a->weighted, w.col, cols),
        TRANSPOSED, 0, doubles_of(out, rows, cols));
    return true;
}

/* Replaces L by S. A missing entry gives 0. */
VECTORISED static void cut(Index count, const double *d, double level, double dead, double *l) {
    for (Index i = 0; i < count; i++) {
        double r = d[i] - l[i];
        l[i] = fabs(r) > level ? r - clamp(r, -dead, dead) : 0;
    }
}

static bool read_sparse(const Lazy *lazy, Window w, double *out) {
    const PanelAnswer *a = answer_of(lazy);
    read_low(lazy, w, out);
    double d[CHUNK];
    for (Index j = 0; j < w.shape.cols; j++)
        for (Index i = 0; i < w.shape.rows; i += CHUNK) {
            Index count = index_min(CHUNK, w.shape.rows - i);
            if (!matrix_read(&a->data, (Window){w.row + i, w.col + j, {count, 1}}, 0, d))
                return false;
            cut(count, d, a->level, a->dead, out + i + j * w.shape.rows);
        }
    return true;
}

static bool read_dual(const Lazy *lazy, Window window, double *out) {
    const PanelAnswer *a = answer_of(lazy);
    panels_gather(&a->panels, a->y, a->precision, a->y_scale, window, out);
    return true;
}

static void release(void *answer) {
    arena_free(&((PanelAnswer *)answer)->arena);
}

PanelAnswer *answer_create(Arena *arena) {
    PanelAnswer *a = ARENA_NEW(arena, PanelAnswer, 1);
    if (a)
        a->arena = arena_create(arena->error);
    return a && arena_defer(arena, release, a) ? a : NULL;
}

typedef struct {
    const Stepper *s;
    const PanelAnswer *a;
    Tile map;
} FactorMap;

static Tile factor_panel(const PanelAnswer *a, Index k) {
    return tile_rows(a->u, k * a->panels.height, panel_rows(&a->panels, k));
}

/* U = Z map, and its Gram matrix; y = T over the cap that the l1 norm sets. */
static bool project_panel(const void *context, Index k, double *scratch, double *gram) {
    const FactorMap *m = context;
    const Stepper *s = m->s;
    Tile x = stepper_panel(s, s->x, k), u = factor_panel(m->a, k);
    Tile z = doubles_of(scratch + panels_room(&s->panels), x.rows, x.cols);
    stepper_reflect(s, k, scratch);
    tile_convert(1, tile_of(scratch, x.precision, x.rows, x.cols), z);
    tile_product(1, z, PLAIN, m->map, PLAIN, 0, u);
    tile_add_gram(u, NULL, gram);
    Clamp c = stepper_clamp(s);
    s->kernels->blend(tile_size(x),
                      (Clamp){c.dead, c.slope / (s->lambda * s->tau), s->loss.cap / s->lambda}, 0,
                      1, stepper_panel(s, s->d, k).at, x.at, stepper_panel(s, m->a->y, k).at);
    return true;
}

/* U = U map */
static bool turn_panel(const void *context, Index k, double *scratch, double *sums) {
    const FactorMap *m = context;
    Tile u = factor_panel(m->a, k), old = doubles_of(scratch, u.rows, u.cols);
    (void)sums;
    tile_convert(1, u, old);
    tile_product(1, old, PLAIN, m->map, PLAIN, 0, tile_columns(u, 0, m->map.cols));
    return true;
}

/* L = B V^T, with B in place of U. With B W orthonormal, the SVD of W^T B^T B gives that of L. */
static bool decompose(PanelAnswer *a, Stepper *s, Tile gram) {
    Arena *arena = &a->arena;
    Tile whitening = small_whitening(gram, DOUBLE, arena), left, right;
    Tile core = small_product(whitening, TRANSPOSED, gram, PLAIN, arena);
    if (!(a->sigma = small_svd(core, arena, &left, &right)))
        return false;
    FactorMap turn = {s, a, small_product(whitening, PLAIN, left, PLAIN, arena)};
    a->v = small_product(a->v, PLAIN, right, PLAIN, arena);
    if (!turn.map.at || !a->v.at ||
        !stepper_run(s, (Pass){turn_panel, &turn, .scratch = panels_room(&s->panels)}))
        return false;
    a->u.cols = a->v.cols;
    return true;
}

static bool find_factors(PanelAnswer *a, Stepper *s) {
    Arena *arena = &a->arena;
    const Shrinkage *found = &s->shrinkage;
    Index n = s->panels.cols, rank = found->rank;
    a->u = small_create(s->panels.rows, rank, arena);
    a->v = small_copy(doubles_of(found->vectors, n, rank), DOUBLE, arena);
    Tile map = small_create(n, rank, arena);
    double *gains = a->sigma = arena_doubles(arena, rank);
    if (arena->exhausted || !small_qr(a->v, arena).at)
        return false;
    for (Index j = 0; j < rank; j++)
        gains[j] = s->unit * (1 - s->tau / found->sigma[j]);
    scale_columns((Shape){n, rank}, a->v.at, gains, map.at);
    double *gram = stepper_run(s, (Pass){project_panel, &(FactorMap){s, a, map},
                                         2 * panels_room(&s->panels), rank * rank});
    if (!gram || (rank > 0 && !decompose(a, s, small_symmetric(doubles_of(gram, rank, rank)))))
        return false;
    a->weighted = tile_columns(map, 0, a->v.cols);
    scale_columns((Shape){n, a->v.cols}, a->v.at, a->sigma, map.at);
    return true;
}

static Matrix part_of(PanelAnswer *a, AnswerPart *part,
                      bool (*read)(const Lazy *lazy, Window window, double *out)) {
    *part = (AnswerPart){{.read = read, .shares = &a->share, .share_count = 1}, a};
    return matrix_lazy(a->panels.shape, &part->lazy);
}

static bool describe(PanelAnswer *a) {
    const Panels *p = &a->panels;
    Index rank = a->v.cols;
    a->point = (PanelPoint){.low = part_of(a, &a->low, read_low),
                            .sparse = part_of(a, &a->sparse, read_sparse),
                            .dual = part_of(a, &a->dual, read_dual),
                            .sigma = a->sigma,
                            .short_factor = a->v};
    return matrix_of_share((Shape){p->length, rank}, (Window){p->first, 0, {p->rows, rank}},
                           a->u.at, &a->arena, &a->point.long_factor);
}

bool answer_take(PanelAnswer *a, Stepper *s) {
    arena_free(&a->arena);
    *a = (PanelAnswer){.arena = a->arena,
                       .panels = s->panels,
                       .share = panels_share(&s->panels),
                       .data = s->pca->data,
                       .precision = s->precision,
                       .y_scale = -s->pca->l1};
    a->y = arena_alloc(&a->arena, s->panels.rows * s->panels.cols, s->precision);
    return a->y && find_factors(a, s) && describe(a);
}

/* Where ranks share the long factor, none of them has all of it. */
static Factors factors_of(const PanelAnswer *a) {
    const Panels *p = &a->panels;
    bool shared = ranks().count > 1;
    Factors tall = {.shape = {p->length, p->cols},
                    .rank = a->v.cols,
                    .u = shared ? NULL : a->u.at,
                    .sigma = a->sigma,
                    .v = a->v.at,
                    .lazy_u = shared ? a->point.long_factor.lazy : NULL};
    return p->wide ? factors_transposed(tall) : tall;
}

bool answer_as_point(PanelAnswer *a, const RobustPca *pca, const Packing *packing, const Form *form,
                     Point *point) {
    a->low.lazy.nonzeros = a->v.cols ? shape_size(a->panels.shape) : 0;
    if (!point_create(form, &a->arena, point))
        return false;
    point->variables[pca->low] = (Value){a->point.low, factors_of(a)};
    if (pca->sparse != NONE)
        point->variables[pca->sparse] = (Value){a->point.sparse};
    point->duals[pca->fit_term] = a->point.dual;
    return !pca->selects ||
           packing_pack(packing, &a->point.dual, &a->arena, &point->duals[pca->fit_term]);
}
