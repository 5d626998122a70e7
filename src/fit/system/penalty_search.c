/* The penalty falls from one that leaves a single mode, until the models stop getting better. */
#include "fit/system/penalty_search.h"

#include "base/machine.h"
#include "linalg/decompose.h"

#include <math.h>

/* Each penalty is the last one over this. A model changes little within such a factor. */
static const double STRIDE = 2.5;

/* The first so many penalties span seven decades. */
enum { MAX_TRIALS = 18 };

/* The search ends after so many penalties in a row that lower the criterion by less than
 * WORTH_A_MENTION, which is the customary bar for evidence. */
enum { PATIENCE = 3 };
static const double WORTH_A_MENTION = 2;

/* The rows are doubled while that divides the model's error by this much, up to MOST_ROWS. */
static const double CLEAR_IMPROVEMENT = 1.2;
enum { MOST_ROWS = 120 };

typedef struct {
    Arena arena; /* of the solution */
    Solution solution;
    double penalty, criterion;
} PenaltyTrial;

static bool criterion_of(const PenaltySearch *search, const Experiment *experiment,
                         const Matrix *fitted, bool refits, const Sequence *sequence, Error *error,
                         double *criterion) {
    Arena scratch = arena_create(error);
    IdentifyGoal goal = {search->order, refits, clock_seconds() + sequence_seconds_left(sequence)};
    Identified model = {.criterion = INFINITY};
    bool done = identify(experiment, fitted, goal, &scratch, &model);
    *criterion = model.criterion;
    arena_free(&scratch);
    return done;
}

/* The measured outputs in the variable's units. Their gaps hold `fill`, or 0 if that is NULL. */
static bool fill_gaps(const Experiment *experiment, const double *fill, Arena *arena,
                      Matrix *filled) {
    if (!experiment_to_variable(experiment, arena, filled))
        return false;
    for (Index k = 0; k < filled->count; k++)
        if (isnan(filled->values[k]))
            filled->values[k] = fill ? fill[k] : 0;
    return true;
}

/* A sample stands in `rows` entries of the matrix, so a penalty shrinks its singular values by
 * about that many times itself. */
static bool find_vanishing_penalty(const Experiment *experiment, Error *error, double *penalty) {
    Arena scratch = arena_create(error);
    const double *sigma = NULL;
    Matrix filled, projected;
    if (fill_gaps(experiment, NULL, &scratch, &filled) &&
        experiment_project(experiment, filled.values, &scratch, &projected))
        sigma = decompose_singular_values(&projected, &scratch);
    if (sigma)
        *penalty = sigma[0] > 0 ? sigma[0] / (double)experiment->rows : 1;
    arena_free(&scratch);
    return sigma != NULL;
}

/* A solve that was not proved counts only where there is no other. */
static bool run_trial(const PenaltySearch *search, Sequence *sequence, const Point *start,
                      PenaltyTrial *trial) {
    search->nuclear_norm->function.weight = trial->penalty;
    trial->criterion = INFINITY;
    return sequence_solve(sequence, search->model, NULL, start, &trial->arena, &trial->solution) &&
           (trial->solution.status != STATUS_OPTIMAL ||
            criterion_of(search, search->experiment, &trial->solution.point.variables[0].dense,
                         false, sequence, trial->arena.error, &trial->criterion));
}

static void release_trials(void *trials) {
    for (Index k = 0; k < MAX_TRIALS; k++)
        arena_free(&((PenaltyTrial *)trials)[k].arena);
}

/* Only the best trial and the last one keep their memory. */
static bool descend(const PenaltySearch *search, Sequence *sequence, const Point *start,
                    Arena *arena, Solution *solution) {
    PenaltyTrial *trials = ARENA_NEW(arena, PenaltyTrial, MAX_TRIALS);
    for (Index k = 0; trials && k < MAX_TRIALS; k++)
        trials[k].arena = arena_create(arena->error);
    double penalty;
    if (!trials || !arena_defer(arena, release_trials, trials) ||
        !find_vanishing_penalty(search->experiment, arena->error, &penalty))
        return false;
    PenaltyTrial *best = trials, *improved = trials;
    for (PenaltyTrial *trial = trials; trial < trials + MAX_TRIALS; trial++) {
        trial->penalty = penalty /= STRIDE;
        if (!run_trial(search, sequence, trial == trials ? start : &trial[-1].solution.point,
                       trial))
            return false;
        if (trial->criterion < best->criterion - WORTH_A_MENTION)
            improved = trial;
        if (trial->criterion < best->criterion)
            best = trial;
        for (PenaltyTrial *earlier = trials; earlier < trial; earlier++)
            if (earlier != best)
                arena_free(&earlier->arena);
        if (trial - improved >= PATIENCE || !sequence_continues(sequence))
            break;
    }
    search->nuclear_norm->function.weight = best->penalty;
    *solution = best->solution;
    return true;
}

/* More rows are tried on the measurements themselves, which takes no solve. They stay under half
 * of the most, since few columns would be left to average the noise over. */
static bool choose_rows(const PenaltySearch *search, Sequence *sequence, const Matrix *fitted,
                        Arena *scratch, Index *chosen) {
    Experiment wider = *search->experiment;
    Index most = index_min(experiment_most_rows(&wider) / 2, MOST_ROWS);
    double least, margin = 2 * log(CLEAR_IMPROVEMENT) * (double)fitted->count;
    Matrix filled;
    *chosen = wider.rows;
    if (2 * wider.rows > most)
        return true;
    if (!fill_gaps(&wider, fitted->values, scratch, &filled) ||
        !criterion_of(search, &wider, fitted, true, sequence, scratch->error, &least))
        return false;
    while (2 * wider.rows <= most && sequence_continues(sequence)) {
        double criterion;
        if (!experiment_set_rows(&wider, 2 * wider.rows, scratch) ||
            !criterion_of(search, &wider, &filled, true, sequence, scratch->error, &criterion))
            return false;
        if (!(criterion < least - margin))
            break;
        least = criterion;
        *chosen = wider.rows;
    }
    return true;
}

bool penalty_search_run(const PenaltySearch *search, Sequence *sequence, const Point *start,
                        Arena *arena, Solution *solution) {
    Experiment *experiment = search->experiment;
    if (!descend(search, sequence, start, arena, solution))
        return false;
    if (!search->grows_rows || !sequence_continues(sequence))
        return true;
    Arena scratch = arena_create(arena->error);
    Index rows;
    bool done = choose_rows(search, sequence, &solution->point.variables[0].dense, &scratch, &rows);
    arena_free(&scratch);
    if (!done || rows == experiment->rows || !sequence_continues(sequence))
        return done;
    if (!experiment_set_rows(experiment, rows, arena) || !(sequence->series = series_create(arena)))
        return false;
    search->nuclear_norm->of = experiment->projected;
    return descend(search, sequence, NULL, arena, solution);
}
