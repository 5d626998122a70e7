/* Whether what a result derives from its point does follow from it. */
#include "io/number.h"
#include "linalg/lazy.h"
#include "problem/course.h"
#include "problem/factor_outputs.h"
#include "problem/stored.h"

#include <math.h>
#include <string.h>

/* Of a figure that is computed again from stored outputs. */
static const double FIGURE_TOLERANCE = 1e-6;

static bool check_factors(const Problem *problem, const Value *value, Arena *arena,
                          const char **wrong) {
    FactorNames names = problem->details->factor_names;
    bool agree =
        value->factors.sigma && (matrix_exists(&value->dense) || problem->details->factors_only);
    if (agree && !factor_outputs_agree(value, arena, &agree))
        return false;
    if (!agree)
        *wrong = arena_format(arena, "%s, %s and %s are not a singular value decomposition of %s",
                              names.u, names.sigma, names.v, problem->model.variables[0].name);
    return agree || *wrong;
}

/* A result of an earlier release is whole without the outputs that came later, and its summary does
 * not list them. */
static bool may_be_absent(const StoredResult *result, const char *name) {
    static const char *const later[] = {"filled", "explained", "simulated", "modes"};
    for (Index k = 0; k < COUNT_OF(later); k++)
        if (strcmp(name, later[k]) == 0)
            return !stored_is_listed(result, name);
    return false;
}

static bool check_extras(const Problem *problem, const Extras *extras, const StoredResult *result,
                         const Point *point, Arena *arena, const char **discrepancy) {
    NamedMatrix promised[MAX_EXTRA_OUTPUTS], found[MAX_EXTRA_OUTPUTS];
    Outputs wanted = {promised, 0}, stored = {found, 0};
    extras->foresee(problem, &wanted);
    extras->foresee(problem, &stored);
    if (!stored_read(result->folder, arena, &stored))
        return false;
    for (Index k = 0; k < wanted.count; k++)
        if (!outputs_find(&stored, promised[k].name) && !may_be_absent(result, promised[k].name)) {
            *discrepancy = arena_format(arena, "%s is missing", promised[k].name);
            return *discrepancy != NULL;
        }
    const char *wrong = NULL;
    if (!extras->check(problem, point, &stored, arena, &wrong))
        return false;
    if (wrong)
        *discrepancy = arena_format(arena, "%s does not follow from the problem and %s", wrong,
                                    problem->model.variables[0].name);
    return !wrong || *discrepancy;
}

/* The summary has null, which is read as NaN, for a figure that is not finite. */
static bool figure_agrees(double stated, double found) {
    return isfinite(found) ? fabs(stated - found) <= FIGURE_TOLERANCE * (1 + fabs(found))
                           : isnan(stated);
}

/* A figure that the summary lacks is no claim. */
static bool check_figures(Problem *problem, const StoredResult *result, Arena *arena,
                          const char **discrepancy) {
    Outputs stored;
    Figures figures = {0};
    if (!outputs_foresee(problem, arena, &stored) || !stored_read(result->folder, arena, &stored) ||
        !problem->details->type->assess(problem, &stored, arena, &figures))
        return false;
    for (Index k = 0; k < figures.count; k++) {
        NamedNumber found = figures.items[k];
        const cJSON *claim = stored_figure(result, found.name);
        double stated = cJSON_GetNumberValue(claim);
        if (claim && !figure_agrees(stated, found.value)) {
            *discrepancy =
                arena_format(arena, "the summary has %s %s, but the files give %s", found.name,
                             number_text(stated).text, number_text(found.value).text);
            return *discrepancy != NULL;
        }
    }
    return true;
}

bool outputs_check(Problem *problem, const StoredResult *result, const Point *point, Arena *arena,
                   const char **discrepancy) {
    const Details *details = problem->details;
    const ProblemType *type = details->type;
    *discrepancy = NULL;
    if (details->factor_names.u && !check_factors(problem, point->variables, arena, discrepancy))
        return false;
    const Extras *extras[] = {type->extras, steering_extras(details)};
    for (Index k = 0; k < COUNT_OF(extras) && !*discrepancy; k++)
        if (extras[k] && !check_extras(problem, extras[k], result, point, arena, discrepancy))
            return false;
    return *discrepancy || !type->assess || check_figures(problem, result, arena, discrepancy);
}
