/* What hankel writes beside x, and what its summary says of the model. */
#include "base/machine.h"
#include "fit/system/modes.h"
#include "fit/system/singular_values.h"
#include "linalg/compare.h"
#include "linalg/vector.h"
#include "problem/types/system/hankel.h"

#include <math.h>

/* A poor model misses h by POOR_MISFIT, or by NOTABLE_MISFIT and twice as much as x does. */
static const double POOR_MISFIT = 0.2, NOTABLE_MISFIT = 0.05;

/* x's tail departs from the model's if they differ by this share of the response, and on average
 * by several times what they do within the record. */
static const double NOTABLE_DEPARTURE = 0.05, BEYOND_SHRINKAGE = 3;

static void foresee(const Problem *problem, Outputs *outputs) {
    const HankelProblem *hankel = problem->details->state;
    Shape block = hankel->layout.block;
    Index order = index_max(hankel->order, 0);
    outputs_promise(outputs, "sigma", (Shape){shape_short_side(hankel_shape(hankel->layout)), 1});
    outputs_promise(outputs, "A", shape_square(block, order));
    outputs_promise(outputs, "B", shape_resized(block, order, block.cols));
    outputs_promise(outputs, "C", shape_resized(block, block.rows, order));
    outputs_promise(outputs, "simulated", sequence_shape(block, hankel->layout.length));
    outputs_promise(outputs, "modes", (Shape){0, MODE_COLUMNS});
    outputs_add(outputs, "h",
                (Matrix){hankel->h.shape, hankel->h.count, NULL, hankel->h.positions});
}

/* Where the solve never formed the matrix, neither does this. */
static bool find_sigma(const Problem *problem, const Point *point, double deadline, Index wanted,
                       Arena *arena, Matrix *sigma) {
    const HankelProblem *hankel = problem->details->state;
    SingularValueGoal goal = {point->duals[0].values ? 0 : problem->settings.tol, deadline, wanted};
    return hankel_singular_values(hankel->layout, point->variables[0].dense.values, goal, arena,
                                  sigma);
}

static bool simulate(const HankelProblem *hankel, const StateSpace *system, Arena *arena,
                     Matrix *simulated) {
    HankelLayout layout = hankel->layout;
    return matrix_create(sequence_shape(layout.block, layout.length), arena, simulated) &&
           state_space_simulate(system, NULL, layout.length, arena, simulated->values);
}

/* The order is at most the rank of x, so that delta and penalty bear on it. A rank that falc's own
 * penalty left, or that is not known, is no such limit. */
static bool find_model(const Problem *problem, const Matrix *x, const Matrix *sigma, Arena *arena,
                       StateSpace *system) {
    const HankelProblem *hankel = problem->details->state;
    Realization model = hankel->first_model;
    ResponseEstimate estimate = {x->values, hankel->layout.length,
                                 realization_largest_order(hankel->layout)};
    if (hankel->is_solved && !hankel->finds_noise && !isnan(sigma->values[sigma->count - 1]))
        estimate.most_order = widest_gap(sigma->count, sigma->values, estimate.most_order).rank;
    bool is_known = hankel->finds_noise && hankel->observed->count == shape_size(hankel->h.shape);
    if (!is_known && !realize(&hankel->response, estimate, hankel->order, arena, &model))
        return false;
    *system = hankel->finds_noise
                  ? realization_choose(&hankel->response, &hankel->first_model, &model)->system
                  : model.system;
    return true;
}

/* The singular values get half of the time that is left. */
static bool create(const Problem *problem, const Point *point, Arena *arena, Outputs *outputs) {
    const HankelProblem *hankel = problem->details->state;
    Matrix sigma, simulated, modes;
    StateSpace system;
    if (!find_sigma(problem, point, (clock_seconds() + hankel->response.deadline) / 2,
                    MAX_DIMENSION, arena, &sigma) ||
        !find_model(problem, &point->variables[0].dense, &sigma, arena, &system) ||
        !simulate(hankel, &system, arena, &simulated) ||
        !modes_find(&system, hankel->response.samples, arena, &modes))
        return false;
    outputs_add(outputs, "sigma", sigma);
    outputs_add(outputs, "A", system.a);
    outputs_add(outputs, "B", system.x0);
    outputs_add(outputs, "C", system.c);
    outputs_add(outputs, "simulated", simulated);
    outputs_add(outputs, "modes", modes);
    outputs_add(outputs, "h", hankel->h);
    return true;
}

/* Those at the end that a time limit left as NaN are no claim, if they are several. */
static bool check_sigma(const Problem *problem, const Point *point, const Matrix *stored,
                        Arena *arena, bool *agrees) {
    const HankelProblem *hankel = problem->details->state;
    Shape shape = {shape_short_side(hankel_shape(hankel->layout)), 1};
    *agrees = shape_equal(stored->shape, shape) && !stored->shape.is_complex;
    Index known = *agrees ? shape.rows : 0;
    while (known > 0 && isnan(stored->values[known - 1]))
        known--;
    *agrees &= known != shape.rows - 1;
    Matrix sigma;
    if (!*agrees || !find_sigma(problem, point, INFINITY, known, arena, &sigma))
        return !*agrees;
    double first = sigma.values[0], tol = point->duals[0].values ? 0 : problem->settings.tol;
    for (Index k = 0; k < known; k++) {
        double value = sigma.values[k], claimed = stored->values[k];
        bool left_out = (claimed == 0 || value == 0) && fabs(claimed - value) <= 2 * tol * first;
        *agrees &= left_out || fabs(claimed - value) <= MODEL_ROUNDING * first;
    }
    return known == shape.rows ||
           warnings_add(&problem->details->unchecked, "sigma: those that are NaN were never found");
}

static bool modes_agree(const Matrix *stored, const Matrix *modes) {
    if (modes->count == 0)
        return stored->count == 0;
    bool agree = shape_equal(stored->shape, modes->shape) && !stored->shape.is_complex;
    for (Index k = 0; agree && k < modes->count; k++) {
        double a = stored->values[k], b = modes->values[k];
        double least = k / modes->shape.rows == MODE_AMPLITUDE ? 0 : ROUNDING;
        agree = a == b || (isnan(a) && isnan(b)) || fabs(a - b) <= SOLVE_ERROR * fabs(b) + least;
    }
    return agree;
}

static bool take_system(const HankelProblem *hankel, const Outputs *outputs, StateSpace *system) {
    return system_of_outputs(outputs, hankel->layout.block, 0, system) &&
           (hankel->order == NONE || hankel->order == state_space_order(system));
}

/* A result of an earlier release has neither `simulated` nor `modes`. */
static bool check(const Problem *problem, const Point *point, const Outputs *stored, Arena *arena,
                  const char **wrong) {
    const HankelProblem *hankel = problem->details->state;
    const Matrix *its_response = outputs_find(stored, "simulated");
    const Matrix *its_modes = outputs_find(stored, "modes");
    StateSpace system;
    Matrix simulated, modes;
    bool sigma_agrees;
    if (!take_system(hankel, stored, &system)) {
        *wrong = "the realization A, B, C";
        return true;
    }
    if (!check_sigma(problem, point, outputs_find(stored, "sigma"), arena, &sigma_agrees) ||
        !simulate(hankel, &system, arena, &simulated) ||
        !modes_find(&system, hankel->response.samples, arena, &modes))
        return false;
    if (!sigma_agrees)
        *wrong = "sigma";
    else if (its_response && !(compare_matrices(its_response, &simulated) <= MODEL_ROUNDING))
        *wrong = "simulated, or the realization A, B, C,";
    else if (its_modes && !modes_agree(its_modes, &modes))
        *wrong = "modes";
    else if (compare_matrices(outputs_find(stored, "h"), &hankel->h) != 0)
        *wrong = "h";
    return system_note_unchecked(problem);
}

const Extras HANKEL_EXTRAS = {foresee, create, check, system_rank};

static bool warn_if_poor(const HankelProblem *hankel, double misfit, double of_x,
                         Warnings *warnings) {
    bool is_to_blame = !(misfit <= 2 * of_x);
    if (misfit <= (is_to_blame ? NOTABLE_MISFIT : POOR_MISFIT))
        return true;
    const char *cure = is_to_blame && hankel->order != NONE
                           ? "try another order, or leave it to falc"
                       : hankel->finds_noise ? "the rest of h cannot be told from noise"
                       : is_to_blame ? "if h is noisy, raise delta or penalty, or set \"penalty\": "
                                       "\"auto\""
                                     : "unless that is noise, lower delta or penalty";
    return warnings_add(warnings, "the model is poor: its response misses h by %.3g%%; %s",
                        100 * fmin(misfit, INFINITY), cure);
}

/* The least nuclear norm lets the samples beyond the record die away, whether or not the record
 * does. */
static bool warn_of_tail(const HankelProblem *hankel, const Matrix *x, const Matrix *simulated,
                         Warnings *warnings) {
    Index known = hankel->response.samples * shape_doubles(hankel->layout.block);
    Index tail = matrix_doubles(x) - known;
    double departure = vector_distance(tail, x->values + known, simulated->values + known);
    double lengths = sqrt((double)tail / (double)known);
    double size = fmax(vector_norm(tail, simulated->values + known),
                       lengths * vector_norm(known, simulated->values));
    double within = lengths * vector_distance(known, x->values, simulated->values);
    return !(departure > fmax(NOTABLE_DEPARTURE * size, BEYOND_SHRINKAGE * within)) ||
           warnings_add(warnings,
                        "beyond the record, x departs from the model by %.0f%%, since the least "
                        "nuclear norm makes a tail die away; forecast by simulated, and not by x",
                        100 * departure / size);
}

bool hankel_assess(Problem *problem, const Outputs *outputs, Arena *arena, Figures *figures) {
    const HankelProblem *hankel = problem->details->state;
    const Matrix *x = outputs_find(outputs, "x"), *sigma = outputs_find(outputs, "sigma");
    Warnings *warnings = &problem->warnings;
    StateSpace system;
    Matrix simulated;
    if (!take_system(hankel, outputs, &system))
        return fail_input(arena->error, "the realization A, B, C is not usable");
    if (outputs_find(outputs, "simulated"))
        simulated = *outputs_find(outputs, "simulated");
    else if (!simulate(hankel, &system, arena, &simulated))
        return false;
    Index order = state_space_order(&system);
    double misfit = misfit_of(&simulated, hankel->observed);
    if (hankel->finds_noise)
        figures_add(figures, "noise",
                    realization_noise(&hankel->response, order, simulated.values));
    figures_add(figures, "order", (double)order);
    figures_add(figures, "misfit", misfit);
    return warn_if_poor(hankel, misfit, misfit_of(x, hankel->observed), warnings) &&
           system_warn_if_unstable(&system, hankel->response.samples, warnings) &&
           warn_of_tail(hankel, x, &simulated, warnings) &&
           (!isnan(sigma->values[sigma->count - 1]) ||
            warnings_add(warnings,
                         "there was no time or room for all the singular values: the rest of "
                         "sigma is NaN, and rank leaves them out"));
}
