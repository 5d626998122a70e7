#include "problem/apply.h"

#include "linalg/entry.h"
#include "problem/data.h"
#include "problem/stored.h"
#include "problem/types/type.h"

#include <math.h>
#include <string.h>

bool apply_has(const Application *application, const char *name) {
    return stored_is_listed(&application->result, name);
}

bool apply_read_output(const Application *application, const char *name, Arena *arena,
                       Array *array) {
    const char *folder = application->result.folder;
    if (!apply_has(application, name))
        return fail_input(arena->error, "%s does not hold %s, which apply needs; solve again",
                          folder, name);
    return stored_read_array(folder, application->format, name, true, arena, array) &&
           matrix_make_dense(&array->matrix, arena);
}

bool apply_read_vector(const Application *application, const char *name, Shape shape, Arena *arena,
                       double **values) {
    Array array;
    *values = NULL;
    if (!apply_has(application, name))
        return true;
    if (!apply_read_output(application, name, arena, &array) ||
        (shape.is_complex && !matrix_make_complex(&array.matrix, arena)))
        return false;
    *values = array.matrix.values;
    return matrix_doubles(&array.matrix) == shape_doubles(shape) ||
           apply_refuse_altered(application, name, arena->error);
}

double apply_figure(const Application *application, const char *name, double otherwise) {
    double figure = cJSON_GetNumberValue(stored_figure(&application->result, name));
    return isfinite(figure) ? figure : otherwise;
}

bool apply_read_with_gaps(const Application *application, Shape fitted, Arena *arena,
                          Array *array) {
    const char *path = application->data->path;
    if (!application->read(application, arena, array))
        return false;
    if (!data_check_entries(array, DATA_WITH_GAPS, arena->error))
        return fail_at(arena->error, "%s", path);
    if (array->matrix.shape.is_complex && !fitted.is_complex)
        return fail_input(arena->error, "%s is complex, but the result is real; give real data",
                          path);
    return !fitted.is_complex || matrix_make_complex(&array->matrix, arena);
}

static bool are_the_same(const Labels *a, const Labels *b) {
    for (Index k = 0; a->count == b->count && k < a->count; k++)
        if (strcmp(a->names[k], b->names[k]) != 0)
            return false;
    return a->count == b->count;
}

/* Names that repeat can be told apart only by their order. */
bool apply_locate(const Labels *names, const Labels *others, Arena *arena, Index *places,
                  Index *absent) {
    bool in_order = are_the_same(names, others);
    if (!in_order && !labels_locate(names, others, others->count, arena, places))
        return false;
    *absent = NONE;
    for (Index k = names->count - 1; k >= 0; k--) {
        places[k] = in_order ? k : places[k];
        *absent = places[k] == NONE ? k : *absent;
    }
    return true;
}

static Labels *spell_ids(const Labels *axis, Index count, const Index *places, Arena *arena) {
    WordPool pool = {.arena = arena};
    Labels *ids = labels_create(count, axis ? axis->title : NULL, arena);
    for (Index k = 0; ids && k < count; k++) {
        char number[24];
        int length = axis ? 0 : snprintf(number, sizeof number, "%" PRI_INDEX, places[k] + 1);
        if (!(ids->names[k] =
                  axis ? axis->names[places[k]] : pool_copy(&pool, number, (size_t)length)))
            return NULL;
    }
    return ids;
}

bool apply_write_list(const Application *application, const EntryList *list, Legend legend,
                      Arena *arena) {
    Index count = list->count;
    Legend of_list = {0};
    NamedMatrix answer = {"value", list->values, &of_list, .without_header = true};
    if (application->as_text) {
        Labels *ids = spell_ids(legend.rows, count, list->rows, arena);
        if (!ids || !(ids->inner = spell_ids(legend.columns, count, list->columns, arena)))
            return false;
        of_list.rows = ids;
        return application->write(application, &answer, arena);
    }
    if (!matrix_create((Shape){count, 3}, arena, &answer.matrix))
        return false;
    for (Index k = 0; k < count; k++) {
        answer.matrix.values[k] = (double)list->rows[k] + 1;
        answer.matrix.values[k + count] = (double)list->columns[k] + 1;
        answer.matrix.values[k + 2 * count] = list->values.values[k];
    }
    return application->write(application, &(NamedMatrix){"top", answer.matrix, &of_list}, arena);
}

bool apply_refuse_absent(const Application *application, const char *line, const Labels *names,
                         Index absent, Error *error) {
    return fail_input(error,
                      "%s has no %s '%.40s', which the fit had; add it, empty if it is unknown",
                      application->data->path, line, names->names[absent]);
}

bool apply_refuse_altered(const Application *application, const char *name, Error *error) {
    return fail_input(error, "%s: %s is not as falc wrote it; solve again",
                      application->result.folder, name);
}

static bool check_usage(const Application *application, const char *type, const Applier *applier,
                        Error *error) {
    const struct {
        unsigned flag;
        bool given;
        const char *name;
    } parts[] = {{APPLY_DATA, application->data != NULL, "DATA"},
                 {APPLY_PRINT, application->print != NULL, "--print"},
                 {APPLY_TOP, application->top > 0, "--top"},
                 {APPLY_STEPS, application->steps > 0, "--steps"}};
    for (Index k = 0; k < COUNT_OF(parts); k++)
        if (parts[k].flag & (parts[k].given ? ~applier->takes : applier->needs))
            return fail_input(error, "a result of %s %s %s; use 'falc apply %s %s'", type,
                              parts[k].given ? "takes no" : "needs", parts[k].name,
                              application->result.folder, applier->usage);
    return true;
}

bool apply_result(const Application *application, Arena *arena) {
    const char *name = cJSON_GetStringValue(json_member(application->result.summary, "type"));
    const Choice *choice = name ? choice_find(PROBLEM_TYPES, name) : NULL;
    const Applier *applier = choice ? ((const ProblemType *)choice->meaning)->applier : NULL;
    if (!applier)
        return fail_input(arena->error,
                          "%s is a result of %s; apply takes those of bp, pcp, spcp, completion, "
                          "hankel and sysid",
                          application->result.folder, choice ? name : "no known type");
    return check_usage(application, name, applier, arena->error) &&
           applier->run(application, arena);
}
