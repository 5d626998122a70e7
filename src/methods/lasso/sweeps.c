#include "methods/lasso/sweeps.h"

#include "base/vectorised.h"
#include "linalg/vector.h"

VECTORISED static void sweep(Estimate *e, Subset columns) {
    const Lasso *lasso = e->lasso;
    for (Index k = 0; k < columns.count; k++) {
        Index j = subset_at(columns, k);
        Regulariser r = lasso->regularisers[j];
        double square = e->lasso->norms[j] * e->lasso->norms[j],
               threshold = estimate_threshold(e, j);
        double target = square * e->x[j] - column_dot(lasso->a.columns[j], e->residual);
        double excess = target - clamp(target, r.nonnegative ? -INFINITY : -threshold, threshold);
        double x = excess == 0 ? 0 : excess / (square + r.ridge);
        if (x != e->x[j])
            column_add(lasso->a.columns[j], x - e->x[j], e->residual);
        e->x[j] = x;
    }
}

void lasso_sweep(Estimate *e, Subset columns, Index sweeps) {
    for (Index k = 0; k < sweeps; k++)
        sweep(e, columns);
}

/* The arrays run along the support, but for `image`. */
typedef struct {
    Estimate *e;
    Subset support;
    double *move, *slope, *direction, *product;
    double *image;
} SupportMove;

static void find_image(const SupportMove *f, const double *x) {
    vector_fill(f->e->lasso->a.shape.rows, 0, f->image);
    design_add_product(&f->e->lasso->a, f->support, x, f->image);
}

static double ridge_at(const SupportMove *f, Index k) {
    return f->e->lasso->regularisers[f->support.at[k]].ridge;
}

/* The slope, preconditioned by the Hessian's diagonal. */
static double scaled_slope(const SupportMove *f, Index k) {
    double norm = f->e->lasso->norms[f->support.at[k]];
    return f->slope[k] / (norm * norm + ridge_at(f, k));
}

static bool is_level(const SupportMove *f, double accuracy) {
    for (Index k = 0; k < f->support.count; k++)
        if (fabs(f->slope[k]) > accuracy * estimate_threshold(f->e, f->support.at[k]))
            return false;
    return true;
}

static void find_move(const SupportMove *f, Index steps, double accuracy) {
    const Estimate *e = f->e;
    Index n = f->support.count;
    design_correlate(&e->lasso->a, f->support, 1, e->residual, f->slope);
    for (Index k = 0; k < n; k++)
        f->slope[k] =
            estimate_slope(e, f->support.at[k], copysign(1, e->x[f->support.at[k]]), f->slope[k]);
    for (double before = INFINITY; steps-- > 0 && !is_level(f, accuracy);) {
        double square = 0;
        for (Index k = 0; k < n; k++)
            square += f->slope[k] * scaled_slope(f, k);
        for (Index k = 0; k < n; k++)
            f->direction[k] = square / before * f->direction[k] - scaled_slope(f, k);
        find_image(f, f->direction);
        design_correlate(&e->lasso->a, f->support, 1, f->image, f->product);
        for (Index k = 0; k < n; k++)
            f->product[k] += ridge_at(f, k) * f->direction[k];
        double length = square / vector_dot(n, f->direction, f->product);
        if (!(length > 0 && length < INFINITY))
            return;
        vector_combine(n, 1, f->move, length, f->direction, f->move);
        vector_combine(n, 1, f->slope, length, f->product, f->slope);
        before = square;
    }
}

/* Leaves that share of the move, cut at the corners, in `direction`. Returns what it adds to the
 * objective. */
static double try_move(const SupportMove *f, double share) {
    const Estimate *e = f->e;
    Index rows = e->lasso->a.shape.rows;
    double rise = 0;
    for (Index k = 0; k < f->support.count; k++) {
        Index j = f->support.at[k];
        double x = e->x[j], step = share * f->move[k];
        f->direction[k] = step = estimate_has_corner(e, j) && x * (x + step) < 0 ? -x : step;
        rise += (copysign(estimate_threshold(e, j), x) + ridge_at(f, k) * (x + step / 2)) * step;
    }
    find_image(f, f->direction);
    return rise + vector_dot(rows, f->image, e->residual) +
           vector_dot(rows, f->image, f->image) / 2;
}

static void follow_move(const SupportMove *f) {
    enum { MAX_HALVINGS = 8 };
    Estimate *e = f->e;
    for (int halvings = 0; halvings <= MAX_HALVINGS; halvings++)
        if (try_move(f, ldexp(1, -halvings)) < 0) {
            for (Index k = 0; k < f->support.count; k++)
                e->x[f->support.at[k]] += f->direction[k];
            vector_combine(e->lasso->a.shape.rows, 1, e->residual, 1, f->image, e->residual);
            return;
        }
}

bool lasso_conjugate_steps(Estimate *e, Subset columns, Index steps, double accuracy,
                           Arena *arena) {
    Index n = columns.count;
    double *room = arena_doubles(arena, 4 * n + e->lasso->a.shape.rows);
    Subset support = {0, ARENA_NEW(arena, Index, n)};
    if (!room || !support.at)
        return false;
    for (Index k = 0; k < n; k++)
        if (e->x[subset_at(columns, k)] != 0)
            support.at[support.count++] = subset_at(columns, k);
    SupportMove face = {e, support, room, room + n, room + 2 * n, room + 3 * n, room + 4 * n};
    find_move(&face, steps, accuracy);
    follow_move(&face);
    arena_release(arena, support.at);
    arena_release(arena, room);
    return true;
}
