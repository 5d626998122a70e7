#include "fit/low_rank/rescue.h"

#include "fit/low_rank/projection.h"
#include "linalg/blas.h"
#include "linalg/scalar.h"
#include "linalg/vector.h"

/* A line costs rank^2 times its length, so (lines + SPARE_LINES) / rank^2 of them cost about as
 * much as a step of the fit. So many are tried, and LEAST_TRIED more. */
enum { SPARE_LINES = 2000, LEAST_TRIED = 4 };

/* The columns of the matrices; or their rows, conjugated, which are the columns of the transpose.
 */
typedef struct {
    const Matrix *data;
    Matrix *fit;
    Factors factors; /* of which these lines are the columns */
    bool are_rows;
    Ranked *outliers; /* of each line */
} MatrixLines;

static Index position_in(const MatrixLines *lines, Index line, Index k) {
    Index rows = lines->data->shape.rows;
    return lines->are_rows ? line + k * rows : k + line * rows;
}

static void copy_entry(const MatrixLines *lines, const double *in, Index from, double *out,
                       Index to) {
    (lines->are_rows ? entry_conjugate : entry_copy)(shape_parts(lines->data->shape), in, from, out,
                                                     to);
}

static bool is_outlier(Index parts, const double *data, const double *fit, Index k, double cut) {
    Scalar residual = scalar_at(parts, data, k) - scalar_at(parts, fit, k);
    return scalar_dot(parts, residual, residual) > cut * cut;
}

static void count_outliers(const MatrixLines *columns, const MatrixLines *rows, double cut) {
    Shape shape = columns->data->shape;
    for (Index j = 0; j < shape.cols; j++)
        for (Index i = 0; i < shape.rows; i++)
            if (is_outlier(shape_parts(shape), columns->data->values, columns->fit->values,
                           i + j * shape.rows, cut)) {
                columns->outliers[j].score++;
                rows->outliers[i].score++;
            }
}

/* Moves to the front those with the most outliers, of the lines that have more than chance gives.
 */
static Index find_suspects(const MatrixLines *lines) {
    Index count = lines->factors.shape.cols, suspects = 0;
    double mean = 0;
    for (Index k = 0; k < count; k++)
        mean += lines->outliers[k].score / (double)count;
    for (Index k = 0; k < count; k++)
        if (lines->outliers[k].score > mean + 3 * sqrt(mean))
            lines->outliers[suspects++] = (Ranked){lines->outliers[k].score, k};
    Index rank = lines->factors.rank;
    return rank_highest(suspects, lines->outliers,
                        LEAST_TRIED + (count + SPARE_LINES) / (rank * rank));
}

static bool rescue(const MatrixLines *lines, double cut, Arena *scratch, bool *mended) {
    const Factors *f = &lines->factors;
    Index suspects = find_suspects(lines), length = f->shape.rows, parts = shape_parts(f->shape);
    if (suspects == 0)
        return true;
    double *data = arena_doubles(scratch, length * parts),
           *fit = arena_doubles(scratch, length * parts);
    double *coefficients = arena_doubles(scratch, f->rank * parts);
    RobustLoss loss = {.basis = matrix_view(factors_left(f), f->u),
                       .ridge = arena_doubles(scratch, f->rank),
                       .smooth = cut / 8,
                       .size = INFINITY};
    RobustProjection projection;
    if (scratch->exhausted || !robust_projection_create(loss, scratch, &projection))
        return false;
    for (const Ranked *line = lines->outliers; line < lines->outliers + suspects; line++) {
        for (Index k = 0; k < length; k++)
            copy_entry(lines, lines->data->values, position_in(lines, line->index, k), data, k);
        vector_fill(f->rank * parts, 0, coefficients);
        robust_project(&projection, data, coefficients);
        blas_gemv(PLAIN, factors_left(f), 1, f->u, coefficients, 0, fit);
        double outliers = 0;
        for (Index k = 0; k < length; k++)
            outliers += is_outlier(parts, data, fit, k, cut);
        if (2 * outliers > line->score)
            continue;
        for (Index k = 0; k < length; k++)
            copy_entry(lines, fit, k, lines->fit->values, position_in(lines, line->index, k));
        *mended = true;
    }
    return true;
}

bool rescue_lines(const Matrix *data, const Factors *factors, double cut, Arena *arena, Matrix *fit,
                  bool *mended) {
    *mended = false;
    if (factors->rank == 0)
        return true;
    Arena scratch = arena_create(arena->error);
    MatrixLines columns = {data, fit, *factors, false,
                           ARENA_NEW(&scratch, Ranked, data->shape.cols)};
    MatrixLines rows = {data, fit, factors_transposed(*factors), true,
                        ARENA_NEW(&scratch, Ranked, data->shape.rows)};
    if (!scratch.exhausted)
        count_outliers(&columns, &rows, cut);
    bool done = !scratch.exhausted && rescue(&columns, cut, &scratch, mended) &&
                rescue(&rows, cut, &scratch, mended);
    arena_free_scratch(&scratch, arena);
    return done;
}
