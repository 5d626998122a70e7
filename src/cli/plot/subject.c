#include "cli/plot/subject.h"

#include "cli/result.h"
#include "io/path.h"
#include "linalg/entry.h"
#include "problem/stored.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

bool subject_open(const char *folder, Arena *arena, Subject *subject) {
    *subject = (Subject){folder, result_read_summary(folder, arena), arena, NULL, 0};
    return subject->summary != NULL;
}

static bool add_step(Subject *sweep, Index number, const cJSON *summary) {
    Arena *arena = sweep->arena;
    const char *name = arena_format(arena, "%" PRI_INDEX, number);
    const char *folder = name ? path_join(sweep->folder, name, arena) : NULL;
    Index count = sweep->step_count;
    if ((count & (count - 1)) == 0) /* the room doubles at each power of two */
        sweep->steps = arena_resize(arena, sweep->steps, 2 * count + 1, sizeof(Subject));
    if (!folder || !sweep->steps || (!summary && !(summary = result_read_summary(folder, arena))))
        return false;
    sweep->steps[sweep->step_count++] = (Subject){folder, summary, arena, NULL, 0};
    return true;
}

/* Skips the cells that failed. */
static bool read_journal(Subject *sweep, const char *path, Index most) {
    Error *error = sweep->arena->error;
    FILE *journal = fopen(path, "re");
    if (!journal)
        return fail_input(error, "%s: cannot read: %s", path, strerror(errno));
    char *line = NULL;
    size_t room = 0;
    bool ok = true;
    for (ssize_t length;
         ok && sweep->step_count < most && (length = getline(&line, &room, journal)) > 0;) {
        const cJSON *summary = json_parse(line, (size_t)length, path, sweep->arena);
        ok = summary && (summary_is_error(summary) ||
                         add_step(sweep, summary_step(summary, MAX_DIMENSION) + 1, summary));
    }
    free(line);
    fclose(journal);
    return ok;
}

bool subject_open_sweep(const char *folder, const Tsv *table, Index most, Arena *arena,
                        Subject *sweep) {
    *sweep = (Subject){.folder = folder, .arena = arena};
    const char *journal = path_join(folder, JOURNAL_FILE, arena);
    bool has_journal = journal && path_exists(journal);
    if (!journal || (has_journal && table->rows > 0 && !read_journal(sweep, journal, most)))
        return false;
    while (!has_journal && sweep->step_count < index_min(table->rows, most))
        if (!add_step(sweep, sweep->step_count + 1, NULL))
            return false;
    if (sweep->step_count == 0)
        return fail_input(
            arena->error,
            "%s has no solved row yet; wait for the solve to end, or go on with --resume",
            table->path);
    sweep->summary = sweep->steps[0].summary;
    return true;
}

bool subject_is(const Subject *subject, const char *key, const char *text) {
    return strcmp(json_string(subject->summary, key), text) == 0;
}

bool subject_has(const Subject *subject, const char *name) {
    const cJSON *variables = json_member(subject->summary, "variables"), *item;
    cJSON_ArrayForEach (item, variables) {
        if (cJSON_IsString(item) && strcmp(item->valuestring, name) == 0)
            return true;
    }
    return false;
}

bool subject_refuse(const Subject *subject, const char *name) {
    return fail_input(subject->arena->error, "%s: %s is not as 'falc solve' wrote it; solve again",
                      subject->folder, name);
}

bool subject_read(const Subject *subject, const char *name, Matrix *matrix) {
    return name && result_read_variable(subject->folder, summary_format(subject->summary), name,
                                        subject->arena, matrix);
}

void take_moduli(Matrix *matrix) {
    for (Index k = 0; matrix->shape.is_complex && k < matrix->count; k++)
        matrix->values[k] = hypot(matrix->values[2 * k], matrix->values[2 * k + 1]);
    matrix->shape.is_complex = false;
}

const char *subject_title(const Subject *subject, const char *name, Shape shape) {
    return name && shape.is_complex ? arena_format(subject->arena, "|%s|", name) : name;
}

static bool make_drawable(Matrix *matrix, Arena *arena) {
    take_moduli(matrix);
    return matrix_make_dense(matrix, arena);
}

bool subject_read_dense(const Subject *subject, const char *name, Matrix *matrix) {
    return subject_read(subject, name, matrix) && make_drawable(matrix, subject->arena);
}

bool subject_read_labelled(const Subject *subject, const char *name, Array *array) {
    return stored_read_array(subject->folder, summary_format(subject->summary), name, true,
                             subject->arena, array) &&
           make_drawable(&array->matrix, subject->arena);
}

static bool read_factor(const Subject *subject, const char *prefix, const char *name,
                        Matrix *factor) {
    return subject_read(subject, arena_format(subject->arena, "%s%s", prefix, name), factor) &&
           matrix_make_dense(factor, subject->arena);
}

bool subject_read_factors(const Subject *subject, const char *prefix, Factors *factors) {
    Matrix u, sigma, v;
    if (!read_factor(subject, prefix, "U", &u) || !read_factor(subject, prefix, "sigma", &sigma) ||
        !read_factor(subject, prefix, "V", &v))
        return false;
    *factors = (Factors){shape_resized(u.shape, u.shape.rows, v.shape.rows), sigma.count, u.values,
                         sigma.values, v.values};
    return (u.shape.cols == sigma.count && v.shape.cols == sigma.count &&
            u.shape.is_complex == v.shape.is_complex) ||
           subject_refuse(subject, "sigma");
}

bool subject_read_trace(const Subject *subject, const char *const *names, Index count,
                        Matrix *columns) {
    Tsv trace;
    if (!tsv_read(subject->folder, TRACE_FILE, subject->arena, &trace) ||
        !matrix_create((Shape){trace.rows, count}, subject->arena, columns))
        return false;
    for (Index k = 0; k < count; k++)
        if (!tsv_column(&trace, tsv_find(&trace, names[k]), subject->arena->error,
                        columns->values + k * trace.rows))
            return false;
    return true;
}
