#include "fit/regression/deviations.h"

#include "linalg/vector.h"

#include <math.h>

/* A variance that is a smaller share of the sums it is taken from has lost too many digits. */
static const double LEAST_SHARE = 1e-5;

/* The rows that count: all, or those outside one fold. */
typedef struct {
    const double *weights; /* or NULL */
    const Index *fold_of;  /* NULL for all */
    Index fold, count;
    double total_weight;
} CountedRows;

/* The entries that a column stores. */
typedef struct {
    Index count, rows;
    const double *values;
    const Index *positions; /* NULL if it stores all */
} StoredColumn;

typedef struct {
    double sum, squares;
} WeightedSums;

/* *stored counts the entries of the columns before j, and moves on. */
static StoredColumn next_column(const Matrix *a, Index j, Index *stored) {
    Index first = *stored, end = (j + 1) * a->shape.rows;
    if (!a->positions)
        *stored = end;
    while (*stored < a->count && matrix_position(a, *stored) < end)
        ++*stored;
    return (StoredColumn){*stored - first, a->shape.rows, a->values + first,
                          a->positions ? a->positions + first : NULL};
}

static Index row_of(const StoredColumn *column, Index k) {
    return column->positions ? column->positions[k] % column->rows : k;
}

/* 0 for a row that does not count. */
static double weight_of(const CountedRows *rows, Index i) {
    return rows->fold_of && rows->fold_of[i] == rows->fold ? 0
           : rows->weights                                 ? rows->weights[i]
                                                           : 1;
}

/* The mean is taken of the differences from one entry, which are all exactly 0 in a constant
 * column. */
static double deviation_in_two_passes(const StoredColumn *column, const CountedRows *rows) {
    Index stored = 0;
    double unstored_weight = rows->total_weight, anchor = 0, sum = 0;
    for (Index k = 0; k < column->count; k++) {
        double weight = weight_of(rows, row_of(column, k));
        if (weight > 0 && stored++ == 0)
            anchor = column->values[k];
        unstored_weight -= weight;
        sum += weight * (column->values[k] - anchor);
    }
    unstored_weight = stored == rows->count ? 0 : fmax(unstored_weight, 0);
    double mean = anchor + (sum - unstored_weight * anchor) / rows->total_weight;
    double squares = unstored_weight * mean * mean;
    for (Index k = 0; k < column->count; k++) {
        double difference = column->values[k] - mean;
        squares += weight_of(rows, row_of(column, k)) * difference * difference;
    }
    return sqrt(squares / rows->total_weight);
}

/* From the moments of the rows that count; `magnitude` is what they were subtracted from. */
static double deviation_of(const StoredColumn *column, const CountedRows *rows,
                           WeightedSums moments, double magnitude) {
    double squares = moments.squares - moments.sum * moments.sum / rows->total_weight;
    return squares > LEAST_SHARE * magnitude ? sqrt(squares / rows->total_weight)
                                             : deviation_in_two_passes(column, rows);
}

/* A complex column's variance is the sum of its parts'. `folds` may be NULL. */
static double *deviations_of_parts(const Matrix *a, const double *weights, const Folds *folds,
                                   Arena *arena) {
    Index count = a->shape.cols * (folds ? folds->count : 1);
    double *deviations = arena_doubles(arena, count);
    for (Index part = 0; deviations && part < 2; part++) {
        Arena scratch = arena_create(arena->error);
        Matrix real;
        const double *own = !matrix_part(a, part, &scratch, &real) ? NULL
                            : folds ? deviations_without_folds(&real, weights, folds, &scratch)
                                    : deviations_of_columns(&real, weights, &scratch);
        for (Index j = 0; own && j < count; j++)
            deviations[j] = hypot(deviations[j], own[j]);
        arena_free_scratch(&scratch, arena);
    }
    return arena->exhausted ? NULL : deviations;
}

static void add_entry(WeightedSums *moments, double weight, double value) {
    moments->sum += weight * value;
    moments->squares += weight * value * value;
}

double *deviations_of_columns(const Matrix *a, const double *weights, Arena *arena) {
    if (a->shape.is_complex)
        return deviations_of_parts(a, weights, NULL, arena);
    Index count = a->shape.rows;
    CountedRows rows = {weights, NULL, NONE, count,
                        weights ? vector_abs_sum(count, weights) : (double)count};
    double *deviations = arena_doubles(arena, a->shape.cols);
    double *ones = arena_doubles(arena, index_min(count, a->count));
    if (!deviations || !ones)
        return NULL;
    vector_fill(index_min(count, a->count), 1, ones);
    for (Index j = 0, stored = 0; j < a->shape.cols; j++) {
        StoredColumn column = next_column(a, j, &stored);
        WeightedSums all = {0};
        if (!weights)
            all = (WeightedSums){vector_dot(column.count, column.values, ones),
                                 vector_dot(column.count, column.values, column.values)};
        for (Index k = 0; weights && k < column.count; k++)
            add_entry(&all, weights[row_of(&column, k)], column.values[k]);
        deviations[j] = deviation_of(&column, &rows, all, all.squares);
    }
    arena_release(arena, ones);
    return deviations;
}

/* Those of each fold, and then of them all. */
static WeightedSums measure_folds(const StoredColumn *column, const double *weights,
                                  const Folds *folds, WeightedSums *of_fold) {
    WeightedSums all = {0};
    for (Index fold = 0; fold < folds->count; fold++)
        of_fold[fold] = (WeightedSums){0};
    for (Index k = 0; k < column->count; k++) {
        Index i = row_of(column, k);
        add_entry(&of_fold[folds->of_sample[i]], weights ? weights[i] : 1, column->values[k]);
    }
    for (Index fold = 0; fold < folds->count; fold++)
        all = (WeightedSums){all.sum + of_fold[fold].sum, all.squares + of_fold[fold].squares};
    return all;
}

double *deviations_without_folds(const Matrix *a, const double *weights, const Folds *folds,
                                 Arena *arena) {
    if (a->shape.is_complex)
        return deviations_of_parts(a, weights, folds, arena);
    double *deviations = arena_doubles(arena, a->shape.cols * folds->count);
    WeightedSums *of_fold = ARENA_NEW(arena, WeightedSums, folds->count);
    if (!deviations || !of_fold)
        return NULL;
    for (Index j = 0, stored = 0; j < a->shape.cols; j++) {
        StoredColumn column = next_column(a, j, &stored);
        WeightedSums all = measure_folds(&column, weights, folds, of_fold);
        for (Index fold = 0; fold < folds->count; fold++) {
            CountedRows rows = {weights, folds->of_sample, fold,
                                folds->samples - folds->sizes[fold],
                                folds->total_weight - folds->weights[fold]};
            WeightedSums rest = {all.sum - of_fold[fold].sum, all.squares - of_fold[fold].squares};
            deviations[j + fold * a->shape.cols] = deviation_of(&column, &rows, rest, all.squares);
        }
    }
    return deviations;
}
