/* For a problem that takes several solves: one that has a path, or chooses its own penalty. Its
 * driver hands the data to a routine of fit/, and restores the outcome from a stored result. */
#ifndef FALC_PROBLEM_DRIVER_H
#define FALC_PROBLEM_DRIVER_H

#include "fit/sequence.h"
#include "problem/types/type.h"

typedef struct Course Course;

typedef struct Steering {
    /* Leaves problem->model as the model that `solution` solves. There must be a point to write,
     * whatever the limits. */
    bool (*run)(Problem *problem, Sequence *sequence, const Start *start, Arena *arena,
                Solution *solution);
    /* Leaves problem->model as `run` did for that result, without solving. */
    bool (*recall)(Problem *problem, const StoredResult *result, Arena *arena);
    const Extras *extras; /* what the driver itself writes, or NULL */
    bool (*solve)(Course *course, const Start *start, Arena *arena, Solution *solution);
} Driver;

/* `penalty` is where the driver keeps the one it chose, for the summary; or NULL. */
static inline void driver_set(Details *details, const Driver *driver, const double *penalty) {
    details->steering = driver;
    details->penalty = penalty;
}

static inline const Extras *driver_extras(const Details *details) {
    return details->steering ? details->steering->extras : NULL;
}

/* For `recall`: the penalty that the summary says was chosen. */
bool stored_penalty(const StoredResult *result, Error *error, double *penalty);

#endif
