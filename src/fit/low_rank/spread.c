#include "fit/low_rank/spread.h"

#include "linalg/entry.h"
#include "linalg/scalar.h"

/* The rows that pick out the narrowest and the widest column, and the fewest that can. */
enum { SCREENED_ROWS = 31, FEWEST_ROWS = 8 };

double median_score(Index count, Ranked *items) {
    if (count == 0)
        return 0;
    Index middle = count / 2;
    rank_highest(count, items, middle);
    if (count % 2)
        return items[middle].score;
    double above = INFINITY;
    for (Index k = 0; k < middle; k++)
        above = items[k].score < above ? items[k].score : above;
    return items[middle].score / 2 + above / 2;
}

/* The observed entries of a column, or some of them. An item's index is its entry's place. */
typedef struct {
    Index parts, count;
    const double *values;
    Ranked *items;
} ColumnSample;

static ColumnSample sample_column(const Matrix *data, Index j, Index most, Ranked *items) {
    Index first = j * data->shape.rows, end = first + data->shape.rows;
    if (data->positions) {
        first = matrix_first_from(data, first);
        end = matrix_first_from(data, end);
    }
    ColumnSample sample = {shape_parts(data->shape), 0, data->values, items};
    for (Index k = 0, taken = index_min(most, end - first); k < taken; k++) {
        Index at = first + k * (end - first) / taken;
        if (!isnan(data->values[at * sample.parts]))
            items[sample.count++].index = at;
    }
    return sample;
}

static Scalar entry_of(ColumnSample sample, Index k) {
    return scalar_at(sample.parts, sample.values, sample.items[k].index);
}

/* Of each part. */
static Scalar median_of(ColumnSample sample) {
    double median[2] = {0};
    for (Index part = 0; part < sample.parts; part++) {
        for (Index k = 0; k < sample.count; k++)
            sample.items[k].score = sample.values[sample.items[k].index * sample.parts + part];
        median[part] = median_score(sample.count, sample.items);
    }
    return scalar_at(2, median, 0);
}

/* 0 for a constant column. */
static double spread_of(ColumnSample sample, Scalar median) {
    Scalar sum = 0;
    for (Index k = 0; k < sample.count; k++) {
        sample.items[k].score = scalar_modulus(sample.parts, entry_of(sample, k) - median);
        sum += entry_of(sample, k) - median;
    }
    double deviation = median_score(sample.count, sample.items), squares = 0;
    if (deviation > 0 || sample.count == 0)
        return NORMAL_PER_MEDIAN * deviation;
    for (Index k = 0; k < sample.count; k++) {
        Scalar from_mean = entry_of(sample, k) - median - sum / (double)sample.count;
        squares += scalar_dot(2, from_mean, from_mean);
    }
    return sqrt(squares / (double)sample.count);
}

bool column_units_find(const Matrix *data, Arena *arena, ColumnUnits *units) {
    Shape shape = data->shape;
    *units = (ColumnUnits){arena_doubles(arena, shape.cols * shape_parts(shape)),
                           arena_doubles(arena, shape.cols)};
    Ranked *items = ARENA_NEW(arena, Ranked, shape.rows);
    if (arena->exhausted)
        return false;
    for (Index j = 0; j < shape.cols; j++) {
        ColumnSample sample = sample_column(data, j, shape.rows, items);
        Scalar median = median_of(sample);
        double spread = spread_of(sample, median);
        scalar_put(sample.parts, median, units->offsets, j);
        units->scales[j] = spread > 0 ? spread : 1;
    }
    arena_release(arena, items);
    return true;
}

void column_units_remove(ColumnUnits units, Matrix *matrix) {
    Index parts = shape_parts(matrix->shape), height = shape_column(matrix->shape);
    for (Index j = 0; j < matrix->shape.cols; j++) {
        double *column = matrix->values + j * height;
        for (Index i = 0; i < height; i++)
            column[i] =
                (column[i] - units.offsets[j * parts + (i & (parts - 1))]) / units.scales[j];
    }
}

void column_units_restore(ColumnUnits units, Matrix *matrix) {
    Index parts = shape_parts(matrix->shape);
    for (Index k = 0; k < matrix->count; k++) {
        Index j = matrix_position(matrix, k) / matrix->shape.rows;
        Scalar offset = units.offsets ? scalar_at(parts, units.offsets, j) : 0;
        scalar_put(parts, offset + units.scales[j] * scalar_at(parts, matrix->values, k),
                   matrix->values, k);
    }
}

static double measure_column(const Matrix *data, Index j, Index most, Ranked *items) {
    ColumnSample sample = sample_column(data, j, most, items);
    return sample.count < FEWEST_ROWS ? 0 : spread_of(sample, median_of(sample));
}

bool column_spread_range(const Matrix *data, Arena *arena, SpreadRange *range) {
    Index rows = data->shape.rows;
    Ranked *items = ARENA_NEW(arena, Ranked, rows);
    if (!items)
        return false;
    *range = (SpreadRange){.ratio = 1};
    double least = INFINITY, most = 0;
    for (Index j = 0; j < data->shape.cols; j++) {
        double spread = measure_column(data, j, SCREENED_ROWS, items);
        if (spread > 0 && spread < least) {
            least = spread;
            range->narrowest = j;
        }
        if (spread > most) {
            most = spread;
            range->widest = j;
        }
    }
    least = measure_column(data, range->narrowest, rows, items);
    if (least > 0)
        range->ratio = measure_column(data, range->widest, rows, items) / least;
    arena_release(arena, items);
    return true;
}
