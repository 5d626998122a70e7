/* `falc apply` on a model: its impulse response, or its outputs for new inputs. */
#include "linalg/blas.h"
#include "linalg/entry.h"
#include "linalg/vector.h"
#include "problem/types/system/hankel.h"
#include "problem/types/system/sysid.h"

#include <math.h>
#include <string.h>

static bool warn_if_diverged(const Matrix *answer, Warnings *warnings) {
    return isfinite(vector_abs_sum(matrix_doubles(answer), answer->values)) ||
           warnings_add(warnings, "the model is unstable, and its response is NaN from where it "
                                  "passes 1e100");
}

static bool respond(const Application *application, Arena *arena) {
    StateSpace system;
    Legend stored;
    Matrix answer;
    if (!system_read(application, false, arena, &system, &stored))
        return false;
    Shape block = state_space_block(&system);
    Index entries = shape_size(block), steps = application->steps;
    if (!matrix_create(shape_resized(block, steps, entries), arena, &answer))
        return false;
    double *samples = arena_doubles(arena, matrix_doubles(&answer));
    if (!samples || !state_space_simulate(&system, NULL, steps, arena, samples))
        return false;
    for (Index k = 0; k < answer.count; k++)
        entry_copy(shape_parts(block), samples, k, answer.values,
                   k / entries + k % entries * steps);
    Legend legend = {.columns = entries > 1 ? stored.rows : stored.columns};
    legend = legend_fitted(legend, answer.shape);
    return warn_if_diverged(&answer, application->warnings) &&
           application->write(application, &(NamedMatrix){"simulated", answer, &legend}, arena);
}

const Applier HANKEL_APPLIER = {APPLY_STEPS, APPLY_STEPS, "--steps N", respond};

static Index find_label(const Labels *labels, const char *name) {
    for (Index k = 0; labels && k < labels->count; k++)
        if (strcmp(labels->names[k], name) == 0)
            return k;
    return NONE;
}

/* The inputs are found by name where both sides have names, and else taken in order. */
static bool pick_inputs(const Array *data, const Labels *names, Index count, Arena *arena,
                        Matrix *u) {
    Shape shape = data->matrix.shape;
    bool by_name = names && data->legend.columns;
    if (!by_name && count == 1 && is_row_or_column(shape))
        shape = shape_resized(shape, shape_size(shape), 1);
    if (shape.is_complex || shape.rows == 0 || (!by_name && shape.cols != count))
        return fail_input(arena->error,
                          "is " PRI_SHAPE "%s, but the model takes real inputs of n x %" PRI_INDEX
                          ", with a row a sample",
                          SHAPE_SIDES(shape), shape.is_complex ? " and complex" : "", count);
    if (!matrix_create((Shape){shape.rows, count}, arena, u))
        return false;
    for (Index j = 0; j < count; j++) {
        Index column = by_name ? find_label(data->legend.columns, names->names[j]) : j;
        if (column == NONE)
            return fail_input(arena->error, "has no column \"%s\", which is an input of the model",
                              names->names[j]);
        vector_copy(shape.rows, data->matrix.values + column * shape.rows,
                    u->values + j * shape.rows);
    }
    for (Index k = 0; k < u->count; k++)
        if (!isfinite(u->values[k]))
            return fail_input(arena->error,
                              "sample %" PRI_INDEX " of input %" PRI_INDEX
                              " is missing or infinite; every input needs a value",
                              k % shape.rows + 1, k / shape.rows + 1);
    return true;
}

static bool read_offsets(const Application *application, const char *name, Index count,
                         Arena *arena, Matrix *offsets) {
    Array array;
    if (!apply_has(application, name))
        return true;
    if (!apply_read_output(application, name, arena, &array))
        return false;
    *offsets = array.matrix;
    return matrix_doubles(offsets) == count ||
           fail_input(arena->error, "%s: %s does not fit the model; solve again",
                      application->result.folder, name);
}

/* The system starts at rest, in the working point. */
static bool simulate(const Application *application, Arena *arena) {
    StateSpace system;
    WorkingPoint point = {0};
    Legend of_d;
    Array data;
    Matrix u, y;
    if (!system_read(application, true, arena, &system, &of_d) ||
        !read_offsets(application, "u_offsets", system.d.shape.cols, arena, &point.u) ||
        !read_offsets(application, "y_offsets", system.d.shape.rows, arena, &point.y) ||
        !application->read(application, arena, &data) || !matrix_make_dense(&data.matrix, arena))
        return false;
    if (!pick_inputs(&data, of_d.columns, system.d.shape.cols, arena, &u))
        return fail_at(arena->error, "%s", application->data->path);
    vector_fill(system.x0.count, 0, system.x0.values);
    if (!simulate_signals(&system, &point, &u, arena, &y))
        return false;
    Legend legend = legend_fitted((Legend){data.legend.rows, of_d.rows}, y.shape);
    return warn_if_diverged(&y, application->warnings) &&
           application->write(application, &(NamedMatrix){"simulated", y, &legend}, arena);
}

const Applier SYSID_APPLIER = {APPLY_DATA, APPLY_DATA, "INPUTS", simulate};
