/* Fills new rows of a completion, and lists the best unobserved entries of each row. */
#include "fit/low_rank/rows.h"
#include "linalg/vector.h"
#include "problem/observed.h"
#include "problem/refit.h"
#include "problem/types/completion/completion.h"

typedef struct {
    const Application *application;
    FittedCompletion fit;
    Legend legend; /* of M */
} StoredCompletion;

static bool read_result(const Application *application, Arena *arena, StoredCompletion *c) {
    *c = (StoredCompletion){.application = application,
                            .fit.clip = {apply_figure(application, "clip.lower", -INFINITY),
                                         apply_figure(application, "clip.upper", INFINITY)}};
    if (!refit_read_for_apply(application, arena, &c->fit.factors, &c->legend))
        return false;
    Shape shape = c->fit.factors.shape;
    Shape per_row = shape_resized(shape, shape.rows, 1),
          per_column = shape_resized(shape, shape.cols, 1);
    Offsets *offsets = &c->fit.offsets;
    offsets->parts = shape_parts(shape);
    return apply_read_vector(application, "row_offsets", per_row, arena, &offsets->rows) &&
           apply_read_vector(application, "column_offsets", per_column, arena, &offsets->columns) &&
           apply_read_vector(application, "column_scales", (Shape){shape.cols, 1}, arena,
                             &offsets->scales) &&
           (!offsets->rows || offsets->columns ||
            apply_refuse_altered(application, "column_offsets", arena->error));
}

/* A list of entries may lack any column, and may have some that M lacks. A table has all of M's. */
static bool place_columns(const StoredCompletion *c, const Array *data, Arena *arena,
                          Index **places) {
    const Application *application = c->application;
    const char *path = application->data->path;
    const Labels *own = data->legend.columns, *names = c->legend.columns;
    Shape given = data->matrix.shape, shape = c->fit.factors.shape;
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
    Shape shape = c->fit.factors.shape;
    Array filled;
    Matrix z;
    bool ok = apply_read_output(c->application, "filled", &scratch, &filled) &&
              (shape_equal(filled.matrix.shape, shape) ||
               apply_refuse_altered(c->application, "filled", arena->error)) &&
              factors_expand(&c->fit.factors, &scratch, &z);
    double pairing = 0;
    for (Index k = 0; ok && k < z.count; k++) {
        Index j = k / shape.rows;
        Scalar entry = scalar_at(shape_parts(shape), z.values, k);
        Scalar residual = scalar_at(shape_parts(filled.matrix.shape), filled.matrix.values, k) -
                          offsets_restore(&c->fit.offsets, k % shape.rows, j, entry);
        pairing +=
            scalar_dot(2, residual, entry) / (c->fit.offsets.scales ? c->fit.offsets.scales[j] : 1);
    }
    *shrinkage = pairing / vector_abs_sum(c->fit.factors.rank, c->fit.factors.sigma);
    arena_free_scratch(&scratch, arena);
    return ok;
}

/* Sets the rows' labels in the legend. */
static bool read_new_rows(StoredCompletion *c, Arena *arena, CompletedRows *rows) {
    const Application *application = c->application;
    Shape shape = c->fit.factors.shape;
    Array data;
    Matrix observed, entries;
    application->data->duplicates = DUPLICATES_AGREE;
    if (!apply_read_with_gaps(application, shape, arena, &data) ||
        !entries_observed(&data.matrix, NULL, UNSTORED_IS_MISSING, arena, &observed))
        return false;
    /* The reader has applied any `transpose` already. */
    DataSelection ids = {.triplets = application->data->selection.triplets};
    if (ids.triplets.items && ids_are_transposed(&ids, data.legend, c->legend)) {
        if (!entries_transposed(&observed, NULL, observed.shape.cols, arena, &data.matrix))
            return false;
        observed = data.matrix;
        data.legend = legend_transposed(data.legend);
    }
    Index *places;
    double shrinkage, noise = apply_figure(application, "refit.noise", NAN);
    c->legend.rows = data.legend.rows;
    return place_columns(c, &data, arena, &places) &&
           entries_transposed(&observed, places, shape.cols, arena, &entries) &&
           find_shrinkage(c, arena, &shrinkage) &&
           completed_rows_new(&c->fit, &entries, shrinkage, noise, arena, rows);
}

static bool read_own_rows(const StoredCompletion *c, Arena *arena, CompletedRows *rows) {
    Shape shape = c->fit.factors.shape;
    Problem problem;
    Matrix entries;
    if (!c->application->load(c->application, arena, &problem))
        return false;
    const Completion *completion = problem.details->state;
    if (problem.details->type != &TYPE_COMPLETION || !shape_equal(completion->shape, shape))
        return fail_input(arena->error,
                          "%s is no longer the problem that %s solved; solve it again",
                          problem.origin, c->application->result.folder);
    return entries_transposed(completion->observed, NULL, shape.cols, arena, &entries) &&
           completed_rows_own(&c->fit, &entries, arena, rows);
}

static bool write_filled(const StoredCompletion *c, const CompletedRows *rows, Arena *arena) {
    Legend legend = {.rows = c->legend.rows, .columns = c->legend.columns};
    NamedMatrix answer = {"filled", .legend = &legend};
    return completed_rows_fill(rows, arena, &answer.matrix) &&
           c->application->write(c->application, &answer, arena);
}

static bool write_top(const StoredCompletion *c, const CompletedRows *rows, Arena *arena) {
    TopEntries top;
    if (c->fit.factors.shape.is_complex)
        return fail_input(arena->error, "--top: complex entries have no order");
    return completed_rows_top(rows, c->application->top, arena, &top) &&
           apply_write_list(c->application,
                            &(EntryList){top.values.count, top.rows, top.columns, top.values},
                            c->legend, arena);
}

static bool run(const Application *application, Arena *arena) {
    StoredCompletion c;
    CompletedRows rows;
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
