#include "fit/low_rank/split.h"

#include "fit/low_rank/refit.h"
#include "linalg/blas.h"
#include "linalg/scalar.h"
#include "linalg/vector.h"

/* A residual is only the error of the stored subspace if it is within so many times the median one,
 * and within this share of a typical entry. */
static const double ERROR_MEDIANS = 1000, ERROR_SHARE = 1e-3;

bool column_splitter_create(const FittedPcp *fit, PcpPart part, bool are_frames, Arena *arena,
                            ColumnSplitter *splitter) {
    const Factors *f = &fit->factors;
    double *ridge = arena_doubles(arena, f->rank);
    for (Index k = 0; ridge && k < f->rank; k++)
        ridge[k] = 1 / (fit->lambda * f->sigma[k]);
    RobustLoss loss = {.basis = matrix_view(factors_left(f), f->u),
                       .ridge = ridge,
                       .smooth = fit->noise > 0 ? fit->noise : fit->lambda * fit->shrinkage,
                       .cut = OUTLIER_LEVELS * fit->noise,
                       .size = vector_norm(f->rank, f->sigma) / sqrt((double)f->shape.cols)};
    *splitter = (ColumnSplitter){
        .part = part,
        .standardizes = fit->units.scales != NULL,
        .latest = are_frames ? arena_doubles(arena, f->rank * shape_parts(f->shape)) : NULL};
    return !arena->exhausted && robust_projection_create(loss, arena, &splitter->projection);
}

/* Turns a column of L into one of S: a refit's outliers, or else the residual shrunk by Huber's
 * threshold, as in the convex problem. */
static void take_sparse_part(const RobustLoss *loss, double median, const double *data, double *l) {
    Shape shape = loss->basis.shape;
    Index parts = shape_parts(shape);
    double typical = vector_norm(shape_column(shape), l) / sqrt((double)shape.rows);
    double error = fmin(ERROR_MEDIANS * median, ERROR_SHARE * typical);
    double cut = loss->cut > 0 ? loss->cut : fmax(error, loss->smooth);
    double shrinkage = loss->cut > 0 ? 0 : loss->smooth;
    for (Index i = 0; i < shape.rows; i++) {
        Scalar residual = scalar_at(parts, data, i) - scalar_at(parts, l, i);
        double size = scalar_modulus(parts, residual);
        scalar_put(parts, size > cut ? residual - shrinkage / size * residual : 0, l, i);
    }
}

static bool split(const ColumnSplitter *s, const Matrix *data, Arena *scratch, double *answer) {
    const RobustLoss *loss = &s->projection.loss;
    Index count = data->shape.cols, height = shape_column(data->shape);
    Index rank = loss->basis.shape.cols, length = rank * shape_parts(data->shape);
    double *coefficients = arena_doubles(scratch, length * count);
    double *medians = arena_doubles(scratch, count);
    if (scratch->exhausted)
        return false;
    for (Index j = 0; j < count; j++) {
        double *own = coefficients + j * length;
        medians[j] =
            robust_project(&s->projection, data->values + j * height, s->latest ? s->latest : own);
        if (s->latest)
            vector_copy(length, s->latest, own);
    }
    blas_gemm(PLAIN, PLAIN, data->shape, rank, 1, loss->basis.values, coefficients, 0, answer);
    for (Index j = 0; s->part == PART_SPARSE && j < count; j++)
        take_sparse_part(loss, medians[j], data->values + j * height, answer + j * height);
    return true;
}

static void restore_units(ColumnUnits units, PcpPart part, Matrix *answer) {
    if (units.scales)
        column_units_restore(
            (ColumnUnits){part == PART_SPARSE ? NULL : units.offsets, units.scales}, answer);
}

bool split_columns(const ColumnSplitter *splitter, Matrix *data, Error *error, Matrix *answer) {
    Arena scratch = arena_create(error);
    ColumnUnits units = {0};
    bool ok = !splitter->standardizes || column_units_find(data, &scratch, &units);
    if (ok && splitter->standardizes)
        column_units_remove(units, data);
    ok = ok && split(splitter, data, &scratch, answer->values);
    if (ok)
        restore_units(units, splitter->part, answer);
    arena_free(&scratch);
    return ok;
}

bool split_rows(const FittedPcp *fit, PcpPart part, Matrix *data, Arena *arena, Matrix *answer) {
    FittedPcp transposed = *fit;
    transposed.factors = factors_transposed(fit->factors);
    ColumnSplitter splitter;
    Matrix columns =
        matrix_view(shape_resized(data->shape, data->shape.cols, data->shape.rows), answer->values);
    if (fit->units.scales)
        column_units_remove(fit->units, data);
    transpose(data->shape, data->values, columns.values);
    if (!column_splitter_create(&transposed, part, false, arena, &splitter) ||
        !split(&splitter, &columns, arena, data->values))
        return false;
    transpose(columns.shape, data->values, answer->values);
    restore_units(fit->units, part, answer);
    return true;
}
