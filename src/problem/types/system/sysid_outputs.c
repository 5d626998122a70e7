/* What sysid writes beside its variable, and what its summary says of the model. */
#include "linalg/blas.h"
#include "linalg/compare.h"
#include "linalg/decompose.h"
#include "problem/observed.h"
#include "problem/types/system/sysid.h"

#include <math.h>

/* An output that is missed by more than this share of its level gets a warning. */
static const double POOR_MISFIT = 0.3;

bool sysid_fitted(const Sysid *sysid, const Point *point, Arena *arena, Matrix *fitted) {
    const Matrix *variable = &point->variables[0].dense;
    *fitted = *variable;
    if (!sysid->standardized)
        return true;
    if (!matrix_create(variable->shape, arena, fitted))
        return false;
    scale_columns(variable->shape, variable->values, sysid->experiment.levels, fitted->values);
    return true;
}

static void foresee(const Problem *problem, Outputs *outputs) {
    const Sysid *sysid = problem->details->state;
    const Experiment *experiment = &sysid->experiment;
    Shape y = experiment->y.shape;
    Index order = index_max(sysid->order, 0), inputs = experiment->u.shape.cols;
    if (sysid->standardized)
        outputs_promise(outputs, "y", y);
    outputs_promise(outputs, "sigma", (Shape){shape_short_side(experiment->projected->shape), 1});
    outputs_promise(outputs, "A", (Shape){order, order});
    outputs_promise(outputs, "B", (Shape){order, inputs});
    outputs_promise(outputs, "C", (Shape){y.cols, order});
    outputs_promise(outputs, "D", (Shape){y.cols, inputs});
    outputs_promise(outputs, "x0", (Shape){order, 1});
    outputs_promise(outputs, "simulated", y);
    outputs_promise(outputs, "measured", y);
}

typedef struct {
    Matrix fitted, sigma;
    Identified model;
} Analysis;

static bool analyse(const Sysid *sysid, const Point *point, Index order, Arena *arena,
                    Analysis *found) {
    Matrix projected;
    if (!experiment_project(&sysid->experiment, point->variables[0].dense.values, arena,
                            &projected))
        return false;
    found->sigma = matrix_view((Shape){shape_short_side(projected.shape), 1},
                               decompose_singular_values(&projected, arena));
    arena_release(arena, projected.values);
    return found->sigma.values && sysid_fitted(sysid, point, arena, &found->fitted) &&
           identify(&sysid->experiment, &found->fitted, order, arena, &found->model);
}

static bool create(const Problem *problem, const Point *point, Arena *arena, Outputs *outputs) {
    const Sysid *sysid = problem->details->state;
    Analysis found;
    if (!analyse(sysid, point, sysid->order, arena, &found))
        return false;
    const StateSpace *system = &found.model.system;
    if (sysid->standardized)
        outputs_add(outputs, "y", found.fitted);
    outputs_add(outputs, "sigma", found.sigma);
    outputs_add(outputs, "A", system->a);
    outputs_add(outputs, "B", system->b);
    outputs_add(outputs, "C", system->c);
    outputs_add(outputs, "D", system->d);
    outputs_add(outputs, "x0", system->x0);
    outputs_add(outputs, "simulated", found.model.simulated);
    outputs_add(outputs, "measured", sysid->experiment.y);
    return true;
}

static bool is_near(const Outputs *stored, const char *name, const Matrix *wanted, double within) {
    return compare_matrices(outputs_find(stored, name), wanted) <= within;
}

/* Models are compared by their simulations, which no change of basis alters. */
static bool check(const Problem *problem, const Point *point, const Outputs *stored, Arena *arena,
                  const char **wrong) {
    const Sysid *sysid = problem->details->state;
    const Experiment *experiment = &sysid->experiment;
    StateSpace written = state_space_of(stored);
    Index order = sysid->order != NONE ? sysid->order
                                       : index_min(state_space_order(&written),
                                                   experiment_largest_order(experiment));
    Analysis found;
    Matrix simulated = {0};
    if (!analyse(sysid, point, order, arena, &found) ||
        (state_space_same_shapes(&written, &found.model.system) &&
         !state_space_simulate(&written, &experiment->u, arena, &simulated)))
        return false;
    if (sysid->standardized && !is_near(stored, "y", &found.fitted, ROUNDING))
        *wrong = "y";
    else if (!is_near(stored, "sigma", &found.sigma, ROUNDING))
        *wrong = "sigma";
    else if (!(compare_matrices(&simulated, &found.model.simulated) <= MODEL_ROUNDING))
        *wrong = "the model A, B, C, D, x0";
    else if (!is_near(stored, "simulated", &simulated, MODEL_ROUNDING))
        *wrong = "simulated";
    else if (!is_near(stored, "measured", &experiment->y, 0))
        *wrong = "measured";
    return true;
}

const Extras SYSID_EXTRAS = {foresee, create, check, hankel_rank};

static bool warn_if_poor(const Experiment *experiment, const Matrix *simulated,
                         Warnings *warnings) {
    Index worst = 0;
    double most = 0;
    for (Index i = 0; i < simulated->shape.cols; i++) {
        double misfit = sqrt(experiment_error(experiment, simulated, i).mean_square);
        if (isnan(misfit))
            return warnings_add(warnings, "the model is poor: its simulation diverges");
        if (misfit > most) {
            most = misfit;
            worst = i;
        }
    }
    return most <= POOR_MISFIT ||
           warnings_add(
               warnings,
               "the model is poor: its simulation misses output %" PRI_INDEX
               " by %.0f%%; unless that is noise, try another order or count of rows, and take "
               "offsets and trends out of u and y",
               worst + 1, 100 * most);
}

bool sysid_assess(Problem *problem, const Outputs *outputs, Arena *arena, Figures *figures) {
    const Experiment *experiment = &((const Sysid *)problem->details->state)->experiment;
    const Matrix *simulated = outputs_find(outputs, "simulated");
    StateSpace system = state_space_of(outputs);
    Matrix observed;
    if (!entries_observed(&experiment->y, NULL, UNSTORED_IS_ZERO, arena, &observed))
        return false;
    figures_add(figures, "order", (double)state_space_order(&system));
    figures_add(figures, "misfit", misfit_of(simulated, &observed));
    return warn_if_poor(experiment, simulated, &problem->warnings) &&
           state_space_warn_if_unstable(&system, simulated->shape.rows, &problem->warnings);
}
