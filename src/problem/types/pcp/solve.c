/* What spcp does beside its convex solve: it finds its penalty, and refits. */
#include "fit/low_rank/auto_penalty.h"
#include "problem/refit.h"
#include "problem/types/pcp/pcp.h"

static NoisyPcp noisy_pcp_of(Problem *problem) {
    const Pcp *pcp = problem->details->state;
    return (NoisyPcp){.model = &problem->model, .lambda = pcp->lambda, .entries = pcp->entries};
}

double pcp_penalty_per_noise(const Problem *problem) {
    const Pcp *pcp = problem->details->state;
    return auto_penalty_per_noise(pcp->data->shape, pcp->entries);
}

static bool find_penalty(Problem *problem, Sequence *sequence, const Start *start, Arena *arena,
                         Solution *solution) {
    Pcp *pcp = problem->details->state;
    NoisyPcp noisy = noisy_pcp_of(problem);
    Deadline before = refit_deadline_before(problem, sequence->started, sequence->monitor);
    Deadline after = refit_deadline_after(problem, sequence->started, sequence->monitor);
    problem->settings.lazy_answer = true; /* the refit takes only the factors */
    if (!pcp_dense_data(pcp, problem->model.variables[0].shape, arena, &noisy.data) ||
        !auto_penalty_solve(&noisy, sequence, &before, &after, start_point(start), arena, solution))
        return false;
    pcp->penalty = noisy.penalty;
    pcp->refit = noisy.refit;
    return !pcp->refits ||
           refit_conclude(problem, &pcp->refit, sequence->started, &after, solution);
}

static bool recall_penalty(Problem *problem, const StoredResult *result, Arena *arena) {
    Pcp *pcp = problem->details->state;
    NoisyPcp noisy = noisy_pcp_of(problem);
    if (!stored_penalty(result, arena->error, &pcp->penalty))
        return false;
    auto_penalty_set(&noisy, pcp->penalty);
    return true;
}

static bool explain(Problem *problem, bool closely, Arena *arena) {
    static const char *const note =
        "penalty: from the noise level, which is found first; it multiplies both norms";
    return engine_explain(&problem->model, &problem->settings, closely, arena,
                          &problem->explanation) &&
           problem_lead_plan(problem, note, arena);
}

const Driver SPCP_PENALTY_FINDER = {
    .run = find_penalty, .recall = recall_penalty, .explain = explain};

bool spcp_solve(Problem *problem, const Start *start, const Monitor *monitor, Arena *arena,
                Solution *solution) {
    Pcp *pcp = problem->details->state;
    double started = clock_seconds();
    if (!driver_solve(problem, start, monitor, arena, solution))
        return false;
    if (!pcp->refits || pcp->finds_penalty)
        return true;
    Deadline deadline = refit_deadline_after(problem, started, monitor);
    Matrix data;
    return pcp_dense_data(pcp, problem->model.variables[0].shape, arena, &data) &&
           refit_robust_solution(&data, solution, &deadline, arena, &pcp->refit) &&
           refit_conclude(problem, &pcp->refit, started, &deadline, solution);
}

bool spcp_recall(Problem *problem, const StoredResult *result, Arena *arena) {
    Pcp *pcp = problem->details->state;
    return driver_recall(problem, result, arena) &&
           (!pcp->refits || refit_recall(problem, result, arena, &pcp->refit));
}
