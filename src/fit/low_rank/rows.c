#include "fit/low_rank/rows.h"

#include "fit/low_rank/projection.h"
#include "linalg/blas.h"
#include "linalg/entry.h"

#include <stdlib.h>

enum { ROWS_AT_A_TIME = 64 };

/* Even an exact fit gets this penalty, as a share of its largest singular value, so that a row
 * with fewer entries than the rank has the answer of least nuclear norm. */
static const double LEAST_PENALTY = 1e-10;

/* Visits the entries of the columns in `sources`, in that order, and advances the cursor of each
 * one's row. With `entries`, it also stores the entry at the cursor. */
static void scatter(const Matrix *given, const Index *sources, Index length, Index *cursors,
                    Matrix *entries) {
    Index rows = given->shape.rows;
    for (Index to = 0; to < length; to++) {
        Index top = sources[to] * rows, end = matrix_first_from(given, top + rows);
        for (Index k = matrix_first_from(given, top); k < end; k++) {
            Index i = given->positions[k] - top, at = cursors[i]++;
            if (entries) {
                entries->positions[at] = to + i * length;
                entry_copy(shape_parts(given->shape), given->values, k, entries->values, at);
            }
        }
    }
}

bool entries_transposed(const Matrix *given, const Index *places, Index length, Arena *arena,
                        Matrix *entries) {
    Index rows = given->shape.rows, count = 0;
    Index *cursors = ARENA_NEW(arena, Index, rows), *sources = ARENA_NEW(arena, Index, length);
    if (arena->exhausted)
        return false;
    for (Index to = 0; to < length; to++)
        sources[to] = places ? NONE : to;
    for (Index j = 0; places && j < given->shape.cols; j++)
        if (places[j] != NONE)
            sources[places[j]] = j;
    scatter(given, sources, length, cursors, NULL);
    for (Index i = 0; i < rows; i++) {
        count += cursors[i];
        cursors[i] = count - cursors[i];
    }
    if (!matrix_create_sparse(shape_resized(given->shape, length, rows), count, arena, entries))
        return false;
    scatter(given, sources, length, cursors, entries);
    return true;
}

/* Row i of U diag(sigma) V^T, as a column, is conj(V) times the entries sigma_k U(i, k). */
static bool begin(const FittedCompletion *fit, const Matrix *entries, Arena *arena,
                  CompletedRows *rows) {
    const Factors *f = &fit->factors;
    *rows = (CompletedRows){.fit = fit, .entries = *entries, .offsets = fit->offsets};
    if (!matrix_create(factors_right(f), arena, &rows->basis))
        return false;
    for (Index k = 0; k < rows->basis.count; k++)
        entry_conjugate(shape_parts(f->shape), f->v, k, rows->basis.values, k);
    return true;
}

bool completed_rows_own(const FittedCompletion *fit, const Matrix *entries, Arena *arena,
                        CompletedRows *rows) {
    const Factors *f = &fit->factors;
    Index parts = shape_parts(f->shape), m = f->shape.rows;
    if (!begin(fit, entries, arena, rows) ||
        !matrix_create(shape_resized(f->shape, f->rank, m), arena, &rows->coefficients))
        return false;
    for (Index k = 0; k < f->rank; k++)
        for (Index i = 0; i < m; i++)
            scalar_put(parts, f->sigma[k] * scalar_at(parts, f->u, i + k * m),
                       rows->coefficients.values, k + i * f->rank);
    return true;
}

bool completed_rows_new(const FittedCompletion *fit, const Matrix *entries, double shrinkage,
                        double noise, Arena *arena, CompletedRows *rows) {
    const Factors *f = &fit->factors;
    double *ridge = arena_doubles(arena, f->rank);
    for (Index k = 0; ridge && k < f->rank; k++) {
        double penalty =
            isnan(noise) ? shrinkage : noise * noise * (double)f->shape.rows / f->sigma[k];
        ridge[k] = fmax(penalty, LEAST_PENALTY * f->sigma[0]) / f->sigma[k];
    }
    Matrix centred;
    return ridge && begin(fit, entries, arena, rows) &&
           offsets_fit_new_rows(&fit->offsets, f->shape.rows, entries, arena, &rows->offsets,
                                &centred) &&
           project_sampled(&rows->basis, ridge, &centred, arena, &rows->coefficients);
}

/* The estimates of row i, before any clipping. `block` holds those of ROWS_AT_A_TIME rows, and the
 * rows are asked for in order. */
static const double *estimate(const CompletedRows *rows, Index i, double *block) {
    Shape shape = rows->basis.shape;
    Index parts = shape_parts(shape),
          count = index_min(ROWS_AT_A_TIME, rows->entries.shape.cols - i);
    if (i % ROWS_AT_A_TIME == 0)
        blas_gemm(PLAIN, PLAIN, shape_resized(shape, shape.rows, count), shape.cols, 1,
                  rows->basis.values, rows->coefficients.values + i * shape.cols * parts, 0, block);
    double *row = block + i % ROWS_AT_A_TIME * shape_column(shape);
    for (Index j = 0; rows->offsets.rows && j < shape.rows; j++)
        scalar_put(parts, offsets_restore(&rows->offsets, i, j, scalar_at(parts, row, j)), row, j);
    return row;
}

bool completed_rows_fill(const CompletedRows *rows, Arena *arena, Matrix *filled) {
    const Matrix *entries = &rows->entries;
    Index n = entries->shape.rows, count = entries->shape.cols, parts = shape_parts(entries->shape);
    double *block = arena_doubles(arena, ROWS_AT_A_TIME * n * parts);
    if (!block || !matrix_create(shape_resized(entries->shape, count, n), arena, filled))
        return false;
    for (Index i = 0; i < count; i++) {
        const double *row = estimate(rows, i, block);
        for (Index j = 0; j < n; j++)
            entry_copy(parts, row, j, filled->values, i + j * count);
    }
    clip_entries(rows->fit->clip, filled);
    for (Index k = 0; k < entries->count; k++)
        entry_copy(parts, entries->values, k, filled->values,
                   entries->positions[k] / n + entries->positions[k] % n * count);
    return true;
}

static int by_score_descending(const void *a, const void *b) {
    const Ranked *x = a, *y = b;
    return x->score != y->score ? (x->score < y->score) - (x->score > y->score)
                                : (x->index > y->index) - (x->index < y->index);
}

/* Puts the best unobserved entries of row i at the front of `ranked`, in order. */
static Index rank_row(const Matrix *entries, Index i, const double *estimates, Index wanted,
                      Ranked *ranked) {
    Index n = entries->shape.rows, k = matrix_first_from(entries, i * n), count = 0;
    for (Index j = 0; j < n; j++)
        if (k < entries->count && entries->positions[k] == j + i * n)
            k++;
        else
            ranked[count++] = (Ranked){estimates[j], j};
    count = rank_highest(count, ranked, wanted);
    qsort(ranked, (size_t)count, sizeof *ranked, by_score_descending);
    return count;
}

bool completed_rows_top(const CompletedRows *rows, Index wanted, Arena *arena, TopEntries *top) {
    Index n = rows->entries.shape.rows, count = rows->entries.shape.cols, lines = 0;
    Index most = count * index_min(wanted, n);
    double *block = arena_doubles(arena, ROWS_AT_A_TIME * n), *values = arena_doubles(arena, most);
    Ranked *ranked = ARENA_NEW(arena, Ranked, n);
    *top = (TopEntries){ARENA_NEW(arena, Index, most), ARENA_NEW(arena, Index, most)};
    if (arena->exhausted)
        return false;
    for (Index i = 0; i < count; i++) {
        Index found = rank_row(&rows->entries, i, estimate(rows, i, block), wanted, ranked);
        for (Index k = 0; k < found; k++, lines++) {
            top->rows[lines] = i;
            top->columns[lines] = ranked[k].index;
            values[lines] = ranked[k].score;
        }
    }
    top->values = matrix_view((Shape){lines, 1}, values);
    clip_entries(rows->fit->clip, &top->values);
    return true;
}
