/* Whether what a result derives from its point does follow from it. */
#include "io/number.h"
#include "linalg/decompose.h"
#include "problem/driver.h"
#include "problem/factor_outputs.h"
#include "problem/stored.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Of a figure that is computed again from stored outputs. */
static const double FIGURE_TOLERANCE = 1e-6;

typedef struct {
    Problem *problem;
    const StoredResult *result;
    const Outputs *stored;
    const Point *point;
    Arena *arena;
    Warnings *discrepancies;
} Recheck;

static bool check_factors(const Recheck *r) {
    FactorNames names = r->problem->details->factor_names;
    const Value *value = &r->point->variables[0];
    bool agree = value->factors.sigma;
    if (agree && !factor_outputs_agree(value, r->arena, &agree))
        return false;
    return agree ||
           warnings_add(r->discrepancies,
                        "%s, %s and %s are not a singular value decomposition of %s", names.u,
                        names.sigma, names.v, r->problem->model.variables[0].name);
}

/* A result of an earlier release is whole without the outputs that came later, and its summary does
 * not list them. */
static bool may_be_absent(const StoredResult *result, const char *name) {
    static const char *const later[] = {"filled", "explained", "simulated", "modes", "cv_folds"};
    for (Index k = 0; k < COUNT_OF(later); k++)
        if (strcmp(name, later[k]) == 0)
            return !stored_is_listed(result, name);
    return false;
}

static bool check_extras(const Recheck *r, const Extras *extras) {
    NamedMatrix promised[MAX_EXTRA_OUTPUTS], found[MAX_EXTRA_OUTPUTS];
    Outputs wanted = {promised, 0}, own = {found, 0};
    extras->foresee(r->problem, &wanted);
    for (Index k = 0; k < wanted.count; k++) {
        const char *name = promised[k].name;
        const Matrix *matrix = outputs_find(r->stored, name);
        if (matrix)
            outputs_add(&own, name, *matrix);
        else if (!may_be_absent(r->result, name))
            return warnings_add(r->discrepancies, "%s is missing", name);
    }
    const char *wrong = NULL;
    return extras->check(r->problem, r->point, &own, r->arena, &wrong) &&
           (!wrong || warnings_add(r->discrepancies, "%s does not follow from the problem and %s",
                                   wrong, r->problem->model.variables[0].name));
}

/* A figure that the summary lacks is no claim. It has null, which is read as NaN, for one that is
 * not finite. */
static bool check_figure(const Recheck *r, const char *name, double found, double allowed) {
    if (!name)
        return false;
    const cJSON *claim = stored_figure(r->result, name);
    double stated = cJSON_GetNumberValue(claim);
    return !claim || (isfinite(found) ? fabs(stated - found) <= allowed : isnan(stated)) ||
           warnings_add(r->discrepancies, "the summary has %s %s, but the files give %s", name,
                        number_text(stated).text, number_text(found).text);
}

static bool check_measure(const Recheck *r, const char *name, double found) {
    return check_figure(r, name, found, FIGURE_TOLERANCE * (1 + fabs(found)));
}

/* The variable whose rank a summary gives where no factors are stored, or NONE. */
static Index first_under_nuclear_norm(const Model *model) {
    Index first = NONE;
    for (const Term *term = model->terms; term < model->terms + model->term_count; term++)
        if (term->function.kind == &FN_NUCLEAR && term->of->kind == EXPR_VARIABLE && !term->minus &&
            term->function.weight > 0 && (first == NONE || term->of->variable < first))
            first = term->of->variable;
    return first;
}

/* A singular value between the matrix's rounding error and ROUNDING may or may not have counted. */
static bool check_numerical_rank(const Recheck *r) {
    const cJSON *claim = stored_figure(r->result, "rank");
    Index j = first_under_nuclear_norm(&r->problem->model);
    if (!claim)
        return true;
    if (j == NONE || !r->point->variables[j].dense.values)
        return warnings_add(&r->problem->details->unchecked, "rank: no stored matrix gives it");
    const Matrix *matrix = &r->point->variables[j].dense;
    const double *sigma = decompose_singular_values(matrix, r->arena);
    double least = 0, most = 0, stated = cJSON_GetNumberValue(claim);
    double noise = DBL_EPSILON * (double)index_max(matrix->shape.rows, matrix->shape.cols);
    for (Index k = 0; sigma && k < shape_short_side(matrix->shape); k++) {
        least += sigma[k] > ROUNDING * sigma[0];
        most += sigma[k] > noise * sigma[0];
    }
    return sigma && check_figure(r, "rank", fmin(fmax(stated, least), most), 0);
}

static bool check_statistics(const Recheck *r) {
    Statistics found;
    if (!outputs_measure(r->problem, r->point, r->stored, r->arena, &found))
        return false;
    bool ok = (found.rank < 0 ? check_numerical_rank(r)
                              : check_figure(r, "rank", (double)found.rank, 0)) &&
              (found.nonzeros < 0 || check_figure(r, "nonzeros", (double)found.nonzeros, 0));
    for (Index k = 0; ok && k < found.figures.count; k++)
        ok = check_measure(r, found.figures.items[k].name, found.figures.items[k].value);
    for (const OutputError *e = found.errors; ok && e < found.errors + found.error_count; e++)
        ok = check_measure(r, arena_format(r->arena, "errors.%s", e->name), e->relative) &&
             check_measure(r, arena_format(r->arena, "rmse.%s", e->name), e->rmse);
    return ok;
}

/* Each stage relies on the shapes that the one before has checked. */
bool outputs_check(Problem *problem, const StoredResult *result, const Outputs *stored,
                   const Point *point, Arena *arena, Warnings *discrepancies) {
    Details *details = problem->details;
    Recheck r = {problem, result, stored, point, arena, discrepancies};
    Index before = discrepancies->count;
    if (details->penalty && !details->path &&
        !warnings_add(&details->unchecked, "penalty: the search that chose it is not repeated"))
        return false;
    if (details->factor_names.u && !check_factors(&r))
        return false;
    const Extras *extras[] = {details->type->extras, driver_extras(details)};
    for (Index k = 0; k < COUNT_OF(extras) && discrepancies->count == before; k++)
        if (extras[k] && !check_extras(&r, extras[k]))
            return false;
    return discrepancies->count > before || check_statistics(&r);
}
