#include "methods/lasso/recent_moves.h"

#include "base/vectorised.h"
#include "linalg/blas.h"
#include "linalg/lapack.h"
#include "linalg/vector.h"

#include <float.h>

static const double DAMPING =
    1e-10; /* of the Hessian's diagonal, since the moves may be dependent */
/* A move whose image is not so many times its rounding error is damped. The step would otherwise
 * lower the residual by that error alone, and leave x behind. */
static const double LEAST_SIGNAL = 1e4;
enum { MAX_HALVINGS = 3 };

bool recent_moves_create(const Lasso *lasso, const FreeProjection *projection, Arena *arena,
                         RecentMoves *recent) {
    Shape shape = lasso->a.shape;
    *recent = (RecentMoves){.lasso = lasso,
                            .projection = projection,
                            .moves = ARENA_NEW(arena, MoveRow, shape.cols),
                            .images = ARENA_NEW(arena, MoveRow, shape.rows),
                            .of_sweep = PATH_MOVES,
                            .step = arena_doubles(arena, shape.cols),
                            .image = arena_doubles(arena, shape.rows)};
    return !arena->exhausted;
}

static Subset members_at(const RecentMoves *recent, Subset working, Index k) {
    return block_members(&recent->lasso->blocks, working.at[k]);
}

static void clear_move(RecentMoves *recent, Subset working, int move) {
    for (Index k = 0; k < working.count; k++) {
        Subset members = members_at(recent, working, k);
        for (Index i = 0; i < members.count; i++)
            recent->moves[members.at[i]].at[move] = 0;
    }
    for (Index i = 0; i < recent->lasso->a.shape.rows; i++)
        recent->images[i].at[move] = 0;
    recent->errors.at[move] = 0;
}

void recent_moves_next_penalty(RecentMoves *recent, Subset working) {
    recent->of_penalty = (recent->of_penalty + 1) % PATH_MOVES;
    clear_move(recent, working, recent->of_penalty);
}

void recent_moves_next_sweep(RecentMoves *recent, Subset working) {
    recent->of_sweep = recent->of_sweep + 1 < MOVES ? recent->of_sweep + 1 : PATH_MOVES;
    clear_move(recent, working, recent->of_sweep);
}

/* y += factor x */
static inline void add_row(double factor, const MoveRow *restrict x, MoveRow *restrict y) {
#pragma omp simd
    for (int a = 0; a < MOVES; a++)
        y->at[a] += factor * x->at[a];
}

static inline double dot_rows(const MoveRow *x, const MoveRow *y) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int a = 0; a < MOVES; a++)
        sum += x->at[a] * y->at[a];
    return sum;
}

/* Takes entry j out of every move. The images then need to be projected again. */
VECTORISED static void remove_entry(RecentMoves *recent, Index j) {
    Column column = recent->lasso->a.columns[j];
    MoveRow removed = recent->moves[j];
    for (Index k = 0; k < column.count; k++)
        add_row(-column.values[k], &removed, &recent->images[column.rows ? column.rows[k] : k]);
    recent->moves[j] = (MoveRow){0};
}

VECTORISED static void project_images(RecentMoves *recent) {
    const FreeProjection *p = recent->projection;
    for (const double *q = p->basis; q < p->basis + p->count * p->rows; q += p->rows) {
        MoveRow along = {0};
        for (Index i = 0; i < p->rows; i++)
            add_row(q[i], &recent->images[i], &along);
        for (Index i = 0; i < p->rows; i++)
            add_row(-q[i], &along, &recent->images[i]);
    }
}

static void add_error(RecentMoves *recent, double error) {
    recent->errors.at[recent->of_penalty] += error;
    recent->errors.at[recent->of_sweep] += error;
}

void recent_moves_record(RecentMoves *recent, const Estimate *e, Subset working) {
    bool has_removed = false;
    double size = vector_norm(recent->lasso->a.shape.rows, e->residual);
    for (Index i = 0; i < recent->lasso->a.shape.rows; i++) {
        recent->images[i].at[recent->of_penalty] += recent->image[i];
        recent->images[i].at[recent->of_sweep] += recent->image[i];
    }
    for (Index k = 0; k < working.count; k++) {
        Subset members = members_at(recent, working, k);
        for (const Index *j = members.at; j < members.at + members.count; j++) {
            if (recent->step[*j] == 0)
                continue;
            recent->moves[*j].at[recent->of_penalty] += recent->step[*j];
            recent->moves[*j].at[recent->of_sweep] += recent->step[*j];
            size += fabs(recent->step[*j]) * recent->lasso->norms[*j];
            recent->step[*j] = 0;
            if (e->x[*j] == 0) {
                remove_entry(recent, *j);
                has_removed = true;
            }
        }
    }
    if (has_removed)
        project_images(recent);
    add_error(recent, DBL_EPSILON * size);
}

/* Of the objective, by the coefficients of the moves. */
typedef struct {
    MoveRow gradient, hessian[MOVES];
} Derivatives;

/* hessian += factor v v^T */
static inline void add_outer(double factor, const MoveRow *v, Derivatives *d) {
    for (int a = 0; a < MOVES; a++)
        add_row(factor * v->at[a], v, &d->hessian[a]);
}

/* |weight x|, over a block. */
static inline double weighted_size(const Estimate *e, Subset members) {
    double square = 0;
    for (const Index *j = members.at; j < members.at + members.count; j++) {
        double z = e->x[*j] == 0 ? 0 : e->lasso->regularisers[*j].weight * e->x[*j];
        square += z * z;
    }
    return sqrt(square);
}

/* With z = weight x and u = z / |z|, the norm has the gradient u and the Hessian (I - u u^T) / |z|.
 */
VECTORISED static Derivatives find_derivatives(const RecentMoves *recent, const Estimate *e,
                                               Subset working) {
    Derivatives d = {0};
    for (Index i = 0; i < e->lasso->a.shape.rows; i++) {
        add_row(e->residual[i], &recent->images[i], &d.gradient);
        add_outer(1, &recent->images[i], &d);
    }
    for (Index k = 0; k < working.count; k++) {
        Subset members = members_at(recent, working, k);
        double size = weighted_size(e, members), inverse = size > 0 ? 1 / size : 0;
        MoveRow along = {0}; /* u, times each move of z */
        for (const Index *j = members.at; j < members.at + members.count; j++) {
            Regulariser r = e->lasso->regularisers[*j];
            if (e->x[*j] == 0)
                continue;
            add_row(r.weight * r.weight * inverse * e->x[*j], &recent->moves[*j], &along);
            add_row(r.ridge * e->x[*j], &recent->moves[*j], &d.gradient);
            add_outer(r.ridge + e->penalty * r.weight * r.weight * inverse, &recent->moves[*j], &d);
        }
        if (size > 0) {
            add_row(e->penalty, &along, &d.gradient);
            add_outer(-e->penalty * inverse, &along, &d);
        }
    }
    return d;
}

static bool solve_newton(const Derivatives *d, const MoveRow *errors, MoveRow *coefficients) {
    double factor[MOVES * MOVES];
    for (int a = 0; a < MOVES; a++) {
        vector_copy(MOVES, d->hessian[a].at, factor + a * MOVES);
        double *diagonal = &factor[a + a * MOVES];
        *diagonal =
            *diagonal > 0 ? (1 + DAMPING) * *diagonal + pow(LEAST_SIGNAL * errors->at[a], 2) : 1;
        coefficients->at[a] = -d->gradient.at[a];
    }
    if (!lapack_cholesky(MOVES, factor))
        return false;
    cholesky_solve(MOVES, factor, coefficients->at);
    return true;
}

/* Sets a block's part of `step`, but stops at 0 an entry that would break its sign, and a block
 * that would turn round. Returns what that adds to the regularisers. */
static inline double set_block_step(RecentMoves *recent, const Estimate *e, Subset members,
                                    const MoveRow *coefficients) {
    const Regulariser *regularisers = e->lasso->regularisers;
    double before = 0, product = 0, growth = 0, rise = 0;
    for (const Index *j = members.at; j < members.at + members.count; j++)
        if (e->x[*j] != 0) {
            double z = regularisers[*j].weight * e->x[*j];
            recent->step[*j] = dot_rows(&recent->moves[*j], coefficients);
            before += z * z;
            product += z * regularisers[*j].weight * recent->step[*j];
        }
    for (const Index *j = members.at; j < members.at + members.count; j++) {
        double x = e->x[*j], step = recent->step[*j];
        if (x == 0)
            continue;
        if (before + product < 0 || (regularisers[*j].nonnegative && x + step < 0)) {
            column_add(e->lasso->a.columns[*j], -x - step, recent->image);
            step = recent->step[*j] = -x;
        }
        growth += regularisers[*j].weight * regularisers[*j].weight * (2 * x + step) * step;
        rise += regularisers[*j].ridge * (x + step / 2) * step;
    }
    if (before > 0)
        rise += e->penalty * growth / (sqrt(before) + sqrt(greater(before + growth, 0)));
    return rise;
}

/* Sets `step` and `image`, and returns what they add to the objective. */
VECTORISED static double try_step(RecentMoves *recent, const Estimate *e, Subset working,
                                  const MoveRow *coefficients) {
    Index rows = e->lasso->a.shape.rows;
    double rise = 0;
    for (Index i = 0; i < rows; i++)
        recent->image[i] = dot_rows(&recent->images[i], coefficients);
    for (Index k = 0; k < working.count; k++)
        rise += set_block_step(recent, e, members_at(recent, working, k), coefficients);
    projection_apply(recent->projection, recent->image);
    return rise + vector_dot(rows, recent->image, e->residual) +
           vector_dot(rows, recent->image, recent->image) / 2;
}

void recent_moves_minimise(RecentMoves *recent, Estimate *e, Subset working) {
    Derivatives d = find_derivatives(recent, e, working);
    MoveRow coefficients;
    bool falls = false;
    if (!solve_newton(&d, &recent->errors, &coefficients))
        return;
    for (int halvings = 0; !falls && halvings <= MAX_HALVINGS; halvings++) {
        if (halvings > 0)
            vector_scale(MOVES, 0.5, coefficients.at, coefficients.at);
        falls = try_step(recent, e, working, &coefficients) < 0;
    }
    for (Index k = 0; k < working.count; k++) {
        Subset members = members_at(recent, working, k);
        for (const Index *j = members.at; j < members.at + members.count; j++)
            e->x[*j] += recent->step[*j] = falls ? recent->step[*j] : 0;
    }
    if (falls) {
        vector_combine(e->lasso->a.shape.rows, 1, e->residual, 1, recent->image, e->residual);
        add_error(recent, vector_abs_dot(MOVES, coefficients.at, recent->errors.at));
        recent_moves_record(recent, e, working);
    }
}
