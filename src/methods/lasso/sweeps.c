#include "methods/lasso/sweeps.h"

#include "base/vectorised.h"
#include "linalg/vector.h"

VECTORISED static void sweep(Estimate *e, Subset columns) {
    const Lasso *lasso = e->lasso;
    for (Index k = 0; k < columns.count; k++) {
        Index j = subset_at(columns, k);
        Charge charge = lasso->charges[j];
        double square = e->norms[j] * e->norms[j], threshold = estimate_threshold(e, j);
        double pull = square * e->x[j] - column_dot(lasso->a.columns[j], e->residual);
        double excess = pull - clamp(pull, charge.nonnegative ? -INFINITY : -threshold, threshold);
        double x = excess == 0 ? 0 : excess / (square + charge.ridge);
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
} Face;

static void find_image(const Face *f, const double *x) {
    vector_fill(f->e->lasso->a.shape.rows, 0, f->image);
    design_add_product(&f->e->lasso->a, f->support, x, f->image);
}

static double ridge_at(const Face *f, Index k) {
    return f->e->lasso->charges[f->support.at[k]].ridge;
}

/* The slope, preconditioned by the Hessian's diagonal. */
static double scaled_slope(const Face *f, Index k) {
    double norm = f->e->norms[f->support.at[k]];
    return f->slope[k] / (norm * norm + ridge_at(f, k));
}

static void find_move(const Face *f, Index steps) {
    const Estimate *e = f->e;
    Index n = f->support.count;
    design_correlate(&e->lasso->a, f->support, 1, e->residual, f->slope);
    for (Index k = 0; k < n; k++)
        f->slope[k] =
            estimate_slope(e, f->support.at[k], copysign(1, e->x[f->support.at[k]]), f->slope[k]);
    for (double before = INFINITY; steps-- > 0;) {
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
static double try_move(const Face *f, double share) {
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

static void follow_move(const Face *f) {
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

bool lasso_conjugate_steps(Estimate *e, Subset columns, Index steps, Arena *arena) {
    Index n = columns.count;
    double *room = arena_doubles(arena, 4 * n + e->lasso->a.shape.rows);
    Subset support = {0, ARENA_NEW(arena, Index, n)};
    if (!room || !support.at)
        return false;
    for (Index k = 0; k < n; k++)
        if (e->x[subset_at(columns, k)] != 0)
            support.at[support.count++] = subset_at(columns, k);
    Face face = {e, support, room, room + n, room + 2 * n, room + 3 * n, room + 4 * n};
    find_move(&face, steps);
    follow_move(&face);
    arena_release(arena, support.at);
    arena_release(arena, room);
    return true;
}
