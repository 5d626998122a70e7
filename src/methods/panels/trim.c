#include "methods/panels/trim.h"

#include "base/ranks.h"
#include "linalg/vector.h"
#include "methods/panels/small.h"

static const double LEAST_GAIN = 0.9; /* of the miss, for a round to earn another */
enum { MOST_ROUNDS = 60 };

/* With Y = lambda y, a round takes [U, y basis] right^T from y. The basis is V and then the weak
 * directions. The tiles are in the working precision; there is no `right` in the first round. */
typedef struct {
    const PanelAnswer *a;
    const Stepper *s;
    Trimming t;
    Tile basis, right;
} Round;

static Tile weak_of(const Round *r) {
    return tile_columns(r->basis, r->t.directions, r->t.weak);
}

/* Makes the change. The sums are y^T U, and the Gram matrix of y on the weak directions. */
static bool trim_panel(const void *context, Index k, double *scratch, double *sums) {
    const Round *r = context;
    const Stepper *s = r->s;
    Index room = panels_room(&s->panels), strong = r->t.directions;
    Tile y = stepper_panel(s, r->a->y, k), change = tile_of(scratch, y.precision, y.rows, y.cols);
    Tile left = tile_of(scratch + room, y.precision, y.rows, strong + r->basis.cols);
    Tile u = tile_columns(left, 0, strong), image = tile_columns(left, strong, r->t.weak);
    tile_convert(1, tile_columns(tile_rows(r->a->u, k * s->panels.height, y.rows), 0, strong), u);
    if (r->right.at) {
        tile_product(1, y, PLAIN, r->basis, PLAIN, 0, tile_columns(left, strong, r->basis.cols));
        tile_product(1, left, PLAIN, r->right, TRANSPOSED, 0, change);
        s->kernels->correct(tile_size(y), s->loss.cap / s->lambda, r->t.pinned,
                            stepper_panel(s, s->d, k).at, stepper_panel(s, s->x, k).at, change.at,
                            y.at);
    }
    double *spare = scratch + room + s->panels.height * left.cols;
    tile_add_product(y, u, spare, sums);
    tile_product(1, y, PLAIN, weak_of(r), PLAIN, 0, image);
    tile_add_gram(image, spare, sums + y.cols * strong);
    return true;
}

/* With C = y^T U, what y misses is U (C - V V^T C - V / lambda)^T + y V V^T. Returns the root mean
 * square of the columns of Y^T U - V, or NAN. */
static double plan_restoring(const Round *r, Tile c, Tile right, Arena *arena) {
    Tile v = tile_columns(r->a->v, 0, c.cols);
    Tile along = small_product(v, TRANSPOSED, c, PLAIN, arena);
    if (!along.at)
        return NAN;
    vector_combine(tile_size(v), 1, c.at, -1 / r->s->lambda, v.at, c.at);
    double miss = r->s->lambda * vector_norm(tile_size(c), c.at) / sqrt(fmax((double)v.cols, 1));
    tile_product(-1, v, PLAIN, along, PLAIN, 1, c);
    tile_convert(1, c, tile_columns(right, 0, v.cols));
    tile_convert(1, v, tile_columns(right, v.cols, v.cols));
    return miss;
}

/* With B the weak directions and W the right vectors of y B, y loses y B W diag(cuts) W^T B^T.
 * Returns by how much Y B exceeds 1, or NAN. */
static double plan_lowering(const Round *r, Tile gram, Tile right, Arena *arena) {
    if (gram.cols == 0)
        return 0;
    double *cuts = small_roots(small_symmetric(gram), arena);
    Tile turned = small_product(small_copy(weak_of(r), DOUBLE, arena), PLAIN, gram, PLAIN, arena);
    if (!cuts || !turned.at)
        return NAN;
    double excess = fmax(r->s->lambda * cuts[0] - 1, 0);
    for (Index j = 0; j < gram.cols; j++)
        cuts[j] = 1 - 1 / fmax(r->s->lambda * cuts[j], 1);
    scale_columns((Shape){turned.rows, turned.cols}, turned.at, cuts, turned.at);
    tile_product(1, turned, PLAIN, gram, TRANSPOSED, 0, right);
    return excess;
}

/* The free entries make up for the others. The weak directions cost as much as a step, and are left
 * out of the rounds after they have come down. */
static bool plan_round(Round *r, double *sums, Arena *arena, double *miss) {
    Index n = r->basis.rows, strong = r->t.directions, weak = r->t.weak;
    Tile right = small_create(n, 2 * strong + weak, arena);
    if (!right.at)
        return false;
    struct {
        double stray, excess;
    } m = {plan_restoring(r, doubles_of(sums, n, strong), right, arena), NAN};
    if (!isnan(m.stray))
        m.excess = plan_lowering(r, doubles_of(sums + n * strong, weak, weak),
                                 tile_columns(right, 2 * strong, weak), arena);
    if (isnan(m.excess) || !ranks_follow(sizeof m, &m, arena->error))
        return false;
    if (m.excess <= r->t.accuracy) {
        r->t.weak = 0;
        r->basis.cols = strong;
        right.cols = 2 * strong;
    }
    *miss = fmax(m.stray, m.excess);
    tile_convert(1 / r->t.free, right, right);
    r->right = small_copy(right, r->s->precision, arena);
    return r->right.at != NULL;
}

static Tile create_basis(PanelAnswer *a, const Stepper *s, Trimming t) {
    Tile basis = small_copy(doubles_of(s->shrinkage.vectors, a->v.rows, t.directions + t.weak),
                            s->precision, &a->arena);
    if (basis.at)
        tile_convert(1, tile_columns(a->v, 0, t.directions), tile_columns(basis, 0, t.directions));
    return basis;
}

static bool trim(PanelAnswer *a, Stepper *s, Trimming t, Arena *arena) {
    Round round = {a, s, t, create_basis(a, s, t)};
    if (!round.basis.at)
        return false;
    Index sums = s->panels.cols * t.directions + t.weak * t.weak;
    Index left = s->panels.height * (2 * t.directions + t.weak);
    Pass pass = {trim_panel, &round, panels_room(&s->panels) + left + sums, sums};
    double last = INFINITY, miss;
    for (int k = 0; k < MOST_ROUNDS; k++) {
        double *found = stepper_run(s, pass);
        arena_free(arena);
        if (!found || !plan_round(&round, found, arena, &miss))
            return false;
        if (miss <= t.accuracy || miss > LEAST_GAIN * last)
            break;
        last = miss;
    }
    return true;
}

bool answer_trim(PanelAnswer *a, Stepper *s, Trimming t) {
    Arena scratch = arena_create(a->arena.error);
    t.directions = index_min(t.directions, a->v.cols);
    bool trimmed = t.directions + t.weak == 0 || trim(a, s, t, &scratch);
    arena_free(&scratch);
    return trimmed;
}
