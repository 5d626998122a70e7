/* What bp writes beside x: the columns' scales, the refit and their figures. */
#include "linalg/compare.h"
#include "model/linear_map.h"
#include "problem/types/bp/bp.h"

static Coefficients coefficients_of(const Regression *regression, const Point *point) {
    Coefficients coefficients = {.x = point->variables[0].dense};
    if (regression->has_intercept)
        coefficients.intercept = point->variables[1].dense;
    return coefficients;
}

/* The refit has the time that the solve left, and takes no part in its steps or its proof. */
static bool add_refit(Problem *problem, Arena *arena, Solution *solution) {
    BasisPursuit *bp = problem->details->state;
    Settings settings = problem->settings;
    settings.time_limit -= solution->seconds;
    settings.max_iter = settings_default().max_iter;
    settings.lazy_answer = false;
    Sequence sequence = {.settings = &settings};
    sequence_begin(&sequence);
    if (solution->status == STATUS_INTERRUPTED)
        sequence.stop = STATUS_INTERRUPTED;
    Coefficients given = coefficients_of(&bp->regression, &solution->point);
    bool is_accurate;
    if (!refit_create(&bp->regression, &given, &sequence, arena, &bp->refit, &is_accurate))
        return false;
    if (sequence.stop != STATUS_OPTIMAL)
        solution->status = sequence.stop;
    return is_accurate || warnings_add(&problem->warnings, "x_refit is unfinished: %s",
                                       sequence.stop != STATUS_OPTIMAL
                                           ? "the solve was stopped"
                                           : "least squares on the support did not converge");
}

bool bp_solve(Problem *problem, const Start *start, const Monitor *monitor, Arena *arena,
              Solution *solution) {
    const BasisPursuit *bp = problem->details->state;
    return driver_solve(problem, start, monitor, arena, solution) &&
           (!bp->wants_refit || add_refit(problem, arena, solution));
}

bool bp_recall(Problem *problem, const StoredResult *result, Arena *arena) {
    BasisPursuit *bp = problem->details->state;
    bp->checks_refit = bp->wants_refit && !stored_has_status(result, STATUS_TIME_LIMIT) &&
                       !stored_has_status(result, STATUS_INTERRUPTED);
    return driver_recall(problem, result, arena) &&
           (bp->checks_refit || !bp->wants_refit ||
            warnings_add(&problem->details->unchecked, "x_refit: it may be unfinished"));
}

static void add_outputs(const BasisPursuit *bp, Coefficients refit, Outputs *outputs) {
    if (bp->regression.is_standardized)
        outputs_add(outputs, "column_scales", bp->regression.deviations);
    if (bp->wants_refit)
        outputs_add(outputs, "x_refit", refit.x);
    if (bp->wants_refit && bp->regression.has_intercept)
        outputs_add(outputs, "intercept_refit", refit.intercept);
}

static void foresee(const Problem *problem, Outputs *outputs) {
    const Model *model = &problem->model;
    add_outputs(
        problem->details->state,
        (Coefficients){matrix_view(model->variables[0].shape, NULL),
                       matrix_view(model->variables[model->variable_count - 1].shape, NULL)},
        outputs);
}

static bool create(const Problem *problem, const Point *point, Arena *arena, Outputs *outputs) {
    (void)point, (void)arena;
    const BasisPursuit *bp = problem->details->state;
    add_outputs(bp, bp->refit, outputs);
    return true;
}

/* The refit among the outputs, in the field of the variables. *wrong names one that is not there,
 * or has another shape. */
static bool find_refit(const Problem *problem, const Outputs *outputs, Arena *arena,
                       Coefficients *refit, const char **wrong) {
    static const char *const NAMES[] = {"x_refit", "intercept_refit"};
    Matrix *matrices[] = {&refit->x, &refit->intercept};
    *refit = (Coefficients){0};
    for (Index j = 0; j < index_min(problem->model.variable_count, COUNT_OF(NAMES)); j++) {
        Shape shape = problem->model.variables[j].shape;
        const Matrix *found = outputs_find(outputs, NAMES[j]);
        if (!found || !shapes_agree(found->shape, shape) ||
            found->shape.is_complex > shape.is_complex) {
            *wrong = NAMES[j];
            return true;
        }
        *matrices[j] = *found;
        if (shape.is_complex && !matrix_make_complex(matrices[j], arena))
            return false;
    }
    return true;
}

static bool check(const Problem *problem, const Point *point, const Outputs *stored, Arena *arena,
                  const char **wrong) {
    const BasisPursuit *bp = problem->details->state;
    const Regression *regression = &bp->regression;
    if (regression->is_standardized && !(compare_matrices(outputs_find(stored, "column_scales"),
                                                          &regression->deviations) <= ROUNDING))
        *wrong = "column_scales";
    Coefficients given = coefficients_of(regression, point), refit;
    if (bp->wants_refit && !find_refit(problem, stored, arena, &refit, wrong))
        return false;
    bool agrees = true;
    if (!*wrong && bp->checks_refit &&
        !refit_check(regression, &given, &refit, &problem->settings, arena, &agrees))
        return false;
    if (!agrees)
        *wrong = "x_refit";
    return true;
}

const Extras BP_EXTRAS = {.foresee = foresee, .create = create, .check = check};

/* What the penalty multiplies. */
static bool add_weighted_norm(const Problem *problem, Matrix x, Arena *arena, Figures *figures) {
    Term term = problem->model.terms[0];
    term.function.weight = 1;
    FunctionContext context = {.workspace.arena = arena};
    const Function *norm = function_create(term.function, term.of->shape, &context);
    const LinearMap *weigh = linear_map_create(term.of, arena);
    double *weighted = arena_doubles(arena, shape_doubles(term.of->shape));
    if (!norm || !weigh || !weighted ||
        (term.of->shape.is_complex && !matrix_make_complex(&x, arena)))
        return false;
    linear_map_apply(weigh, (double *[]){x.values, NULL}, weighted);
    figures_add(figures, "weighted_norm", function_value(norm, weighted));
    return true;
}

bool bp_assess(Problem *problem, const Outputs *outputs, Arena *arena, Figures *figures) {
    const BasisPursuit *bp = problem->details->state;
    const Regression *regression = &bp->regression;
    if (regression->responses > 1)
        figures_add(figures, "responses", (double)regression->responses);
    if ((regression->scales || regression->groups) &&
        !add_weighted_norm(problem, *outputs_find(outputs, "x"), arena, figures))
        return false;
    if (!bp->wants_refit)
        return true;
    Coefficients refit;
    double noise;
    /* `check` has passed those that were stored. */
    if (!find_refit(problem, outputs, arena, &refit, &(const char *){NULL}) ||
        !refit_noise(regression, &refit, arena, &noise))
        return false;
    figures_add(figures, "refit.noise", noise);
    figures_add(figures, "refit.nonzeros", (double)refit_nonzeros(&refit));
    return true;
}
