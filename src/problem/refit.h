/* What the refits of spcp and completion share: their factors as outputs, and their time. */
#ifndef FALC_PROBLEM_REFIT_H
#define FALC_PROBLEM_REFIT_H

#include "fit/low_rank/refit.h"
#include "problem/apply.h"
#include "problem/factor_outputs.h"

#define REFIT_FACTORS ((FactorNames){"U_refit", "sigma_refit", "V_refit"})

/* For work before the convex solve, which keeps half of the time limit. */
Deadline refit_deadline_before(const Problem *problem, double started, const Monitor *monitor);

/* For work after it, which may use most of what a time limit allows for the outputs. */
Deadline refit_deadline_after(const Problem *problem, double started, const Monitor *monitor);

/* Counts the time since `started` as the solve's, and warns of a refit that is 0 or was cut short.
 */
bool refit_conclude(Problem *problem, const Factors *refit, double started,
                    const Deadline *deadline, Solution *solution);

/* Gives the factors the labels and the frames of the matrix. */
bool refit_assign_legends(Builder *builder, Legend legend);

/* The factors that a result stores. It fails unless they are a singular value decomposition. */
bool refit_recall(Problem *problem, const StoredResult *result, Arena *arena, Factors *factors);

/* The factors that apply uses: the refit's if the result has one, else U, sigma and V. The legend
 * is that of the matrix. */
bool refit_read_for_apply(const Application *application, Arena *arena, Factors *factors,
                          Legend *legend);

/* Adds `shrinkage`, which is what the nuclear norm takes from each singular value: the penalty, or
 * under a ball the penalty that would have the same effect. */
bool figures_add_shrinkage(const Problem *problem, const Outputs *outputs, Arena *arena,
                           Figures *figures);

#endif
