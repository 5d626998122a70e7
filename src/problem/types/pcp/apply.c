/* Splits new columns, frames or rows against the subspace of a result. */
#include "fit/low_rank/projection.h"
#include "linalg/blas.h"
#include "linalg/entry.h"
#include "linalg/scalar.h"
#include "linalg/vector.h"
#include "problem/data.h"
#include "problem/refit.h"
#include "problem/types/pcp/pcp.h"

#include <string.h>

/* So many frames share one pass over U. */
enum { FRAMES_AT_A_TIME = 8 };

/* Of exact data, a residual is the error of the stored subspace if it is within so many times the
 * median one, and this share of a typical entry. */
static const double ERROR_MEDIANS = 20, ERROR_SHARE = 1e-3;

typedef struct {
    const Application *application;
    Factors factors; /* of the refit if there is one */
    Legend legend;   /* of D */
    ColumnUnits units;
    double lambda, noise; /* the second is 0 without a refit */
    bool wants_s;
    RobustProjection projection;
} Splitter;

static bool read_result(const Application *application, Arena *arena, Splitter *s) {
    const char *print = application->print ? application->print : "L";
    *s = (Splitter){.application = application, .wants_s = strcmp(print, "S") == 0};
    if (!s->wants_s && strcmp(print, "L") != 0)
        return fail_input(arena->error, "--print: '%s' is neither L nor S", print);
    if (!refit_read_for_apply(application, arena, &s->factors, &s->legend))
        return false;
    Shape shape = s->factors.shape;
    s->noise = apply_figure(application, "refit.noise", 0);
    s->lambda =
        apply_figure(application, "lambda", 1 / sqrt((double)index_max(shape.rows, shape.cols)));
    return apply_read_vector(application, "column_offsets", shape_resized(shape, shape.cols, 1),
                             arena, &s->units.offsets) &&
           apply_read_vector(application, "column_scales", (Shape){shape.cols, 1}, arena,
                             &s->units.scales);
}

/* For columns against U. */
static bool prepare(Splitter *s, Arena *arena) {
    const Factors *f = &s->factors;
    double *ridge = arena_doubles(arena, f->rank);
    for (Index k = 0; ridge && k < f->rank; k++)
        ridge[k] = 1 / (s->lambda * f->sigma[k]);
    double threshold = s->lambda * apply_figure(s->application, "shrinkage", 0);
    RobustLoss loss = {.basis = matrix_view(factors_left(f), f->u),
                       .ridge = ridge,
                       .smooth = s->noise > 0 ? s->noise : threshold,
                       .cut = OUTLIER_LEVELS * s->noise,
                       .size = vector_norm(f->rank, f->sigma) / sqrt((double)f->shape.cols)};
    return ridge && robust_projection_create(loss, arena, &s->projection);
}

/* Turns a column of L into one of S: a refit's outliers, or what the convex problem would give. */
static void take_sparse_part(const RobustLoss *loss, double median, const double *data, double *l) {
    Shape shape = loss->basis.shape;
    Index parts = shape_parts(shape);
    double error =
        fmin(ERROR_MEDIANS * median, ERROR_SHARE * loss->size / sqrt((double)shape.rows));
    double cut = fmax(error, fmax(loss->cut, loss->smooth)),
           shrinkage = loss->cut > 0 ? 0 : loss->smooth;
    for (Index i = 0; i < shape.rows; i++) {
        Scalar residual = scalar_at(parts, data, i) - scalar_at(parts, l, i);
        double size = scalar_modulus(parts, residual);
        scalar_put(parts, size > cut ? residual - shrinkage / size * residual : 0, l, i);
    }
}

/* `latest` is NULL, or holds the coefficients of the frame before, from which each frame starts. */
static bool split(const Splitter *s, const Matrix *data, double *latest, Arena *scratch,
                  double *answer) {
    const RobustLoss *loss = &s->projection.loss;
    Index count = data->shape.cols, height = shape_column(data->shape);
    Index rank = s->factors.rank, length = rank * shape_parts(data->shape);
    double *coefficients = arena_doubles(scratch, length * count);
    double *medians = arena_doubles(scratch, count);
    if (scratch->exhausted)
        return false;
    for (Index j = 0; j < count; j++) {
        double *own = coefficients + j * length;
        medians[j] =
            robust_project(&s->projection, data->values + j * height, latest ? latest : own);
        if (latest)
            vector_copy(length, latest, own);
    }
    blas_gemm(PLAIN, PLAIN, data->shape, rank, 1, loss->basis.values, coefficients, 0, answer);
    for (Index j = 0; s->wants_s && j < count; j++)
        take_sparse_part(loss, medians[j], data->values + j * height, answer + j * height);
    return true;
}

static void restore_units(const Splitter *s, ColumnUnits units, Matrix *answer) {
    if (units.scales)
        column_units_restore((ColumnUnits){s->wants_s ? NULL : units.offsets, units.scales},
                             answer);
}

/* If the result is standardised, each new column is too, by its own median and spread. */
static bool split_columns(const Splitter *s, Matrix *data, double *latest, Error *error,
                          Matrix *answer) {
    Arena scratch = arena_create(error);
    ColumnUnits units = {0};
    bool ok = !s->units.scales || column_units_find(data, &scratch, &units);
    if (ok && units.scales)
        column_units_remove(units, data);
    if ((ok = ok && split(s, data, latest, &scratch, answer->values)))
        restore_units(s, units, answer);
    arena_free(&scratch);
    return ok;
}

static bool split_rows(Splitter *s, Matrix *data, Arena *arena, Matrix *answer) {
    Matrix columns;
    s->factors = factors_transposed(s->factors);
    if (s->units.scales)
        column_units_remove(s->units, data);
    Shape shape = shape_resized(data->shape, data->shape.cols, data->shape.rows);
    if (!matrix_create(shape, arena, &columns) || !prepare(s, arena))
        return false;
    transpose(data->shape, data->values, columns.values);
    if (!split(s, &columns, NULL, arena, data->values))
        return false;
    transpose(shape, data->values, answer->values);
    restore_units(s, s->units, answer);
    return true;
}

/* Puts the data's rows or columns in the order of D's. Where it fits both ways it is new columns,
 * unless its columns have the names of D's. */
static bool orient(const Splitter *s, Arena *arena, Array *data, bool *are_rows) {
    Shape given = data->matrix.shape, shape = s->factors.shape;
    const Labels *names = s->legend.columns, *own = data->legend.columns;
    Index *places = ARENA_NEW(arena, Index, index_max(shape.rows, shape.cols)), absent = 0;
    if (!places || (names && own && !apply_locate(names, own, arena, places, &absent)))
        return false;
    bool by_name = names && own;
    *are_rows = given.rows != shape.rows || (by_name && absent == NONE);
    if (*are_rows && !by_name && given.cols != shape.cols)
        return fail_input(arena->error,
                          "%s is " PRI_SHAPE ", but D was " PRI_SHAPE
                          "; give new columns of %" PRI_INDEX
                          " entries, or new rows of %" PRI_INDEX,
                          s->application->data->path, SHAPE_SIDES(given), SHAPE_SIDES(shape),
                          shape.rows, shape.cols);
    if (!*are_rows) {
        names = s->legend.rows;
        own = data->legend.rows;
    }
    if (!names || !own)
        return true;
    if (!apply_locate(names, own, arena, places, &absent))
        return false;
    if (absent != NONE)
        return apply_refuse_absent(s->application, *are_rows ? "column" : "row", names, absent,
                                   arena->error);
    Matrix from = data->matrix, *to = &data->matrix;
    if (!matrix_create(*are_rows ? shape_resized(given, given.rows, shape.cols) : given, arena, to))
        return false;
    for (Index j = 0; j < to->shape.cols; j++)
        for (Index i = 0; i < given.rows; i++)
            entry_copy(shape_parts(given), from.values,
                       *are_rows ? i + places[j] * given.rows : places[i] + j * given.rows,
                       to->values, i + j * given.rows);
    *(*are_rows ? &data->legend.columns : &data->legend.rows) = names;
    return true;
}

static bool write_answer(const Splitter *s, Matrix answer, Legend own, Arena *arena) {
    Legend legend = legend_fitted(own, answer.shape);
    return s->application->write(s->application,
                                 &(NamedMatrix){s->wants_s ? "S" : "L", answer, &legend}, arena);
}

static bool split_array(Splitter *s, Arena *arena) {
    Array data;
    Matrix answer;
    bool are_rows;
    if (!apply_read_with_gaps(s->application, s->factors.shape, arena, &data) ||
        !matrix_make_dense(&data.matrix, arena) || !orient(s, arena, &data, &are_rows) ||
        !matrix_create(data.matrix.shape, arena, &answer))
        return false;
    Legend stored = s->legend;
    *(are_rows ? &stored.rows : &stored.columns) = NULL;
    return (are_rows ? split_rows(s, &data.matrix, arena, &answer)
                     : prepare(s, arena) &&
                           split_columns(s, &data.matrix, NULL, arena->error, &answer)) &&
           write_answer(s, answer, legend_merged(data.legend, stored), arena);
}

/* Reads up to FRAMES_AT_A_TIME frames, and sets the batch's shape to those that there were. */
static bool read_frames(FrameReader *reader, Matrix *batch, bool *ended) {
    Index height = batch->shape.rows, count = 0;
    for (; count < FRAMES_AT_A_TIME; count++) {
        if (!frames_next(reader, batch->values + count * height, ended))
            return false;
        if (*ended)
            break;
    }
    *batch = matrix_view((Shape){height, count}, batch->values);
    return true;
}

/* Frames go to `writer` as they are done. Without one they are all kept, for a file of numbers. */
static bool split_frames(const Splitter *s, FrameReader *reader, FrameWriter *writer, Arena *arena,
                         Matrix *kept) {
    Index height = s->factors.shape.rows;
    Buffer answers = {0};
    Matrix batch;
    double *latest = arena_doubles(arena, s->factors.rank);
    if (!latest || !matrix_create((Shape){height, FRAMES_AT_A_TIME}, arena, &batch))
        return false;
    Index count = 0;
    for (bool ended = false; !ended;) {
        if (!buffer_reserve(&answers, (count + FRAMES_AT_A_TIME) * height, arena) ||
            !read_frames(reader, &batch, &ended))
            return false;
        Matrix answer = matrix_view(batch.shape, answers.values + count * height);
        if (!split_columns(s, &batch, latest, arena->error, &answer))
            return false;
        for (Index j = 0; writer && j < batch.shape.cols; j++)
            if (!frames_put(writer, answer.values + j * height))
                return false;
        count += writer ? 0 : batch.shape.cols;
    }
    *kept = matrix_view((Shape){height, count}, answers.values);
    return true;
}

static bool split_video(Splitter *s, Arena *arena) {
    const Application *application = s->application;
    Legend legend;
    FrameReader *reader = frames_open(application->data, arena, application->warnings, &legend);
    if (!reader)
        return false;
    if (!shape_equal(legend.frame, s->legend.frame) ||
        legend_frame_length(legend) != s->factors.shape.rows)
        return fail_input(arena->error,
                          "%s has frames of " PRI_SHAPE " in %s, but D had " PRI_SHAPE
                          " in %s; give frames like those",
                          application->data->path, SHAPE_SIDES(legend.frame),
                          legend.color ? "colour" : "grey", SHAPE_SIDES(s->legend.frame),
                          s->legend.color ? "colour" : "grey");
    const char *path = application->video;
    FrameWriter *writer = path ? frames_create(path, legend, application->shading, arena) : NULL;
    Matrix kept;
    return (writer || !path) && prepare(s, arena) &&
           split_frames(s, reader, writer, arena, &kept) &&
           (writer ? frames_finish(writer, application->warnings)
                   : write_answer(s, kept, legend, arena));
}

static bool run(const Application *application, Arena *arena) {
    Splitter s;
    if (!read_result(application, arena, &s))
        return false;
    Selection *selection = &application->data->selection;
    bool is_video = frames_can_stream(application->data);
    if (selection->color == ANSWER_UNSAID && (is_video || s.legend.color))
        selection->color = s.legend.color ? ANSWER_YES : ANSWER_NO;
    return is_video && s.legend.frame.rows > 0 && !s.factors.shape.is_complex
               ? split_video(&s, arena)
               : split_array(&s, arena);
}

const Applier PCP_APPLIER = {.takes = APPLY_DATA | APPLY_PRINT,
                             .needs = APPLY_DATA,
                             .usage = "NEW_COLUMNS [--print S]",
                             .run = run};
