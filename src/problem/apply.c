#include "problem/apply.h"

#include "linalg/entry.h"
#include "problem/stored.h"
#include "problem/types/type.h"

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
