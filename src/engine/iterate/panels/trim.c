#include "engine/iterate/panels/trim.h"

#include "base/ranks.h"
#include "engine/iterate/panels/small.h"
#include "linalg/spectral_bound.h"
#include "linalg/vector.h"

static const double LEAST_GAIN = 0.9; /* of the miss, for a round to earn another */
static const double MARGIN = 2;       /* on Y's excess, as pinned entries are not scaled */
enum { MOST_ROUNDS = 60 };

/* y becomes `keep` y - [U, y V] right^T, where Y = lambda y. */
typedef struct {
    const PanelAnswer *a;
    const Stepper *s;
    double pinned, keep;
    Tile v, right; /* in the working precision; there is no `right` in the first round */
} Round;

static bool add_gram(const void *context, Index k, double *scratch, double *gram) {
    const Round *r = context;
    tile_add_gram(stepper_panel(r->s, r->a->y, k), scratch, gram);
    return true;
}

static bool choose_scale(Round *r, Stepper *s, Arena *arena) {
    Index n = s->panels.cols;
    double *gram = stepper_run(s, (Pass){add_gram, r, n * n, n * n}), norm = 0;
    if (gram && ranks_first())
        norm = s->lambda * spectral_bound_of_gram(&(Workspace){.arena = arena}, (Shape){n, n}, gram,
                                                  (SpectralHint){0});
    if (!gram || arena->exhausted || !ranks_follow(sizeof norm, &norm, arena->error))
        return false;
    r->keep = 1 / (1 + MARGIN * fmax(norm - 1, 0));
    return true;
}

/* Makes the change, and sums y^T U. */
static bool trim_panel(const void *context, Index k, double *scratch, double *sums) {
    const Round *r = context;
    const Stepper *s = r->s;
    Index room = panels_room(&s->panels), rank = r->v.cols;
    Tile y = stepper_panel(s, r->a->y, k), next = tile_of(scratch, y.precision, y.rows, y.cols);
    Tile left = tile_of(scratch + room, y.precision, y.rows, 2 * rank);
    Tile u = tile_columns(left, 0, rank);
    tile_convert(1, tile_columns(tile_rows(r->a->u, k * s->panels.height, y.rows), 0, rank), u);
    if (r->right.at) {
        tile_product(1, y, PLAIN, r->v, PLAIN, 0, tile_columns(left, rank, rank));
        tile_product(1, left, PLAIN, r->right, TRANSPOSED, 0, next);
    } else {
        tile_convert(1 - r->keep, y, next);
    }
    if (r->right.at || r->keep < 1)
        s->kernels->correct(tile_size(y), s->loss.cap / s->lambda, r->pinned,
                            stepper_panel(s, s->d, k).at, stepper_panel(s, s->x, k).at, next.at,
                            y.at);
    tile_add_product(y, u, scratch + room + 2 * s->panels.height * rank, sums);
    return true;
}

/* With C = y^T U, what y misses is U (C - V V^T C - V / lambda)^T + y V V^T. Returns the root mean
 * square of the columns of Y^T U - V, or NAN. */
static double plan_round(Round *r, Tile c, double relaxation, Arena *arena) {
    Tile v = tile_columns(r->a->v, 0, c.cols), right = small_create(v.rows, 2 * v.cols, arena);
    Tile along = small_product(v, TRANSPOSED, c, PLAIN, arena);
    if (!right.at || !along.at)
        return NAN;
    vector_combine(tile_size(v), 1, c.at, -1 / r->s->lambda, v.at, c.at);
    double miss = r->s->lambda * vector_norm(tile_size(c), c.at) / sqrt((double)v.cols);
    tile_product(-1, v, PLAIN, along, PLAIN, 1, c);
    tile_convert(relaxation, c, tile_columns(right, 0, v.cols));
    tile_convert(relaxation, v, tile_columns(right, v.cols, v.cols));
    r->right = small_copy(right, r->s->precision, arena);
    return r->right.at && ranks_follow(sizeof miss, &miss, arena->error) ? miss : NAN;
}

static bool trim(PanelAnswer *a, Stepper *s, Trimming t, Arena *arena) {
    Tile v = tile_columns(a->v, 0, t.directions);
    Round round = {a, s, t.pinned, 1, small_copy(v, s->precision, &a->arena)};
    if (!round.v.at || (t.scales && !choose_scale(&round, s, arena)))
        return false;
    Pass pass = {trim_panel, &round,
                 panels_room(&s->panels) + 2 * s->panels.height * v.cols + tile_size(v),
                 tile_size(v)};
    double last = INFINITY;
    for (int k = 0; k < MOST_ROUNDS; k++) {
        double *sums = stepper_run(s, pass);
        arena_free(arena);
        double miss =
            sums ? plan_round(&round, doubles_of(sums, v.rows, v.cols), 1 / t.free, arena) : NAN;
        if (isnan(miss))
            return false;
        if (miss <= t.accuracy || miss > LEAST_GAIN * last)
            break;
        last = miss;
    }
    return true;
}

bool answer_trim(PanelAnswer *a, Stepper *s, Trimming trimming) {
    Arena scratch = arena_create(a->arena.error);
    trimming.directions = index_min(trimming.directions, a->v.cols);
    bool trimmed = trimming.directions == 0 || trim(a, s, trimming, &scratch);
    arena_free(&scratch);
    return trimmed;
}
