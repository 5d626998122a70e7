/* What a completion does beside its convex solve: it refits, and watches for too few entries. */
#include "problem/refit.h"
#include "problem/types/completion/completion.h"

#include <string.h>

/* The rank overshoots in the first steps of many a solve that ends well. */
enum { STEPS_TOO_HIGH = 25 };

static bool warn_of_rank(Problem *problem, Coverage coverage, const char *verb, Index rank) {
    const Completion *completion = problem->details->state;
    return warnings_add(&problem->warnings,
                        "too few entries: the rank %s %" PRI_INDEX ", but %.0f entries determine a "
                        "rank of at most %" PRI_INDEX ", so the gaps may be filled wrongly; "
                        "observe more, %s",
                        verb, rank, coverage.entries,
                        highest_rank_within(coverage.seen, coverage.entries),
                        completion->refits ? "or rely on the refit, which needs fewer"
                                           : "give \"refit\": true, which needs fewer, or if M is "
                                             "noisy, a larger penalty or delta");
}

static bool is_undetermined(Coverage coverage, Index rank) {
    return rank > 0 &&
           degrees_of_freedom(coverage.seen, index_min(rank, shape_short_side(coverage.seen))) >
               coverage.entries;
}

/* Shrinkage holds what the entries leave open. So a direction does not count if it has lost half
 * its size to that, of which the observed entries see `share`. A table with few gaps may well be of
 * full rank under a penalty, and folds have measured the error itself. */
bool completion_advise(Problem *problem, const Solution *solution, const Statistics *statistics,
                       Arena *arena) {
    const Matrix *observed = ((const Completion *)problem->details->state)->observed;
    double share = (double)observed->count / (double)shape_size(observed->shape);
    double shrinkage = figures_find(&statistics->figures, "shrinkage");
    bool is_validated = json_member(json_member(problem->details->tree->root, "path"), "folds");
    if (is_validated || (shrinkage > 0 && share > 0.5))
        return true;
    Factors x;
    Coverage coverage;
    if (!coverage_of(observed, arena, &coverage) ||
        !value_to_factors(&solution->point.variables[0], arena, &x))
        return false;
    while (x.rank > 0 && share * x.sigma[x.rank - 1] <= shrinkage)
        x.rank--;
    return !is_undetermined(coverage, x.rank) ||
           warn_of_rank(problem, coverage, "is", statistics->rank);
}

typedef struct {
    Problem *problem;
    const Monitor *monitor;
    Coverage coverage;
    Index steps_too_high;
} RankWatch;

static bool watch_rank(void *context, const Progress *progress) {
    RankWatch *watch = context;
    if (progress && is_undetermined(watch->coverage, progress->rank) &&
        ++watch->steps_too_high == STEPS_TOO_HIGH)
        warn_of_rank(watch->problem, watch->coverage, "has risen to", progress->rank);
    return watch->monitor->report(watch->monitor->context, progress);
}

/* An exact fit of too few entries is slow, so the user is told while it runs. That warning is then
 * withdrawn, and completion_advise judges the answer. */
static bool solve_watched(Problem *problem, const Start *start, const Monitor *monitor,
                          Arena *arena, Solution *solution) {
    const Completion *completion = problem->details->state;
    const Term *fit = &problem->model.terms[problem->details->residual_term];
    if (!monitor || fit->function.kind != &SET_ZERO)
        return driver_solve(problem, start, monitor, arena, solution);
    RankWatch watch = {problem, monitor};
    Warnings *warnings = &problem->warnings;
    Index place = warnings->count;
    if (!coverage_of(completion->observed, arena, &watch.coverage) ||
        !driver_solve(problem, start, &(Monitor){.report = watch_rank, .context = &watch}, arena,
                      solution))
        return false;
    if (watch.steps_too_high >= STEPS_TOO_HIGH && place < warnings->count) {
        warnings->count--;
        memmove(warnings->texts + place, warnings->texts + place + 1,
                (size_t)(warnings->count - place) * sizeof *warnings->texts);
    }
    return true;
}

bool completion_target(const Completion *completion, Arena *arena, Matrix *target) {
    *target = completion->centred;
    return target->shape.is_complex == completion->shape.is_complex ||
           matrix_part(&completion->centred, 0, arena, target);
}

/* The refit comes first, so that it is there however the convex solve ends. */
bool completion_solve(Problem *problem, const Start *start, const Monitor *monitor, Arena *arena,
                      Solution *solution) {
    Completion *completion = problem->details->state;
    if (!completion->refits)
        return solve_watched(problem, start, monitor, arena, solution);
    double started = clock_seconds(), limit = problem->settings.time_limit;
    Deadline before = refit_deadline_before(problem, started, monitor);
    Deadline after = refit_deadline_after(problem, started, monitor);
    Factors *refit = &completion->refit;
    Matrix target;
    *refit = (Factors){.shape = completion->shape};
    if (!completion_target(completion, arena, &target) ||
        !refit_sampled(&target, shape_short_side(target.shape), &before, arena, refit))
        return false;

    problem->settings.time_limit = fmax(limit - (clock_seconds() - started), 0);
    bool solved = solve_watched(problem, start, monitor, arena, solution);
    problem->settings.time_limit = solution->settings.time_limit = limit;
    return solved && refit_sampled_revise(&target, solution, before.passed, &after, arena, refit) &&
           refit_conclude(problem, refit, started, &after, solution);
}

bool completion_recall(Problem *problem, const StoredResult *result, Arena *arena) {
    Completion *completion = problem->details->state;
    return driver_recall(problem, result, arena) &&
           (!completion->refits || refit_recall(problem, result, arena, &completion->refit));
}
