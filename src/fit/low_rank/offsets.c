#include "fit/low_rank/offsets.h"

#include "base/vectorised.h"
#include "linalg/vector.h"

#include <math.h>

/* An offset is fitted as if its row or column had this many more entries, all at the mean. */
static const double PRIOR_ENTRIES = 5;

/* The sweeps end when no offset moves by more than this share of the data's range. */
static const double SETTLED = 1e-11;
enum { MAX_SWEEPS = 200 };

/* The rows or the columns. */
typedef struct {
    Index count;
    int32_t *of_entry;
    double *entries; /* how many each has */
    double *offsets, *sums;
} OffsetSide;

static bool lines_create(const Matrix *observed, bool are_rows, Arena *scratch, OffsetSide *lines) {
    Index rows = observed->shape.rows, count = are_rows ? rows : observed->shape.cols;
    *lines = (OffsetSide){count, ARENA_NEW(scratch, int32_t, observed->count),
                          arena_doubles(scratch, count), arena_doubles(scratch, count),
                          arena_doubles(scratch, count)};
    for (Index k = 0; !scratch->exhausted && k < observed->count; k++) {
        Index position = observed->positions[k];
        lines->of_entry[k] = (int32_t)(are_rows ? position % rows : position / rows);
        lines->entries[lines->of_entry[k]]++;
    }
    return !scratch->exhausted;
}

/* Fits these offsets to what the mean and the others leave. Returns the largest move. */
static double refit(const Matrix *observed, double mean, const OffsetSide *others, double prior,
                    OffsetSide *lines) {
    vector_fill(lines->count, 0, lines->sums);
    for (Index k = 0; k < observed->count; k++)
        lines->sums[lines->of_entry[k]] +=
            observed->values[k] - mean - others->offsets[others->of_entry[k]];
    double move = 0;
    for (Index i = 0; i < lines->count; i++) {
        double offset = lines->entries[i] > 0 ? lines->sums[i] / (lines->entries[i] + prior) : 0;
        move = fmax(move, fabs(offset - lines->offsets[i]));
        lines->offsets[i] = offset;
    }
    return move;
}

/* Raising all rows and lowering all columns alike leaves the fit as it is, so only the prior
 * decides that shift, and sweeps alone would crawl towards it. This goes there at once. */
static void balance(OffsetSide *rows, const OffsetSide *columns) {
    double excess = 0, seen = 0;
    for (Index i = 0; i < rows->count; i++) {
        excess += rows->offsets[i];
        seen += rows->entries[i] > 0;
    }
    for (Index j = 0; j < columns->count; j++) {
        excess -= columns->offsets[j];
        seen += columns->entries[j] > 0;
    }
    for (Index i = 0; i < rows->count; i++)
        rows->offsets[i] -= rows->entries[i] > 0 ? excess / seen : 0;
}

static void alternate(const Matrix *observed, double mean, OffsetSide *rows, OffsetSide *columns) {
    double range = 0, move = INFINITY;
    for (Index k = 0; k < observed->count; k++)
        range = fmax(range, fabs(observed->values[k] - mean));
    for (int sweep = 0; sweep < MAX_SWEEPS && move > SETTLED * range; sweep++) {
        balance(rows, columns);
        move = refit(observed, mean, rows, PRIOR_ENTRIES, columns);
        refit(observed, mean, columns, PRIOR_ENTRIES, rows);
    }
}

/* Of the differences from the first value, so that it is exact if they are all equal. */
static double mean_of(Index count, const double *values) {
    double sum = 0;
    for (Index k = 0; k < count; k++)
        sum += values[k] - values[0];
    return values[0] + sum / (double)count;
}

/* Columns in units of their own share no mean to be drawn to. The scales take in each
 * part's deviation. */
static void standardize(const Matrix *observed, double overall, OffsetSide *columns,
                        double *scales) {
    const double *values = observed->values;
    for (Index j = 0; j < columns->count; j++) {
        Index count = (Index)columns->entries[j];
        double mean = count > 0 ? mean_of(count, values) : overall, squares = 0;
        for (Index k = 0; k < count; k++)
            squares += (values[k] - mean) * (values[k] - mean);
        columns->offsets[j] = mean;
        scales[j] = hypot(scales[j], squares > 0 ? sqrt(squares / (double)count) : 0);
        values += count;
    }
}

/* To real data, which are standardised unless `scales` is NULL. Returns the mean. */
static double fit(const Matrix *observed, Centering centering, OffsetSide *rows,
                  OffsetSide *columns, double *scales) {
    double mean = mean_of(observed->count, observed->values);
    vector_fill(rows->count, 0, rows->offsets);
    vector_fill(columns->count, 0, columns->offsets);
    if (scales) {
        standardize(observed, mean, columns, scales);
    } else {
        if (centering.rows && centering.columns)
            alternate(observed, mean, rows, columns);
        else if (centering.columns)
            refit(observed, mean, rows, PRIOR_ENTRIES, columns);
        for (Index j = 0; j < columns->count; j++)
            columns->offsets[j] += mean;
    }
    if (centering.rows && !scales)
        refit(observed, 0, columns, PRIOR_ENTRIES, rows);
    return mean;
}

/* A row's offset is added to columns in different units, so each counts by the inverse of its
 * variance: else the largest would swamp the others. A constant one does not count. */
static void fit_rows_across_units(const Matrix *observed, OffsetSide *rows, OffsetSide *columns,
                                  Offsets *offsets) {
    double *weights = columns->sums, *totals = rows->sums, mean_weight = 0;
    for (Index j = 0; j < columns->count; j++) {
        double scale = offsets->scales[j];
        weights[j] = scale > 0 ? 1 / (scale * scale) : 0;
        mean_weight += weights[j] * columns->entries[j] / (double)observed->count;
    }
    vector_fill(rows->count, PRIOR_ENTRIES * mean_weight, totals);
    for (Index k = 0; k < observed->count; k++)
        totals[rows->of_entry[k]] += weights[columns->of_entry[k]];
    for (Index k = 0; mean_weight > 0 && k < observed->count; k++) {
        Index i = rows->of_entry[k], j = columns->of_entry[k];
        Scalar rest = scalar_at(shape_parts(observed->shape), observed->values, k) -
                      scalar_at(offsets->parts, offsets->columns, j);
        scalar_put(offsets->parts,
                   scalar_at(offsets->parts, offsets->rows, i) + weights[j] / totals[i] * rest,
                   offsets->rows, i);
    }
}

/* The fit is linear, so the parts of complex data have one each. */
static bool fit_parts(const Matrix *observed, Centering centering, OffsetSide *rows,
                      OffsetSide *columns, Arena *scratch, Offsets *offsets) {
    double means[2] = {0};
    for (Index part = 0, parts = offsets->parts; part < parts; part++) {
        Matrix real = *observed;
        if (observed->shape.is_complex && !matrix_part(observed, part, scratch, &real))
            return false;
        means[part] = fit(&real, centering, rows, columns, offsets->scales);
        for (Index i = 0; i < rows->count; i++)
            offsets->rows[i * parts + part] = rows->offsets[i];
        for (Index j = 0; j < columns->count; j++)
            offsets->columns[j * parts + part] = columns->offsets[j];
    }
    offsets->mean = scalar_at(2, means, 0);
    if (centering.rows && offsets->scales)
        fit_rows_across_units(observed, rows, columns, offsets);
    /* A constant column keeps its scale. */
    for (Index j = 0; offsets->scales && j < columns->count; j++)
        offsets->scales[j] = offsets->scales[j] > 0 ? offsets->scales[j] : 1;
    return true;
}

bool offsets_fit(const Matrix *observed, Shape of_x, Centering centering, Arena *arena,
                 Offsets *offsets, Matrix *centred) {
    *offsets = (Offsets){.parts = shape_parts(of_x)};
    *centred = *observed;
    if (!centering.mean && !centering.standardize)
        return true;
    Shape shape = observed->shape;
    offsets->rows = arena_doubles(arena, shape.rows * offsets->parts);
    offsets->columns = arena_doubles(arena, shape.cols * offsets->parts);
    offsets->scales = centering.standardize ? arena_doubles(arena, shape.cols) : NULL;
    centred->values = arena_doubles(arena, matrix_doubles(observed));
    Arena scratch = arena_create(arena->error);
    OffsetSide rows, columns;
    bool ready = !arena->exhausted && lines_create(observed, true, &scratch, &rows) &&
                 lines_create(observed, false, &scratch, &columns) &&
                 fit_parts(observed, centering, &rows, &columns, &scratch, offsets);
    for (Index k = 0; ready && k < observed->count; k++) {
        Index i = rows.of_entry[k], j = columns.of_entry[k];
        Scalar z =
            scalar_at(shape_parts(shape), observed->values, k) - offsets_restore(offsets, i, j, 0);
        scalar_put(shape_parts(shape), offsets->scales ? z / offsets->scales[j] : z,
                   centred->values, k);
    }
    arena_free(&scratch);
    return ready;
}

static double weight_of_column(const Offsets *offsets, Index j) {
    return offsets->scales ? 1 / (offsets->scales[j] * offsets->scales[j]) : 1;
}

bool offsets_fit_new_rows(const Offsets *fit, Index fitted_rows, const Matrix *rows, Arena *arena,
                          Offsets *offsets, Matrix *centred) {
    *offsets = *fit;
    *centred = *rows;
    if (!fit->rows)
        return true;
    Index n = rows->shape.rows, parts = fit->parts;
    offsets->rows = arena_doubles(arena, rows->shape.cols * parts);
    centred->values = arena_doubles(arena, matrix_doubles(rows));
    bool has_row_offsets = vector_abs_max(fitted_rows * parts, fit->rows) > 0;
    double prior = 0;
    for (Index j = 0; j < n; j++)
        prior += PRIOR_ENTRIES * weight_of_column(fit, j) / (double)n;
    for (Index i = 0, first = 0, end = 0; !arena->exhausted && i < rows->shape.cols;
         i++, first = end) {
        Scalar sum = 0;
        double total = prior;
        for (; end < rows->count && rows->positions[end] < (i + 1) * n; end++) {
            Index j = rows->positions[end] - i * n;
            sum += weight_of_column(fit, j) *
                   (scalar_at(parts, rows->values, end) - scalar_at(parts, fit->columns, j));
            total += weight_of_column(fit, j);
        }
        scalar_put(parts, has_row_offsets ? sum / total : 0, offsets->rows, i);
        for (Index k = first; k < end; k++) {
            Index j = rows->positions[k] - i * n;
            Scalar z = scalar_at(parts, rows->values, k) - offsets_restore(offsets, i, j, 0);
            scalar_put(parts, fit->scales ? z / fit->scales[j] : z, centred->values, k);
        }
    }
    return !arena->exhausted;
}

void clip_entries(Clip clip, Matrix *matrix) {
    bool has_limit = isfinite(clip.lower) || isfinite(clip.upper);
    for (Index k = 0; has_limit && !matrix->shape.is_complex && k < matrix->count; k++)
        matrix->values[k] = clamp(matrix->values[k], clip.lower, clip.upper);
}
