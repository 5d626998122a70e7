/* The penalty of sysid, where the user gives none. It falls from one that leaves a single mode,
 * until the models that it leads to stop getting better. */
#include "linalg/decompose.h"
#include "problem/types/system/sysid.h"

#include <math.h>

/* Each penalty is the last one over this. A model changes little within such a factor. */
static const double STRIDE = 2.5;

/* The first so many penalties span seven decades. */
enum { MAX_TRIALS = 18 };

/* The search ends after so many penalties in a row that lower the criterion by less than
 * WORTH_A_MENTION, which is the customary bar for evidence. */
enum { PATIENCE = 3 };
static const double WORTH_A_MENTION = 2;

typedef struct {
    Arena arena; /* of the solution */
    Solution solution;
    double penalty, criterion;
} Trial;

static double *penalty_of(const Problem *problem) {
    return &problem->model.terms[0].function.weight;
}

/* A sample stands in `rows` entries of the matrix, so a penalty shrinks its singular values by
 * about that many times itself. */
static bool find_vanishing_penalty(const Sysid *sysid, Error *error, double *penalty) {
    Arena scratch = arena_create(error);
    const double *entries = matrix_entries(&sysid->observed, sysid->experiment.y.count, &scratch);
    const double *sigma = NULL;
    Matrix projected;
    if (entries && experiment_project(&sysid->experiment, (double *)entries, &scratch, &projected))
        sigma = decompose_singular_values(&projected, &scratch);
    if (sigma)
        *penalty = sigma[0] > 0 ? sigma[0] / (double)sysid->experiment.rows : 1;
    arena_free(&scratch);
    return sigma != NULL;
}

/* A solve that was not proved counts only where there is no other. */
static bool run_trial(Course *course, const Point *start, Trial *trial) {
    const Problem *problem = course->problem;
    const Sysid *sysid = problem->details->state;
    *penalty_of(problem) = trial->penalty;
    if (!course_solve(course, &problem->model, NULL, start, &trial->arena, &trial->solution))
        return false;
    Arena scratch = arena_create(trial->arena.error);
    Matrix fitted;
    Identified model = {.criterion = INFINITY};
    bool done = trial->solution.status != STATUS_OPTIMAL ||
                (sysid_fitted(sysid, &trial->solution.point, &scratch, &fitted) &&
                 identify(&sysid->experiment, &fitted, sysid->order, &scratch, &model));
    trial->criterion = model.criterion;
    arena_free(&scratch);
    return done;
}

/* Only the best trial and the last one keep their memory. */
static bool descend(Course *course, const Point *start, double penalty, Trial *trials,
                    Trial **best) {
    Trial *improved = *best = trials;
    for (Trial *trial = trials; trial < trials + MAX_TRIALS; trial++) {
        trial->penalty = penalty /= STRIDE;
        if (!run_trial(course, trial == trials ? start : &trial[-1].solution.point, trial))
            return false;
        if (trial->criterion < (*best)->criterion - WORTH_A_MENTION)
            improved = trial;
        if (trial->criterion < (*best)->criterion)
            *best = trial;
        for (Trial *earlier = trials; earlier < trial; earlier++)
            if (earlier != *best)
                arena_free(&earlier->arena);
        if (trial - improved >= PATIENCE || !course_goes_on(course))
            break;
    }
    return true;
}

static void release_trials(void *trials) {
    for (Index k = 0; k < MAX_TRIALS; k++)
        arena_free(&((Trial *)trials)[k].arena);
}

static bool solve(Course *course, const Start *start, Arena *arena, Solution *solution) {
    Problem *problem = course->problem;
    Trial *trials = ARENA_NEW(arena, Trial, MAX_TRIALS), *best;
    for (Index k = 0; trials && k < MAX_TRIALS; k++)
        trials[k].arena = arena_create(arena->error);
    double vanishing;
    if (!trials || !arena_defer(arena, release_trials, trials) ||
        !find_vanishing_penalty(problem->details->state, arena->error, &vanishing) ||
        !descend(course, start_point(start), vanishing, trials, &best))
        return false;
    *penalty_of(problem) = best->penalty;
    *solution = best->solution;
    return true;
}

static bool recall(Problem *problem, const StoredResult *result, Arena *arena) {
    return stored_penalty(result, arena->error, penalty_of(problem));
}

const Steering SYSID_STEERING = {.solve = solve, .recall = recall};
