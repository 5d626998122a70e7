#include "problem/types/bp/deviations.h"

#include "linalg/vector.h"

#include <math.h>

/* A variance that is a smaller share of the sums it is taken from has lost too many digits. */
static const double LEAST_SHARE = 1e-5;

/* The entries that a column stores. */
typedef struct {
    Index count, rows;
    const double *values;
    const Index *positions; /* NULL if it stores all */
} Column;

/* *stored counts the entries of the columns before j, and moves on. */
static Column next_column(const Matrix *a, Index j, Index *stored) {
    Index first = *stored, end = (j + 1) * a->shape.rows;
    if (!a->positions)
        *stored = end;
    while (*stored < a->count && matrix_position(a, *stored) < end)
        ++*stored;
    return (Column){*stored - first, a->shape.rows, a->values + first,
                    a->positions ? a->positions + first : NULL};
}

static Index row_of(const Column *column, Index k) {
    return column->positions ? column->positions[k] % column->rows : k;
}

/* Without the rows of one fold, or with all if `folds` is NULL. The mean is taken of the
 * differences from one entry, which are all exactly 0 in a constant column. */
static double deviation_in_two_passes(const Column *column, const Folds *folds, Index fold) {
    double size = (double)(column->rows - (folds ? folds->sizes[fold] : 0));
    double unstored = size, anchor = 0, sum = 0;
    for (Index k = 0; k < column->count; k++)
        if (!folds || folds->of_sample[row_of(column, k)] != fold) {
            anchor = unstored-- == size ? column->values[k] : anchor;
            sum += column->values[k] - anchor;
        }
    double mean = anchor + (sum - unstored * anchor) / size, squares = unstored * mean * mean;
    for (Index k = 0; k < column->count; k++)
        if (!folds || folds->of_sample[row_of(column, k)] != fold)
            squares += (column->values[k] - mean) * (column->values[k] - mean);
    return sqrt(squares / size);
}

typedef struct {
    double sum, squares;
} Moments;

/* From the moments of the rows that count; `magnitude` is what they were subtracted from. */
static double deviation_of(const Column *column, Moments moments, double magnitude,
                           const Folds *folds, Index fold) {
    double size = (double)(column->rows - (folds ? folds->sizes[fold] : 0));
    double squares = moments.squares - moments.sum * moments.sum / size;
    return squares > LEAST_SHARE * magnitude ? sqrt(squares / size)
                                             : deviation_in_two_passes(column, folds, fold);
}

/* A complex column's variance is the sum of its parts'. `folds` may be NULL. */
static double *deviations_of_parts(const Matrix *a, const Folds *folds, Arena *arena) {
    Index count = a->shape.cols * (folds ? folds->count : 1);
    double *deviations = arena_doubles(arena, count);
    for (Index part = 0; deviations && part < 2; part++) {
        Arena scratch = arena_create(arena->error);
        Matrix real;
        const double *own = !matrix_part(a, part, &scratch, &real) ? NULL
                            : folds ? deviations_without_folds(&real, folds, &scratch)
                                    : deviations_of_columns(&real, &scratch);
        for (Index j = 0; own && j < count; j++)
            deviations[j] = hypot(deviations[j], own[j]);
        arena->exhausted |= !own;
        arena_free(&scratch);
    }
    return arena->exhausted ? NULL : deviations;
}

double *deviations_of_columns(const Matrix *a, Arena *arena) {
    if (a->shape.is_complex)
        return deviations_of_parts(a, NULL, arena);
    double *deviations = arena_doubles(arena, a->shape.cols);
    double *ones = arena_doubles(arena, index_min(a->shape.rows, a->count));
    if (!deviations || !ones)
        return NULL;
    vector_fill(index_min(a->shape.rows, a->count), 1, ones);
    for (Index j = 0, stored = 0; j < a->shape.cols; j++) {
        Column column = next_column(a, j, &stored);
        Moments all = {vector_dot(column.count, column.values, ones),
                       vector_dot(column.count, column.values, column.values)};
        deviations[j] = deviation_of(&column, all, all.squares, NULL, NONE);
    }
    arena_release(arena, ones);
    return deviations;
}

/* Those of each fold, and then of them all. */
static Moments measure_folds(const Column *column, const Folds *folds, Moments *of_fold) {
    Moments all = {0};
    for (Index fold = 0; fold < folds->count; fold++)
        of_fold[fold] = (Moments){0};
    for (Index k = 0; k < column->count; k++) {
        Moments *moments = &of_fold[folds->of_sample[row_of(column, k)]];
        moments->sum += column->values[k];
        moments->squares += column->values[k] * column->values[k];
    }
    for (Index fold = 0; fold < folds->count; fold++)
        all = (Moments){all.sum + of_fold[fold].sum, all.squares + of_fold[fold].squares};
    return all;
}

double *deviations_without_folds(const Matrix *a, const Folds *folds, Arena *arena) {
    if (a->shape.is_complex)
        return deviations_of_parts(a, folds, arena);
    double *deviations = arena_doubles(arena, a->shape.cols * folds->count);
    Moments *of_fold = ARENA_NEW(arena, Moments, folds->count);
    if (!deviations || !of_fold)
        return NULL;
    for (Index j = 0, stored = 0; j < a->shape.cols; j++) {
        Column column = next_column(a, j, &stored);
        Moments all = measure_folds(&column, folds, of_fold);
        for (Index fold = 0; fold < folds->count; fold++) {
            Moments rest = {all.sum - of_fold[fold].sum, all.squares - of_fold[fold].squares};
            deviations[j + fold * a->shape.cols] =
                deviation_of(&column, rest, all.squares, folds, fold);
        }
    }
    return deviations;
}
