/* Fills new rows of a completion, and lists the best unobserved entries of each row. Rows are held
 * as columns here, conjugated, so that the entries of one lie together. */
#include "fit/low_rank/projection.h"
#include "linalg/blas.h"
#include "linalg/entry.h"
#include "linalg/vector.h"
#include "problem/observed.h"
#include "problem/refit.h"
#include "problem/types/completion/completion.h"

#include <stdlib.h>

enum { ROWS_AT_A_TIME = 64 };

/* Even an exact fit gets this penalty, as a share of its largest singular value, so that a row
 * with fewer entries than the rank has the answer of least nuclear norm. */
static const double LEAST_PENALTY = 1e-10;

typedef struct {
    const Application *application;
    Factors factors; /* of the refit if there is one */
    Legend legend;   /* of M */
    Offsets offsets;
    Clip clip;
} StoredCompletion;

/* The rows to fill or to list. */
typedef struct {
    const Labels *labels;
    Matrix entries;      /* sparse, in the user's units */
    Matrix coefficients; /* of V */
    Offsets offsets;
} RowSet;

static bool read_result(const Application *application, Arena *arena, StoredCompletion *c) {
    *c = (StoredCompletion){.application = application,
                            .clip = {apply_figure(application, "clip.lower", -INFINITY),
                                     apply_figure(application, "clip.upper", INFINITY)}};
    if (!refit_read_for_apply(application, arena, &c->factors, &c->legend))
        return false;
    Shape shape = c->factors.shape;
    Offsets *offsets = &c->offsets;
    offsets->parts = shape_parts(shape);
    if (!apply_read_vector(application, "row_offsets", shape_resized(shape, shape.rows, 1), arena,
                           &offsets->rows) ||
        !apply_read_vector(application, "column_offsets", shape_resized(shape, shape.cols, 1),
                           arena, &offsets->columns) ||
        !apply_read_vector(application, "column_scales", (Shape){shape.cols, 1}, arena,
                           &offsets->scales))
        return false;
    offsets->rows = offsets->columns ? offsets->rows : NULL;
    return true;
}

static int by_score_descending(const void *a, const void *b) {
    const Ranked *x = a, *y = b;
    return x->score != y->score ? (x->score < y->score) - (x->score > y->score)
                                : (x->index > y->index) - (x->index < y->index);
}

/* The transpose of a sparse matrix, with column j moved to row places[j], or dropped for NONE.
 * NULL places keep the order. */
static bool transpose_entries(const Matrix *given, const Index *places, Index length, Arena *arena,
                              Matrix *entries) {
    Index rows = given->shape.rows, count = 0, *starts = ARENA_NEW(arena, Index, rows + 1);
    Index *sources = ARENA_NEW(arena, Index, length);
    if (arena->exhausted)
        return false;
    for (Index to = 0; to < length; to++)
        sources[to] = places ? NONE : to;
    for (Index j = 0; places && j < given->shape.cols; j++)
        if (places[j] != NONE)
            sources[places[j]] = j;
    /* The first pass counts each row's entries. */
    for (int pass = 0; pass < 2; pass++) {
        for (Index to = 0; to < length; to++) {
            Index top = sources[to] * rows, end = matrix_first_from(given, top + rows);
            for (Index k = matrix_first_from(given, top); k < end; k++) {
                Index i = given->positions[k] - top, at = starts[i + 1]++;
                if (pass == 1) {
                    entries->positions[at] = to + i * length;
                    entry_conjugate(shape_parts(given->shape), given->values, k, entries->values,
                                    at);
                }
            }
        }
        for (Index i = 1; pass == 0 && i <= rows; i++) {
            count += starts[i];
            starts[i] = count - starts[i];
        }
        if (pass == 0 &&
            !matrix_create_sparse(shape_resized(given->shape, length, rows), count, arena, entries))
            return false;
    }
    return true;
}

/* A list of entries may lack any column, and may have some that M lacks. A table has all of M's. */
static bool place_columns(const StoredCompletion *c, const Array *data, Arena *arena,
                          Index **places) {
    const Application *application = c->application;
    const char *path = application->data->path;
    const Labels *own = data->legend.columns, *names = c->legend.columns;
    Shape given = data->matrix.shape, shape = c->factors.shape;
    bool is_list = application->data->selection.triplets.items;
    *places = NULL;
    if (!own || !(names || is_list))
        return given.cols == shape.cols ||
               fail_input(arena->error,
                          "%s is " PRI_SHAPE ", but M was " PRI_SHAPE "; give rows of %" PRI_INDEX
                          " entries, or if it is a list of entries, write {\"file\": ..., "
                          "\"triplets\": true}",
                          path, SHAPE_SIDES(given), SHAPE_SIDES(shape), shape.cols);
    Index absent = NONE, strangers = 0, first = NONE;
    if (!(*places = ARENA_NEW(arena, Index, index_max(given.cols, shape.cols))) ||
        (!is_list && !apply_locate(names, own, arena, *places, &absent)))
        return false;
    if (absent != NONE)
        return apply_refuse_absent(application, "column", names, absent, arena->error);
    if (names ? !apply_locate(own, names, arena, *places, &absent)
              : !labels_locate(own, NULL, shape.cols, arena, *places))
        return false;
    for (Index j = 0; j < given.cols; j++)
        if ((*places)[j] == NONE && strangers++ == 0)
            first = j;
    if (strangers == given.cols)
        return fail_input(arena->error, "%s: M has no column '%.40s', nor any other of these", path,
                          own->names[first]);
    return strangers == 0 || warnings_add(application->warnings,
                                          "%s: M lacks %" PRI_INDEX
                                          " of its columns, first '%.40s'; they are ignored",
                                          path, strangers, own->names[first]);
}

/* A summary of an earlier release has no `shrinkage`, which is <filled - X, Z> / |Z|_*. */
static bool find_shrinkage(const StoredCompletion *c, Arena *arena, double *shrinkage) {
    *shrinkage = apply_figure(c->application, "shrinkage", NAN);
    if (!isnan(*shrinkage))
        return true;
    Arena scratch = arena_create(arena->error);
    Shape shape = c->factors.shape;
    Array filled;
    Matrix z;
    bool ok = apply_read_output(c->application, "filled", &scratch, &filled) &&
              (shape_equal(filled.matrix.shape, shape) ||
               apply_refuse_altered(c->application, "filled", arena->error)) &&
              factors_expand(&c->factors, &scratch, &z);
    double pairing = 0;
    for (Index k = 0; ok && k < z.count; k++) {
        Index j = k / shape.rows;
        Scalar entry = scalar_at(shape_parts(shape), z.values, k);
        Scalar residual = scalar_at(shape_parts(filled.matrix.shape), filled.matrix.values, k) -
                          offsets_restore(&c->offsets, k % shape.rows, j, entry);
        pairing += scalar_dot(2, residual, entry) / (c->offsets.scales ? c->offsets.scales[j] : 1);
    }
    *shrinkage = pairing / vector_abs_sum(c->factors.rank, c->factors.sigma);
    arena_free_scratch(&scratch, arena);
    return ok;
}

/* Under a refit, the ridge says only that a new row is like the others, beside the noise. */
static bool fit_rows(const StoredCompletion *c, Arena *arena, RowSet *rows) {
    const Factors *f = &c->factors;
    double *ridge = arena_doubles(arena, f->rank), shrinkage;
    double noise = apply_figure(c->application, "refit.noise", NAN);
    Matrix centred;
    if (!ridge || !find_shrinkage(c, arena, &shrinkage))
        return false;
    for (Index k = 0; k < f->rank; k++) {
        double penalty =
            isnan(noise) ? shrinkage : noise * noise * (double)f->shape.rows / f->sigma[k];
        ridge[k] = fmax(penalty, LEAST_PENALTY * f->sigma[0]) / f->sigma[k];
    }
    Matrix basis = matrix_view(factors_right(f), f->v);
    return offsets_fit_new_rows(&c->offsets, f->shape.rows, &rows->entries, arena, &rows->offsets,
                                &centred) &&
           project_sampled(&basis, ridge, &centred, arena, &rows->coefficients);
}

static bool read_new_rows(const StoredCompletion *c, Arena *arena, RowSet *rows) {
    const Application *application = c->application;
    DataSource *source = application->data;
    Array data;
    source->duplicates = DUPLICATES_AGREE;
    if (!apply_read_with_gaps(application, c->factors.shape, arena, &data))
        return false;
    Matrix observed;
    if (!entries_observed(&data.matrix, NULL, UNSTORED_IS_MISSING, arena, &observed))
        return false;
    /* Ids named as M's columns and rows, in that order. */
    Selection unturned = {.triplets = source->selection.triplets};
    if (unturned.triplets.items && ids_are_transposed(&unturned, data.legend, c->legend)) {
        if (!transpose_entries(&observed, NULL, observed.shape.cols, arena, &data.matrix))
            return false;
        observed = data.matrix;
        for (Index k = 0; observed.shape.is_complex && k < observed.count; k++)
            observed.values[2 * k + 1] *= -1;
        data.legend = legend_transposed(data.legend);
    }
    Index *places;
    rows->labels = data.legend.rows;
    return place_columns(c, &data, arena, &places) &&
           transpose_entries(&observed, places, c->factors.shape.cols, arena, &rows->entries) &&
           fit_rows(c, arena, rows);
}

static bool read_own_rows(const StoredCompletion *c, Arena *arena, RowSet *rows) {
    const Factors *f = &c->factors;
    Problem problem;
    if (!c->application->load(c->application, arena, &problem))
        return false;
    const Completion *completion = problem.details->state;
    if (problem.details->type != &TYPE_COMPLETION || !shape_equal(completion->shape, f->shape))
        return fail_input(arena->error,
                          "%s is no longer the problem that %s solved; solve it again",
                          problem.origin, c->application->result.folder);
    *rows = (RowSet){.labels = c->legend.rows, .offsets = c->offsets};
    if (!matrix_create(shape_resized(f->shape, f->rank, f->shape.rows), arena, &rows->coefficients))
        return false;
    scale_columns(factors_left(f), f->u, f->sigma, f->u);
    transpose(factors_left(f), f->u, rows->coefficients.values);
    return transpose_entries(completion->observed, NULL, f->shape.cols, arena, &rows->entries);
}

/* The estimates of so many rows from `first` on, before any clipping. */
static void estimate(const StoredCompletion *c, const RowSet *rows, Index first, Index count,
                     double *out) {
    const Factors *f = &c->factors;
    Index n = f->shape.cols, parts = shape_parts(f->shape);
    blas_gemm(PLAIN, PLAIN, shape_resized(f->shape, n, count), f->rank, 1, f->v,
              rows->coefficients.values + first * f->rank * parts, 0, out);
    for (Index i = 0; rows->offsets.rows && i < count; i++)
        for (Index j = 0; j < n; j++) {
            Scalar z = conj(scalar_at(parts, out, j + i * n));
            scalar_put(parts, conj(offsets_restore(&rows->offsets, first + i, j, z)), out,
                       j + i * n);
        }
}

static bool write_filled(const StoredCompletion *c, const RowSet *rows, Arena *arena) {
    const Matrix *entries = &rows->entries;
    Shape shape = entries->shape;
    Matrix columns, filled;
    if (!matrix_create(shape, arena, &columns) ||
        !matrix_create(shape_resized(shape, shape.cols, shape.rows), arena, &filled))
        return false;
    estimate(c, rows, 0, shape.cols, columns.values);
    clip_entries(c->clip, &columns);
    for (Index k = 0; k < entries->count; k++)
        entry_copy(shape_parts(shape), entries->values, k, columns.values, entries->positions[k]);
    transpose(shape, columns.values, filled.values);
    Legend legend = {.rows = rows->labels, .columns = c->legend.columns};
    return c->application->write(c->application, &(NamedMatrix){"filled", filled, &legend}, arena);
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

static bool write_top(const StoredCompletion *c, const RowSet *rows, Arena *arena) {
    Index n = rows->entries.shape.rows, count = rows->entries.shape.cols, lines = 0;
    Index wanted = index_min(c->application->top, n);
    if (c->factors.shape.is_complex)
        return fail_input(arena->error, "--top: complex entries have no order");
    double *estimates = arena_doubles(arena, n * ROWS_AT_A_TIME);
    double *values = arena_doubles(arena, count * wanted);
    Index *of_row = ARENA_NEW(arena, Index, count * wanted);
    Index *of_column = ARENA_NEW(arena, Index, count * wanted);
    Ranked *ranked = ARENA_NEW(arena, Ranked, n);
    if (arena->exhausted)
        return false;
    for (Index i = 0; i < count; i++) {
        if (i % ROWS_AT_A_TIME == 0)
            estimate(c, rows, i, index_min(ROWS_AT_A_TIME, count - i), estimates);
        Index found =
            rank_row(&rows->entries, i, estimates + i % ROWS_AT_A_TIME * n, wanted, ranked);
        for (Index k = 0; k < found; k++, lines++) {
            of_row[lines] = i;
            of_column[lines] = ranked[k].index;
            values[lines] = ranked[k].score;
        }
    }
    EntryList list = {lines, of_row, of_column, matrix_view((Shape){lines, 1}, values)};
    clip_entries(c->clip, &list.values);
    return apply_write_list(c->application, &list,
                            (Legend){.rows = rows->labels, .columns = c->legend.columns}, arena);
}

static bool run(const Application *application, Arena *arena) {
    StoredCompletion c;
    RowSet rows;
    if (!application->data && application->top == 0)
        return fail_input(arena->error,
                          "a result of completion needs new rows as DATA, or --top N for M's own");
    return read_result(application, arena, &c) &&
           (application->data ? read_new_rows(&c, arena, &rows)
                              : read_own_rows(&c, arena, &rows)) &&
           (application->top > 0 ? write_top(&c, &rows, arena) : write_filled(&c, &rows, arena));
}

const Applier COMPLETION_APPLIER = {
    .takes = APPLY_DATA | APPLY_TOP, .usage = "[NEW_ROWS] [--top N]", .run = run};
