/* Splits new columns, frames or rows against the subspace of a result. */
#include "base/buffer.h"
#include "fit/low_rank/split.h"
#include "linalg/blas.h"
#include "linalg/entry.h"
#include "ops/shape.h"
#include "problem/refit.h"
#include "problem/types/pcp/pcp.h"

#include <string.h>

/* So many frames share one pass over U. */
enum { FRAMES_AT_A_TIME = 8 };

typedef struct {
    const Application *application;
    FittedPcp fit;
    Legend legend; /* of D */
    PcpPart part;
} StoredPcp;

static bool read_result(const Application *application, Arena *arena, StoredPcp *s) {
    const char *print = application->print ? application->print : "L";
    *s = (StoredPcp){application, .part = strcmp(print, "S") == 0 ? PART_SPARSE : PART_LOW_RANK};
    if (s->part != PART_SPARSE && strcmp(print, "L") != 0)
        return fail_input(arena->error, "--print: '%s' is neither L nor S", print);
    FittedPcp *fit = &s->fit;
    if (!refit_read_for_apply(application, arena, &fit->factors, &s->legend))
        return false;
    Shape shape = fit->factors.shape, per_column = shape_resized(shape, shape.cols, 1);
    fit->noise = apply_figure(application, "refit.noise", 0);
    fit->shrinkage = apply_figure(application, "shrinkage", 0);
    fit->lambda = apply_figure(application, "lambda", pcp_default_lambda(shape));
    return apply_read_vector(application, "column_offsets", per_column, arena,
                             &fit->units.offsets) &&
           apply_read_vector(application, "column_scales", (Shape){shape.cols, 1}, arena,
                             &fit->units.scales) &&
           (!fit->units.scales || fit->units.offsets ||
            apply_refuse_altered(application, "column_offsets", arena->error));
}

/* Data that fits both ways is new columns, unless its columns have the names of D's. */
static bool find_direction(const StoredPcp *s, const Array *data, Arena *arena, bool *are_rows) {
    Shape given = data->matrix.shape, shape = s->fit.factors.shape;
    const Labels *names = s->legend.columns, *own = data->legend.columns;
    Index *places = ARENA_NEW(arena, Index, shape.cols), absent = 0;
    bool by_name = names && own;
    if (!places || (by_name && !apply_locate(names, own, arena, places, &absent)))
        return false;
    *are_rows = given.rows != shape.rows || absent == NONE;
    return !*are_rows || by_name || given.cols == shape.cols ||
           fail_input(arena->error,
                      "%s is " PRI_SHAPE ", but D was " PRI_SHAPE
                      "; give new columns of %" PRI_INDEX " entries, or new rows of %" PRI_INDEX,
                      s->application->data->path, SHAPE_SIDES(given), SHAPE_SIDES(shape),
                      shape.rows, shape.cols);
}

/* Where both have names, takes the entries of each new row or column in the order of D's. */
static bool match_names(const StoredPcp *s, bool are_rows, Arena *arena, Array *data) {
    const Labels *names = are_rows ? s->legend.columns : s->legend.rows;
    const Labels **own = are_rows ? &data->legend.columns : &data->legend.rows;
    if (!names || !*own)
        return true;
    Index *places = ARENA_NEW(arena, Index, names->count), absent;
    if (!places || !apply_locate(names, *own, arena, places, &absent))
        return false;
    if (absent != NONE)
        return apply_refuse_absent(s->application, are_rows ? "column" : "row", names, absent,
                                   arena->error);
    Matrix given = data->matrix;
    Index rows = given.shape.rows, cols = are_rows ? names->count : given.shape.cols;
    if (!matrix_create(shape_resized(given.shape, rows, cols), arena, &data->matrix))
        return false;
    for (Index j = 0; j < cols; j++)
        for (Index i = 0; i < rows; i++)
            entry_copy(shape_parts(given.shape), given.values,
                       are_rows ? i + places[j] * rows : places[i] + j * rows, data->matrix.values,
                       i + j * rows);
    *own = names;
    return true;
}

static bool write_answer(const StoredPcp *s, Matrix answer, Legend own, Arena *arena) {
    Legend legend = legend_fitted(own, answer.shape);
    NamedMatrix named = {s->part == PART_SPARSE ? "S" : "L", answer, &legend};
    return s->application->write(s->application, &named, arena);
}

static bool split_array(const StoredPcp *s, Arena *arena) {
    Array data;
    Matrix answer;
    ColumnSplitter splitter;
    bool are_rows;
    if (!apply_read_with_gaps(s->application, s->fit.factors.shape, arena, &data) ||
        !find_direction(s, &data, arena, &are_rows) || !matrix_make_dense(&data.matrix, arena) ||
        !match_names(s, are_rows, arena, &data) ||
        !matrix_create(data.matrix.shape, arena, &answer))
        return false;
    Legend inherited = s->legend;
    *(are_rows ? &inherited.rows : &inherited.columns) = NULL;
    bool done = are_rows ? split_rows(&s->fit, s->part, &data.matrix, arena, &answer)
                         : column_splitter_create(&s->fit, s->part, false, arena, &splitter) &&
                               split_columns(&splitter, &data.matrix, arena->error, &answer);
    return done && write_answer(s, answer, legend_merged(data.legend, inherited), arena);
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
static bool split_frames(const StoredPcp *s, FrameReader *reader, FrameWriter *writer, Arena *arena,
                         Matrix *kept) {
    Index height = s->fit.factors.shape.rows;
    Buffer answers = {0};
    Matrix batch;
    ColumnSplitter splitter;
    if (!column_splitter_create(&s->fit, s->part, true, arena, &splitter) ||
        !matrix_create((Shape){height, FRAMES_AT_A_TIME}, arena, &batch))
        return false;
    Index count = 0;
    for (bool ended = false; !ended;) {
        if (!buffer_reserve(&answers, (count + FRAMES_AT_A_TIME) * height, arena) ||
            !read_frames(reader, &batch, &ended))
            return false;
        Matrix answer = matrix_view(batch.shape, answers.values + count * height);
        if (!split_columns(&splitter, &batch, arena->error, &answer))
            return false;
        for (Index j = 0; writer && j < batch.shape.cols; j++)
            if (!frames_put(writer, answer.values + j * height))
                return false;
        count += writer ? 0 : batch.shape.cols;
    }
    *kept = matrix_view((Shape){height, count}, answers.values);
    return true;
}

static bool split_video(const StoredPcp *s, Arena *arena) {
    const Application *application = s->application;
    Legend legend;
    FrameReader *reader = frames_open(application->data, arena, application->warnings, &legend);
    if (!reader)
        return false;
    if (!shape_equal(legend.frame, s->legend.frame) ||
        legend_frame_length(legend) != s->fit.factors.shape.rows)
        return fail_input(arena->error,
                          "%s has frames of " PRI_SHAPE " in %s, but D had " PRI_SHAPE
                          " in %s; give frames like those",
                          application->data->path, SHAPE_SIDES(legend.frame),
                          legend.color ? "colour" : "grey", SHAPE_SIDES(s->legend.frame),
                          s->legend.color ? "colour" : "grey");
    const char *path = application->video;
    FrameWriter *writer = path ? frames_create(path, legend, application->shading, arena) : NULL;
    Matrix kept;
    blas_set_threads(1); /* the other cores are for ffmpeg */
    return (writer || !path) && split_frames(s, reader, writer, arena, &kept) &&
           (writer ? frames_finish(writer, application->warnings)
                   : write_answer(s, kept, legend, arena));
}

static bool run(const Application *application, Arena *arena) {
    StoredPcp s;
    if (!read_result(application, arena, &s))
        return false;
    DataSelection *selection = &application->data->selection;
    bool is_video = frames_can_stream(application->data);
    if (selection->color == ANSWER_UNSAID && (is_video || s.legend.color))
        selection->color = s.legend.color ? ANSWER_YES : ANSWER_NO;
    return is_video && s.legend.frame.rows > 0 && !s.fit.factors.shape.is_complex
               ? split_video(&s, arena)
               : split_array(&s, arena);
}

const Applier PCP_APPLIER = {.takes = APPLY_DATA | APPLY_PRINT,
                             .needs = APPLY_DATA,
                             .usage = "NEW_COLUMNS [--print S]",
                             .run = run};
