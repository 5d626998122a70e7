/* At the optimum Y V = U and Y^T U = V. The bound divides Y by its spectral norm, so an excess of e
 * over 1 costs e times the whole objective. Y is therefore first projected on its box and on those
 * equations: for all of L's directions where S is sparse, and else for the strong ones, while on
 * the weak ones its singular values are clipped at 1.
 *
 * With Y = lambda y, the projection is y = clip(w), and each round subtracts from w what y misses
 * of the equations. That is gradient ascent on their multipliers. An entry at its cap that moves
 * inwards costs the bound its |S_ij| for each unit, so w starts beyond the cap in proportion to
 * that, and the large outliers move last. */
#include "base/ranks.h"
#include "linalg/vector.h"
#include "methods/panels/answer.h"

static const double OUTLIER_WEIGHT = 0.01; /* w starts at y + this x S / (lambda tau) */

/* Only the entries inside the cap respond to a change, so each row's is divided by about their
 * share: by this where there are none, and by 1 less this where all are, which over-relaxes. */
static const double LEAST_SHARE = 0.1;

/* Of the allowed gap, what the excess may cost. A point with a sparse S needs little of it. */
static const double GAP_SHARE = 0.2, SPARSE_GAP_SHARE = 0.8;

/* The miss may rise in the first rounds. After those, two that keep more of it are the last. */
static const double LEAST_GAIN = 0.9;
enum { FIRST_ROUNDS = 4, MOST_ROUNDS = 60 };

enum { SPARE_WEAK = 16 }; /* directions beyond L's own, in which Y may exceed 1 */

/* A round's change is [U, y basis] right^T. The tiles are in the working precision. */
typedef struct {
    const PanelAnswer *a; /* whose y holds w, until the end */
    const Stepper *s;
    Index strong, weak; /* the directions with equations, and those that are clipped */
    double accuracy;    /* the miss at which to stop */
    Tile basis;         /* V for the strong directions, then Z's vectors for the weak */
    Tile right;         /* none in the first round */
} Projection;

static Tile weak_of(const Projection *p) {
    return tile_columns(p->basis, p->strong, p->weak);
}

static double cap_on_y(const Stepper *s) {
    return s->loss.cap / s->lambda;
}

/* Makes the change. The sums are y^T U, and the Gram matrix of y on the weak directions. */
static bool change_panel(const void *context, Index k, double *scratch, double *sums) {
    const Projection *p = context;
    const Stepper *s = p->s;
    Index room = panels_room(&s->panels), strong = p->strong;
    Tile w = stepper_panel(s, p->a->y, k), y = tile_of(scratch, w.precision, w.rows, w.cols);
    Tile left = tile_of(scratch + room, y.precision, y.rows, strong + p->basis.cols);
    Tile u = tile_columns(left, 0, strong), image = tile_columns(left, strong, p->weak);
    double *spare = scratch + room + s->panels.height * left.cols;
    tile_convert(1, tile_columns(tile_rows(p->a->u, k * s->panels.height, y.rows), 0, strong), u);
    if (p->right.at) {
        Tile change = y;
        s->kernels->clip(tile_size(w), cap_on_y(s), w.at, y.at);
        tile_product(1, y, PLAIN, p->basis, PLAIN, 0, tile_columns(left, strong, p->basis.cols));
        tile_product(1, left, PLAIN, p->right, TRANSPOSED, 0, change);
        s->kernels->correct(w, cap_on_y(s), LEAST_SHARE, change.at, spare);
    } else {
        Clamp clamp = stepper_clamp(s);
        clamp.slope /= s->lambda * s->tau;
        s->kernels->unclip(tile_size(w), clamp, OUTLIER_WEIGHT, stepper_panel(s, s->d, k).at,
                           stepper_panel(s, s->x, k).at, w.at);
    }
    s->kernels->clip(tile_size(w), cap_on_y(s), w.at, y.at);
    tile_add_product(y, u, spare, sums);
    tile_product(1, y, PLAIN, weak_of(p), PLAIN, 0, image);
    tile_add_gram(image, spare, sums + y.cols * strong);
    return true;
}

static bool clip_panel(const void *context, Index k, double *scratch, double *sums) {
    const Projection *p = context;
    Tile w = stepper_panel(p->s, p->a->y, k);
    (void)scratch, (void)sums;
    p->s->kernels->clip(tile_size(w), cap_on_y(p->s), w.at, w.at);
    return true;
}

/* With C = y^T U, what y misses is U (C - V V^T C - V / lambda)^T + y V V^T. Returns the root mean
 * square of the columns of Y^T U - V, or NAN. */
static double plan_equations(const Projection *p, Tile c, Tile right, Arena *arena) {
    Tile v = tile_columns(p->a->v, 0, c.cols);
    Tile along = small_product(v, TRANSPOSED, c, PLAIN, arena);
    if (!along.at)
        return NAN;
    vector_combine(tile_size(v), 1, c.at, -1 / p->s->lambda, v.at, c.at);
    double miss = p->s->lambda * vector_norm(tile_size(c), c.at) / sqrt(fmax((double)v.cols, 1));
    tile_product(-1, v, PLAIN, along, PLAIN, 1, c);
    tile_convert(1, c, tile_columns(right, 0, v.cols));
    tile_convert(1, v, tile_columns(right, v.cols, v.cols));
    return miss;
}

/* With B the weak directions and W the right vectors of y B, y loses y B W diag(cuts) W^T B^T.
 * Returns by how much Y B exceeds 1, or NAN. */
static double plan_clipping(const Projection *p, Tile gram, Tile right, Arena *arena) {
    if (gram.cols == 0)
        return 0;
    double *cuts = small_roots(small_symmetric(gram), arena);
    Tile turned = small_product(small_copy(weak_of(p), DOUBLE, arena), PLAIN, gram, PLAIN, arena);
    if (!cuts || !turned.at)
        return NAN;
    double excess = fmax(p->s->lambda * cuts[0] - 1, 0);
    for (Index j = 0; j < gram.cols; j++)
        cuts[j] = 1 - 1 / fmax(p->s->lambda * cuts[j], 1);
    scale_columns((Shape){turned.rows, turned.cols}, turned.at, cuts, turned.at);
    tile_product(1, turned, PLAIN, gram, TRANSPOSED, 0, right);
    return excess;
}

/* The weak directions cost as much as a step, and are left out once they are within the accuracy.
 */
static bool plan_round(Projection *p, double *sums, Arena *arena, double *miss) {
    Index n = p->basis.rows, strong = p->strong, weak = p->weak;
    Tile right = small_create(n, 2 * strong + weak, arena);
    if (!right.at)
        return false;
    double misses[] = {plan_equations(p, doubles_of(sums, n, strong), right, arena), NAN};
    if (!isnan(misses[0]))
        misses[1] = plan_clipping(p, doubles_of(sums + n * strong, weak, weak),
                                  tile_columns(right, 2 * strong, weak), arena);
    if (isnan(misses[1]) || !ranks_follow(sizeof misses, misses, arena->error))
        return false;
    if (misses[1] <= p->accuracy) {
        p->weak = 0;
        p->basis.cols = strong;
        right.cols = 2 * strong;
    }
    *miss = fmax(misses[0], misses[1]);
    p->right = small_copy(right, p->s->precision, arena);
    return p->right.at != NULL;
}

static bool project(Projection *p, Stepper *s, Arena *arena) {
    Index sums = s->panels.cols * p->strong + p->weak * p->weak;
    Index left = s->panels.height * (2 * p->strong + p->weak);
    Index spare = index_max(sums, s->panels.height);
    Pass pass = {change_panel, p, panels_room(&s->panels) + left + spare, sums};
    double misses[MOST_ROUNDS];
    for (int k = 0; k < MOST_ROUNDS; k++) {
        double *found = stepper_run(s, pass);
        arena_free(arena);
        if (!found || !plan_round(p, found, arena, &misses[k]))
            return false;
        if (misses[k] <= p->accuracy ||
            (k >= FIRST_ROUNDS && misses[k] > LEAST_GAIN * misses[k - 2]))
            break;
    }
    return stepper_run(s, (Pass){clip_panel, p}) != NULL;
}

bool answer_project_dual(PanelAnswer *a, Stepper *s, const Control *control) {
    const Estimates *now = &control->now;
    Index strong = now->is_sparse ? a->v.cols : index_min(now->strong, a->v.cols);
    Index all = index_min(s->shrinkage.count, s->shrinkage.rank + SPARE_WEAK);
    if (all == 0)
        return true;
    Tile basis =
        small_copy(doubles_of(s->shrinkage.vectors, a->v.rows, all), s->precision, &a->arena);
    if (!basis.at)
        return false;
    tile_convert(1, tile_columns(a->v, 0, strong), tile_columns(basis, 0, strong));
    double allowed = relative(control_allowed_gap(control, s), now->nuclear + now->loss);
    double share = now->is_sparse ? SPARSE_GAP_SHARE : GAP_SHARE;
    Projection p = {a, s, strong, all - strong, share * allowed, basis};
    Arena scratch = arena_create(a->arena.error);
    bool projected = project(&p, s, &scratch);
    arena_free(&scratch);
    return projected;
}
