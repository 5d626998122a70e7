/* What sysid writes beside its variable, and what its summary says of the model. */
#include "linalg/compare.h"
#include "linalg/decompose.h"
#include "problem/observed.h"
#include "problem/types/system/sysid.h"

#include <math.h>

/* An output whose fit is below this gets a warning. */
static const double POOR_FIT = 0.7;

/* So does a second record that is missed by more than NOTABLE_ERROR, and twice as much as the
 * first. */
static const double NOTABLE_ERROR = 0.1;

static void foresee(const Problem *problem, Outputs *outputs) {
    const Sysid *sysid = problem->details->state;
    const Experiment *experiment = &sysid->experiment;
    Shape y = experiment->measured.y.shape;
    Index order = index_max(sysid->order, 0), inputs = experiment->measured.u.shape.cols;
    if (sysid_is_rescaled(sysid))
        outputs_promise(outputs, "y", y);
    outputs_promise(outputs, "sigma", (Shape){shape_short_side(experiment->projected->shape), 1});
    outputs_promise(outputs, "A", (Shape){order, order});
    outputs_promise(outputs, "B", (Shape){order, inputs});
    outputs_promise(outputs, "C", (Shape){y.cols, order});
    outputs_promise(outputs, "D", (Shape){y.cols, inputs});
    outputs_promise(outputs, "x0", (Shape){order, 1});
    outputs_promise(outputs, "simulated", y);
    outputs_promise(outputs, "measured", y);
    if (experiment->offsets.y.count > 0) {
        outputs_promise(outputs, "u_offsets", experiment->offsets.u.shape);
        outputs_promise(outputs, "y_offsets", experiment->offsets.y.shape);
    }
}

/* All that follows from the point and a model. */
static bool add_outputs(const Sysid *sysid, const Point *point, const StateSpace *system,
                        Arena *arena, Outputs *outputs) {
    const Experiment *experiment = &sysid->experiment;
    const Matrix *variable = &point->variables[0].dense;
    Matrix fitted, projected, simulated;
    if (!experiment_from_variable(experiment, variable, arena, &fitted) ||
        !experiment_project(experiment, variable->values, arena, &projected) ||
        !simulate_signals(system, &experiment->offsets, &experiment->measured.u, arena, &simulated))
        return false;
    Matrix sigma = matrix_view((Shape){shape_short_side(projected.shape), 1},
                               decompose_singular_values(&projected, arena));
    arena_release(arena, projected.values);
    if (sysid_is_rescaled(sysid))
        outputs_add(outputs, "y", fitted);
    outputs_add(outputs, "sigma", sigma);
    outputs_add(outputs, "A", system->a);
    outputs_add(outputs, "B", system->b);
    outputs_add(outputs, "C", system->c);
    outputs_add(outputs, "D", system->d);
    outputs_add(outputs, "x0", system->x0);
    outputs_add(outputs, "simulated", simulated);
    outputs_add(outputs, "measured", experiment->measured.y);
    if (experiment->offsets.y.count > 0) {
        outputs_add(outputs, "u_offsets", experiment->offsets.u);
        outputs_add(outputs, "y_offsets", experiment->offsets.y);
    }
    return sigma.values != NULL;
}

static bool create(const Problem *problem, const Point *point, Arena *arena, Outputs *outputs) {
    Sysid *sysid = problem->details->state;
    IdentifyGoal goal = {sysid->order, .refits = true, sysid->deadline};
    return identify(&sysid->experiment, &point->variables[0].dense, goal, arena, &sysid->model) &&
           add_outputs(sysid, point, &sysid->model.system, arena, outputs);
}

static bool take_system(const Sysid *sysid, const Outputs *outputs, StateSpace *system) {
    const Signals *measured = &sysid->experiment.measured;
    return system_of_outputs(outputs, (Shape){measured->y.shape.cols, 1}, measured->u.shape.cols,
                             system) &&
           (sysid->order == NONE || sysid->order == state_space_order(system));
}

static bool check(const Problem *problem, const Point *point, const Outputs *stored, Arena *arena,
                  const char **wrong) {
    const Sysid *sysid = problem->details->state;
    NamedMatrix items[MAX_EXTRA_OUTPUTS];
    Outputs wanted = {items, 0};
    StateSpace system;
    if (!take_system(sysid, stored, &system)) {
        *wrong = "the model A, B, C, D, x0";
        return true;
    }
    if (!add_outputs(sysid, point, &system, arena, &wanted))
        return false;
    for (const NamedMatrix *item = items; item < items + wanted.count && !*wrong; item++) {
        bool is_simulated = &item->matrix == outputs_find(&wanted, "simulated");
        if (item->matrix.count > 0 &&
            !(compare_matrices(outputs_find(stored, item->name), &item->matrix) <=
              (is_simulated ? MODEL_ROUNDING : ROUNDING)))
            *wrong = item->name;
    }
    return system_note_unchecked(problem);
}

const Extras SYSID_EXTRAS = {foresee, create, check, system_rank};

/* 1 - |y - simulated| / |y - its mean|, of all outputs and of the worst. NaN if it diverges. */
typedef struct {
    double overall, least;
    Index worst;
} Fits;

static double fit_from(double error, double spread) {
    return error == 0 ? 1 : 1 - sqrt(error / spread);
}

static Fits fits_of(const Matrix *measured, const Matrix *simulated) {
    Fits fits = {.least = INFINITY};
    double errors = 0, spreads = 0;
    for (Index i = 0; i < measured->shape.cols; i++) {
        double error = column_error(measured, simulated, i);
        double spread = column_spread(measured, i).squares, fit = fit_from(error, spread);
        if (fit < fits.least || isnan(fit))
            fits = (Fits){.least = fit, .worst = i};
        errors += error;
        spreads += spread;
    }
    fits.overall = fit_from(errors, spreads);
    return fits;
}

/* Whether a column's mean exceeds its deviation. */
static bool has_offset(const Matrix *signal) {
    for (Index j = 0; j < signal->shape.cols; j++) {
        ColumnSpread spread = column_spread(signal, j);
        if (spread.mean * spread.mean * (double)spread.count > spread.squares)
            return true;
    }
    return false;
}

static bool warn_of_fit(const Sysid *sysid, Fits fits, const char *cure, Warnings *warnings) {
    if (sysid->model.predicted)
        return warnings_add(warnings, "the model cannot be simulated over the record, as a plant "
                                      "that needs feedback cannot; it was fitted by its one-step "
                                      "predictions, and fit says nothing of it");
    if (isnan(fits.least))
        return warnings_add(warnings, "the model is poor: its simulation diverges");
    return fits.least >= POOR_FIT ||
           warnings_add(warnings,
                        "the model is poor: its fit to output %" PRI_INDEX
                        " is %.0f%%; unless that is noise, try another order or count of rows, "
                        "and %s",
                        fits.worst + 1, 100 * fits.least, cure);
}

/* An offset costs a state, whose pole is 1. */
static bool warn_of_poles(const Sysid *sysid, const StateSpace *system, bool off_centre,
                          const char *cure, Warnings *warnings) {
    Index samples = sysid->experiment.measured.y.shape.rows;
    double radius;
    if (sysid->model.confined)
        return warnings_add(warnings,
                            "poles outside the unit circle were moved onto it, since their growth "
                            "explains little; %s",
                            cure);
    if (!state_space_radius(system, warnings->arena, &radius))
        return false;
    return (!off_centre || fabs(1 - radius) * (double)samples > 1 ||
            warnings_add(warnings, "the model has a pole on the unit circle, which an offset may "
                                   "have put there; unless the system integrates, set center")) &&
           system_warn_if_unstable(system, samples, warnings);
}

static bool assess_validation(const Sysid *sysid, const StateSpace *system, Fits first,
                              Arena *arena, Figures *figures, Warnings *warnings) {
    Matrix simulated;
    if (!simulate_validation(&sysid->experiment, system, &sysid->validation, arena, &simulated))
        return false;
    Fits fits = fits_of(&sysid->validation.y, &simulated);
    figures_add(figures, "validation_fit", fits.overall);
    bool holds = 1 - fits.least <= fmax(NOTABLE_ERROR, fmin(2 * (1 - first.least), 1 - POOR_FIT));
    return holds || !(first.least >= POOR_FIT) ||
           warnings_add(warnings,
                        "the model does not carry over: its fit to output %" PRI_INDEX
                        " of the second record is %.0f%%; try a lower order, or a longer record",
                        fits.worst + 1, 100 * fits.least);
}

bool sysid_assess(Problem *problem, const Outputs *outputs, Arena *arena, Figures *figures) {
    const Sysid *sysid = problem->details->state;
    const Signals *measured = &sysid->experiment.measured;
    const Matrix *simulated = outputs_find(outputs, "simulated");
    StateSpace system;
    Matrix observed;
    if (!simulated || !take_system(sysid, outputs, &system))
        return fail_input(arena->error, "the model or its simulation is not usable");
    if (!entries_observed(&measured->y, NULL, UNSTORED_IS_ZERO, arena, &observed))
        return false;
    Fits fits = fits_of(&measured->y, simulated);
    figures_add(figures, "rows", (double)sysid->experiment.rows);
    figures_add(figures, "fit", fits.overall);
    if (sysid->validation.y.count > 0 &&
        !assess_validation(sysid, &system, fits, arena, figures, &problem->warnings))
        return false;
    figures_add(figures, "order", (double)state_space_order(&system));
    figures_add(figures, "misfit", misfit_of(simulated, &observed));
    bool off_centre = sysid->experiment.offsets.y.count == 0 &&
                      (has_offset(&measured->u) || has_offset(&measured->y));
    const char *cure = off_centre ? "set center to take out the offsets of u and y"
                                  : "take any trend out of u and y";
    return warn_of_fit(sysid, fits, cure, &problem->warnings) &&
           warn_of_poles(sysid, &system, off_centre, cure, &problem->warnings);
}
