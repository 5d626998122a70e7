#include "cli/plot/subject.h"

#include "cli/result.h"
#include "io/path.h"
#include "io/text.h"
#include "linalg/entry.h"
#include "problem/stored.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool open_single(const char *folder, Arena *arena, Subject *subject) {
    *subject = (Subject){folder, result_read_summary(folder, arena), arena, NULL, 0};
    return subject->summary != NULL;
}

/* An interrupted sweep has fewer folders than values. */
static bool open_steps(Subject *sweep) {
    Arena *arena = sweep->arena;
    for (;;) {
        const char *name = arena_format(arena, "%" PRI_INDEX, sweep->step_count + 1);
        const char *folder = name ? path_join(sweep->folder, name, arena) : NULL;
        if (!folder || !path_is_folder(folder))
            return folder != NULL;
        sweep->steps = arena_resize(arena, sweep->steps, sweep->step_count + 1, sizeof(Subject));
        if (!sweep->steps || !open_single(folder, arena, &sweep->steps[sweep->step_count++]))
            return false;
    }
}

bool subject_open(const char *folder, Arena *arena, Subject *subject) {
    const char *first = result_first_step(folder, arena);
    if (!first || !open_single(first, arena, subject))
        return false;
    subject->folder = folder;
    return strcmp(first, folder) == 0 || open_steps(subject);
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

/* The cell after this one on its line, or NULL. */
static const char *next_cell(const char *cell) {
    cell += strcspn(cell, "\t\n");
    return *cell == '\t' ? cell + 1 : NULL;
}

static bool read_column(const char *table, const char *name, Index rows, double *values) {
    Index column = 0;
    const char *cell = table;
    for (;
         cell && (strcspn(cell, "\t\n") != strlen(name) || strncmp(cell, name, strlen(name)) != 0);
         column++)
        cell = next_cell(cell);
    const char *line = table;
    for (Index i = 0; cell && i < rows; i++) {
        cell = line = strchr(line, '\n') + 1;
        for (Index j = 0; cell && j < column; j++)
            cell = next_cell(cell);
        values[i] = cell ? strtod(cell, NULL) : 0;
    }
    return cell != NULL;
}

bool subject_read_trace(const Subject *subject, const char *const *names, Index count,
                        Matrix *columns) {
    const char *path = path_join(subject->folder, TRACE_FILE, subject->arena);
    Text text;
    if (!path || !text_read(path, subject->arena, &text))
        return false;
    Index rows = 0;
    for (Index i = 0; i + 1 < text.length; i++)
        rows += text.chars[i] == '\n';
    if (!matrix_create((Shape){rows, count}, subject->arena, columns))
        return false;
    for (Index k = 0; k < count; k++)
        if (!read_column(text.chars, names[k], rows, columns->values + k * rows))
            return subject_refuse(subject, TRACE_FILE);
    return true;
}
