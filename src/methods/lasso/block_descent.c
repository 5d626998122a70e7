#include "methods/lasso/block_descent.h"

#include "base/vectorised.h"
#include "linalg/lapack.h"
#include "linalg/vector.h"
#include "methods/lasso/gap.h"
#include "methods/lasso/radial.h"
#include "methods/lasso/recent_moves.h"

enum {
    MOST_DIAGONALISED = 128, /* entries of a block */
    POWER_STEPS = 8,
    SWEEPS_A_STEP = 10,
    SWEEPS_A_RADIAL_SOLVE = 3, /* at most */
    MAX_NEWTON_STEPS = 50,
};
static const double LEAST_CURVATURE = 1e-14; /* of what a block's columns have before projection */
static const double LEFT_BY_SWEEP = 0.3;     /* of the squared gradients that it meets, roughly */
/* A block at 0 whose correlation c is at least this share of the penalty p is visited by each
 * sweep. Any other is skipped until the penalty has fallen to sqrt(p c / NEAR_THRESHOLD). */
static const double NEAR_THRESHOLD = 0.93;

/* A block's Hessian in z = weight x is V diag(values) V^T. For a block that is large, or has signs,
 * V is I and the values majorise it. */
typedef struct {
    double *values;  /* NULL until the block first leaves 0 */
    double *vectors; /* NULL for I */
} Curvature;

struct BlockDescent {
    const Lasso *lasso;
    Workspace workspace;
    FreeProjection projection;
    RecentMoves recent;
    Curvature *curvatures;
    RadialLasso radial;
    double *clearances;          /* for each block: 1 / the penalty above which it is left alone */
    double shift[MAX_PROJECTED]; /* during a sweep, the projected residual is residual + Q shift */
    double *gradient, *z, *target, *rotated; /* of the block at hand */
    double *column;                          /* as long as b */
};

BlockDescent *block_descent_create(const Lasso *lasso, Arena *arena) {
    BlockDescent *d = ARENA_NEW(arena, BlockDescent, 1);
    Index largest = 0;
    for (Index g = 0; g < lasso->blocks.count; g++)
        largest = index_max(largest, block_members(&lasso->blocks, g).count);
    if (!d)
        return NULL;
    *d = (BlockDescent){.lasso = lasso,
                        .workspace.arena = arena,
                        .curvatures = ARENA_NEW(arena, Curvature, lasso->blocks.count),
                        .clearances = arena_doubles(arena, lasso->blocks.count),
                        .gradient = arena_doubles(arena, largest),
                        .z = arena_doubles(arena, largest),
                        .target = arena_doubles(arena, largest),
                        .rotated = arena_doubles(arena, largest),
                        .column = arena_doubles(arena, lasso->a.shape.rows)};
    return projection_create(lasso, arena, &d->projection) &&
                   radial_create(lasso, arena, &d->radial) &&
                   recent_moves_create(lasso, &d->projection, arena, &d->recent)
               ? d
               : NULL;
}

/* dz / dx. An entry without a weight is its own z. */
static inline double scale_of(const Lasso *lasso, Index j) {
    double weight = lasso->regularisers[j].weight;
    return weight > 0 ? weight : 1;
}

/* out = B^T P B v, for the block's columns B. */
static void apply_gram(BlockDescent *d, Subset members, const double *v, double *out) {
    const Design *a = &d->lasso->a;
    vector_fill(a->shape.rows, 0, d->column);
    for (Index i = 0; i < members.count; i++)
        if (v[i] != 0)
            column_add(a->columns[members.at[i]], v[i], d->column);
    projection_apply(&d->projection, d->column);
    design_correlate(a, members, 1, d->column, out);
}

static bool diagonalise(BlockDescent *d, Subset members, Curvature *c) {
    Index size = members.count;
    if (!(c->vectors = arena_doubles(d->workspace.arena, size * size)))
        return false;
    for (Index k = 0; k < size; k++) {
        vector_fill(size, 0, d->rotated);
        d->rotated[k] = 1 / scale_of(d->lasso, members.at[k]);
        apply_gram(d, (Subset){k + 1, members.at}, d->rotated, c->vectors + k * size);
        for (Index i = 0; i <= k; i++)
            c->vectors[i + k * size] /= scale_of(d->lasso, members.at[i]);
    }
    return lapack_eigen(&d->workspace, (Shape){size, size}, c->vectors, c->values, true);
}

/* The Hessian's diagonal, times the largest eigenvalue of the Hessian scaled to a unit diagonal.
 * Power steps find that from below, but descent needs only half of it. */
static void majorise(BlockDescent *d, Subset members, Curvature *c) {
    Index size = members.count;
    double *v = d->rotated, *image = d->target, largest = 1;
    for (Index i = 0; i < size; i++) {
        apply_gram(d, (Subset){1, members.at + i}, &(double){1}, &c->values[i]);
        image[i] = 1 + (double)(i % 3);
    }
    for (int step = 0; size > 1 && step < POWER_STEPS && largest > 0; step++) {
        double norm = vector_norm(size, image);
        for (Index i = 0; i < size; i++)
            v[i] = c->values[i] > 0 ? image[i] / (norm * sqrt(c->values[i])) : 0;
        apply_gram(d, members, v, image);
        for (Index i = 0; i < size; i++)
            image[i] = c->values[i] > 0 ? image[i] / sqrt(c->values[i]) : 0;
        largest = vector_norm(size, image);
    }
    for (Index i = 0; i < size; i++)
        c->values[i] *= greater(largest, 1) / pow(scale_of(d->lasso, members.at[i]), 2);
}

static bool find_curvature(BlockDescent *d, Subset members, Curvature *c) {
    const Lasso *lasso = d->lasso;
    bool is_rotated = members.count > 1 && members.count <= MOST_DIAGONALISED;
    double trace = 0;
    for (const Index *j = members.at; j < members.at + members.count; j++) {
        is_rotated &= !lasso->regularisers[*j].nonnegative;
        trace += pow(lasso->norms[*j] / scale_of(lasso, *j), 2);
    }
    if (!(c->values = arena_doubles(d->workspace.arena, members.count)) ||
        (is_rotated && !diagonalise(d, members, c)))
        return false;
    if (!is_rotated)
        majorise(d, members, c);
    Index first = members.at[0];
    double ridge = lasso->regularisers[first].ridge / pow(scale_of(lasso, first), 2);
    for (Index i = 0; i < members.count; i++)
        c->values[i] = greater(c->values[i], LEAST_CURVATURE * trace) + ridge;
    return true;
}

/* Replaces v by argmin_u <u, diag(values) u> / 2 - <v, u> + threshold |u|. That is 0, or else
 * u_i = v_i r / (values_i r + threshold), where r = |u| makes |v / (values r + threshold)| = 1.
 * The inverse of that norm is concave in r, so Newton's steps rise to the root. */
static inline void shrink_block(Index size, const double *values, double threshold, double *v) {
    double square = 0, weighted = 0;
    for (Index i = 0; i < size; i++) {
        square += v[i] * v[i];
        weighted += v[i] * v[i] * values[i];
    }
    double excess = sqrt(square) - threshold, r = excess > 0 ? excess * square / weighted : 0;
    for (int step = 0; r > 0 && size > 1 && step < MAX_NEWTON_STEPS; step++) {
        double sum = 0, slope = 0;
        for (Index i = 0; i < size; i++) {
            double inverse = 1 / (values[i] * r + threshold),
                   term = v[i] * v[i] * inverse * inverse;
            sum += term;
            slope += term * values[i] * inverse;
        }
        double rise = (sqrt(sum) - 1) * sum / slope;
        r += rise;
        if (!(rise > 1e-7 * r)) /* the next would be its square */
            break;
    }
    for (Index i = 0; i < size; i++)
        v[i] = r > 0 ? v[i] * r / (values[i] * r + threshold) : 0;
}

/* out = V^T in, or V in. */
static inline void rotate(const Curvature *c, Index size, bool inwards, const double *in,
                          double *out) {
    for (Index i = 0; i < size; i++) {
        double sum = c->vectors ? 0 : in[i];
        for (Index k = 0; c->vectors && k < size; k++)
            sum += c->vectors[inwards ? k + i * size : i + k * size] * in[k];
        out[i] = sum;
    }
}

/* From z and the gradient of the smooth part, sets `target` to the block's best z. */
static inline void minimise_block(BlockDescent *d, Subset members, const Curvature *c,
                                  double threshold) {
    Index size = members.count;
    rotate(c, size, true, d->z, d->rotated);
    rotate(c, size, true, d->gradient, d->target);
    for (Index i = 0; i < size; i++) {
        double v = c->values[i] * d->rotated[i] - d->target[i];
        d->rotated[i] = v < 0 && d->lasso->regularisers[members.at[i]].nonnegative ? 0 : v;
    }
    shrink_block(size, c->values, threshold, d->rotated);
    rotate(c, size, false, d->rotated, d->target);
}

/* What a sweep met, for an estimate of the gap. The ridge counts as part of the fit. */
typedef struct {
    double norms, ridge;
    double pairing; /* <gradient, z> */
    double scale;   /* the least threshold / correlation */
    double
        across; /* the largest square of a gradient across its block, over that of the threshold */
} SweepTally;

/* Sets z and the gradient by it. Returns whether the block may have to move. */
static inline bool measure_block(BlockDescent *d, const Estimate *e, Index g, double threshold,
                                 SweepTally *tally) {
    const Lasso *lasso = d->lasso;
    const FreeProjection *p = &d->projection;
    Subset members = block_members(&lasso->blocks, g);
    double size = 0, correlation = 0, pairing = 0;
    design_correlate(&lasso->a, members, 1, e->residual, d->gradient);
    for (Index i = 0; i < members.count; i++) {
        Index j = members.at[i];
        Regulariser r = lasso->regularisers[j];
        double gradient = d->gradient[i] + r.ridge * e->x[j];
        for (Index k = 0; k < p->count; k++)
            gradient += p->coordinates[j + k * lasso->a.shape.cols] * d->shift[k];
        pairing += gradient * e->x[j];
        tally->ridge += r.ridge * e->x[j] * e->x[j] / 2;
        d->z[i] = e->x[j] == 0 ? 0 : scale_of(lasso, j) * e->x[j];
        d->gradient[i] = gradient /= scale_of(lasso, j);
        size += d->z[i] * d->z[i];
        bool is_allowed = regulariser_correlation(r, gradient) > 0;
        correlation += is_allowed ? gradient * gradient : 0;
        d->radial.directions[j] = is_allowed ? -gradient / scale_of(lasso, j) : 0;
    }
    if (size > 0 && members.count > 1)
        tally->across = greater((correlation - pairing * pairing / size) / (threshold * threshold),
                                tally->across);
    tally->pairing += pairing;
    correlation = sqrt(correlation);
    tally->norms += threshold * sqrt(size);
    if (threshold > 0 && correlation > threshold)
        tally->scale = lesser(threshold / correlation, tally->scale);
    bool is_near = size > 0 || correlation >= NEAR_THRESHOLD * threshold;
    d->clearances[g] = is_near ? 0 : sqrt(NEAR_THRESHOLD / (correlation * threshold));
    if (is_near)
        d->radial.blocks.at[d->radial.blocks.count++] = g;
    return size > 0 || correlation > threshold;
}

VECTORISED static bool update_block(BlockDescent *d, Estimate *e, Index g, SweepTally *tally) {
    const Lasso *lasso = d->lasso;
    const FreeProjection *p = &d->projection;
    Subset members = block_members(&lasso->blocks, g);
    Curvature *c = &d->curvatures[g];
    double threshold = lasso->regularisers[members.at[0]].weight > 0 ? e->penalty : 0;
    if (p->is_projected[members.at[0]] || !measure_block(d, e, g, threshold, tally))
        return true;
    if (!c->values && !find_curvature(d, members, c))
        return false;
    minimise_block(d, members, c, threshold);
    bool is_zero = vector_abs_sum(members.count, d->target) == 0;
    for (Index i = 0; i < members.count; i++) {
        Index j = members.at[i];
        double x = d->target[i] / scale_of(lasso, j);
        d->target[i] = d->recent.step[j] = x - e->x[j];
        e->x[j] = x;
        d->radial.directions[j] = is_zero ? d->radial.directions[j] : x;
        for (Index k = 0; k < p->count; k++)
            d->shift[k] -= p->coordinates[j + k * lasso->a.shape.cols] * d->target[i];
    }
    design_add_product(&lasso->a, members, d->target, e->residual);
    return true;
}

void block_descent_next_penalty(BlockDescent *d, Subset working) {
    recent_moves_next_penalty(&d->recent, working);
}

/* A change of the estimate between these two, which sets recent.step, becomes a recent move. */

static void begin_move(BlockDescent *d, const Estimate *e, Subset working) {
    recent_moves_next_sweep(&d->recent, working);
    vector_copy(d->lasso->a.shape.rows, e->residual, d->recent.image);
}

static void end_move(BlockDescent *d, Estimate *e, Subset working) {
    projection_apply(&d->projection, e->residual);
    vector_combine(d->lasso->a.shape.rows, 1, e->residual, -1, d->recent.image, d->recent.image);
    recent_moves_record(&d->recent, e, working);
}

static bool sweep(BlockDescent *d, Estimate *e, Subset working, bool visits_all,
                  SweepTally *tally) {
    *tally = (SweepTally){.scale = 1};
    d->radial.blocks.count = 0;
    vector_fill(d->projection.count, 0, d->shift);
    begin_move(d, e, working);
    for (const Index *g = working.at; g < working.at + working.count; g++)
        if ((visits_all || d->clearances[*g] * e->penalty <= 1) && !update_block(d, e, *g, tally))
            return false;
    end_move(d, e, working);
    return true;
}

/* The free entries make Q^T (A x - b) = 0. Their columns' coordinates are a triangle. */
static void fit_free_entries(const BlockDescent *d, Estimate *e, Subset working) {
    const Lasso *lasso = d->lasso;
    const FreeProjection *p = &d->projection;
    for (Index k = p->count - 1; k >= 0; k--) {
        const double *coordinates = p->coordinates + k * lasso->a.shape.cols;
        double along = -vector_dot(p->rows, p->basis + k * p->rows, lasso->b);
        for (Index g = 0; g < working.count; g++) {
            Subset members = block_members(&lasso->blocks, working.at[g]);
            for (const Index *j = members.at; j < members.at + members.count; j++)
                along += coordinates[*j] * e->x[*j];
        }
        e->x[p->columns[k]] -= along / coordinates[p->columns[k]];
    }
}

/* A sweep, and then the radial solve if that `is_due`, or would leave a gap within the aim. Returns
 * an estimate of the gap, or NAN. */
static double take_step(BlockDescent *d, Estimate *e, Subset working, double aim, bool visits_all,
                        bool is_due) {
    SweepTally tally;
    recent_moves_minimise(&d->recent, e, working);
    if (!sweep(d, e, working, visits_all, &tally))
        return NAN;
    double fit = vector_dot(d->lasso->a.shape.rows, e->residual, e->residual) / 2;
    double loss = 1 - tally.scale;
    LassoSums now = {fit, tally.norms, tally.ridge,
                     loss * loss * fit + fabs(tally.norms + tally.scale * tally.pairing)};
    LassoSums after = {fit, tally.norms, tally.ridge,
                       LEFT_BY_SWEEP * tally.across / 2 * tally.norms};
    double gap = lasso_gap_to_close(&now), left = lasso_gap_to_close(&after);
    if (gap <= aim || !(left <= aim || is_due) || !radial_is_affordable(&d->radial, d->lasso))
        return gap;
    begin_move(d, e, working);
    gap = radial_solve(&d->radial, &d->projection, e, fmax(aim, left / 10), d->recent.step);
    end_move(d, e, working);
    return gap < left ? left : gap;
}

double block_descent_advance(BlockDescent *d, Estimate *e, Subset working, double aim,
                             bool visits_all) {
    double gap = INFINITY;
    projection_apply(&d->projection, e->residual);
    for (Index k = 0; k < SWEEPS_A_STEP && gap > aim; k++)
        gap = take_step(d, e, working, aim, visits_all && k == 0,
                        (k + 1) % SWEEPS_A_RADIAL_SOLVE == 0);
    fit_free_entries(d, e, working);
    return gap;
}
