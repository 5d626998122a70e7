#include "fit/low_rank/projection.h"

#include "base/random.h"
#include "fit/low_rank/spread.h"
#include "linalg/blas.h"
#include "linalg/lapack.h"
#include "linalg/scalar.h"
#include "linalg/vector.h"

enum { MAX_STEPS = 100 };

/* Of a tall U, so many rows decide the coefficients, whatever the rank. */
enum { SAMPLED_ROWS = 4096, SAMPLED_ROWS_PER_RANK = 24 };

/* The steps end when they move the fit by this share of the median residual, or of rounding. */
static const double SETTLED = 0.01, ROUNDING_SHARE = 1e-10;

/* Least squares take the residuals within so many times the median one, even beyond the cut, since
 * a new column may be noisier than those of the fit. */
static const double KEPT_MEDIANS = 3;

/* Least squares keep this share of the ridge, which decides only what the entries leave open. */
static const double FAINT_RIDGE = 1e-6;

/* Solves (B B^T + weight diag(ridge)) c = B d, where B has `shape`: a column for each equation.
 * `gram` has room for one column more than the square. */
static void solve_ridge(Shape shape, const double *b, const double *d, const double *ridge,
                        double weight, double *gram, double *c) {
    static const double DAMPING = 1e-13; /* outweighs rounding, so that there is a factor */
    Index rank = shape.rows, parts = shape_parts(shape);
    Shape square = shape_square(shape, rank);
    double *half = gram + shape_doubles(square);
    vector_fill(shape_doubles(square), 0, gram);
    vector_fill(rank * parts, 0, c);
    blas_gram(PLAIN, shape, b, gram);
    for (Index k = 0; k < rank; k++) {
        double *diagonal = &gram[k * (rank + 1) * parts];
        *diagonal += DAMPING * *diagonal + weight * ridge[k];
    }
    if (shape_size(shape) == 0 || !lapack_hermitian_cholesky(square, gram) ||
        !lapack_invert_triangular(square, gram))
        return;
    blas_gemv(PLAIN, shape, 1, b, d, 0, c);
    blas_gemv(TRANSPOSED, square, 1, gram, c, 0, half);
    blas_gemv(PLAIN, square, 1, gram, half, 0, c);
}

bool project_sampled(const Matrix *basis, const double *ridge, const Matrix *entries, Arena *arena,
                     Matrix *coefficients) {
    Shape shape = basis->shape;
    Index rank = shape.cols, parts = shape_parts(shape), length = rank * parts;
    Arena scratch = arena_create(arena->error);
    double *rows = arena_doubles(&scratch, shape_doubles(shape));
    double *seen = arena_doubles(&scratch, shape_doubles(shape));
    double *gram = arena_doubles(&scratch, (rank + 1) * length);
    bool ok = !scratch.exhausted &&
              matrix_create(shape_resized(shape, rank, entries->shape.cols), arena, coefficients);
    if (ok)
        transpose(shape, basis->values, rows);
    for (Index j = 0, k = 0; ok && j < entries->shape.cols; j++) {
        Index first = k, top = j * shape.rows;
        for (; k < entries->count && entries->positions[k] < top + shape.rows; k++)
            vector_copy(length, rows + (entries->positions[k] - top) * length,
                        seen + (k - first) * length);
        solve_ridge(shape_resized(shape, rank, k - first), seen, entries->values + first * parts,
                    ridge, 1, gram, coefficients->values + j * length);
    }
    arena_free_scratch(&scratch, arena);
    return ok;
}

/* Half of the sample is even, and half goes by leverage, so that a direction which lies in few rows
 * is not missed. */
static void choose_rows(RobustProjection *p, Index wanted, double *leverage) {
    const Matrix *u = &p->loss.basis;
    Index rows = u->shape.rows, rank = u->shape.cols;
    for (Index k = 0; k < rank; k++)
        for (Index i = 0; i < rows; i++)
            leverage[i] +=
                entry_square(shape_parts(u->shape), u->values, i + k * rows) / (double)rank;
    Random random = {0};
    for (Index i = 0; i < rows; i++) {
        double chance =
            wanted >= rows ? 1 : fmin((double)wanted * (1 / (double)rows + leverage[i]) / 2, 1);
        if (random_uniform(&random) < chance) {
            p->rows[p->count] = i;
            p->stands_for[p->count++] = 1 / chance;
        }
    }
}

bool robust_projection_create(RobustLoss loss, Arena *arena, RobustProjection *p) {
    Shape shape = loss.basis.shape;
    Index parts = shape_parts(shape), rank = shape.cols;
    *p = (RobustProjection){.loss = loss,
                            .rows = ARENA_NEW(arena, Index, shape.rows),
                            .stands_for = arena_doubles(arena, shape.rows)};
    double *leverage = arena_doubles(arena, shape.rows);
    if (arena->exhausted)
        return false;
    choose_rows(p, index_max(SAMPLED_ROWS, SAMPLED_ROWS_PER_RANK * rank), leverage);
    arena_release(arena, leverage);
    p->basis = arena_doubles(arena, rank * p->count * parts);
    p->data = arena_doubles(arena, p->count * parts);
    p->residual = arena_doubles(arena, p->count * parts);
    p->weights = arena_doubles(arena, p->count);
    p->work = arena_doubles(arena, rank * (p->count + rank + 2) * parts);
    p->sizes = ARENA_NEW(arena, Ranked, p->count);
    for (Index k = 0; !arena->exhausted && k < rank; k++)
        for (Index s = 0; s < p->count; s++)
            entry_conjugate(parts, loss.basis.values, p->rows[s] + k * shape.rows, p->basis,
                            k + s * rank);
    return !arena->exhausted;
}

static Shape sampled_shape(const RobustProjection *p) {
    return shape_resized(p->loss.basis.shape, p->loss.basis.shape.cols, p->count);
}

/* Leaves their sizes in p->weights, NaN in the gaps, and returns the median. */
static double measure_residuals(const RobustProjection *p, const double *coefficients) {
    Index parts = shape_parts(p->loss.basis.shape), seen = 0;
    vector_copy(p->count * parts, p->data, p->residual);
    blas_gemv(TRANSPOSED, sampled_shape(p), -1, p->basis, coefficients, 1, p->residual);
    for (Index s = 0; s < p->count; s++) {
        p->weights[s] = sqrt(entry_square(parts, p->residual, s));
        if (!isnan(p->weights[s]))
            p->sizes[seen++].score = p->weights[s];
    }
    return median_score(seen, p->sizes);
}

/* One step of reweighted least squares: a residual r weighs 1 / max(|r|, smooth), or nothing beyond
 * the cut. Returns how far the fit moved, in the root mean square. */
static double reweight_and_solve(const RobustProjection *p, double smooth, double cut,
                                 double ridge_weight, double *coefficients) {
    Shape shape = sampled_shape(p);
    Index parts = shape_parts(shape), length = shape.rows * parts;
    for (Index s = 0; s < p->count; s++) {
        bool counts = p->weights[s] <= cut; /* false for NaN */
        p->weights[s] = counts ? sqrt(p->stands_for[s] / fmax(p->weights[s], smooth)) : 0;
        scalar_put(parts, counts ? p->weights[s] * scalar_at(parts, p->data, s) : 0, p->residual,
                   s);
    }
    double *before = p->work, *weighted = before + length, *gram = weighted + shape_doubles(shape);
    vector_copy(length, coefficients, before);
    scale_columns(shape, p->basis, p->weights, weighted);
    solve_ridge(shape, weighted, p->residual, p->loss.ridge, ridge_weight, gram, coefficients);
    return vector_distance(length, before, coefficients) / sqrt((double)p->loss.basis.shape.rows);
}

double robust_project(const RobustProjection *p, const double *column, double *coefficients) {
    const RobustLoss *loss = &p->loss;
    Index parts = shape_parts(loss->basis.shape), seen = 0, nonzeros = 0;
    for (Index s = 0; s < p->count; s++) {
        entry_copy(parts, column, p->rows[s], p->data, s);
        seen += !isnan(p->data[s * parts]);
        if (entry_square(parts, p->data, s) > 0)
            p->sizes[nonzeros++].score = sqrt(entry_square(parts, p->data, s));
    }
    double typical = median_score(nonzeros, p->sizes), rounding = ROUNDING_SHARE * typical;
    if (nonzeros == 0 || loss->basis.count == 0) {
        vector_fill(loss->basis.shape.cols * parts, 0, coefficients);
        return 0;
    }
    /* The ridge must not outweigh a column that has gaps, or is larger than those of the fit. */
    double larger = typical * sqrt((double)loss->basis.shape.rows) / loss->size;
    double ridge_weight = (double)seen / (double)p->count / fmax(larger, 1);
    double smooth = INFINITY, median = 0, move = INFINITY;
    for (int step = 0; step < MAX_STEPS; step++) {
        median = measure_residuals(p, coefficients);
        if (move <= SETTLED * median + rounding)
            break;
        smooth = fmax(fmin(smooth, median / 4), fmax(loss->smooth, rounding));
        move = reweight_and_solve(p, smooth, INFINITY, ridge_weight, coefficients);
    }
    move = INFINITY;
    for (int step = 0; loss->cut > 0 && step < MAX_STEPS && move > SETTLED * median + rounding;
         step++) {
        double cut = fmax(loss->cut, KEPT_MEDIANS * median);
        move = reweight_and_solve(p, cut, cut, FAINT_RIDGE * ridge_weight, coefficients);
        median = measure_residuals(p, coefficients);
    }
    return median;
}
