/* For a problem that takes several solves: one that has a path, or chooses its own penalty. Its
 * driver hands the data to a routine of fit/, and restores the outcome from a stored result. */
#ifndef FALC_PROBLEM_DRIVER_H
#define FALC_PROBLEM_DRIVER_H

#include "fit/sequence.h"
#include "problem/types/type.h"

typedef struct Driver {
    /* Leaves problem->model as the model that `solution` solves. There must be a point to write,
     * whatever the limits. */
    bool (*run)(Problem *problem, Sequence *sequence, const Start *start, Arena *arena,
                Solution *solution);
    /* Leaves problem->model as `run` did for that result, without solving. NULL if `run` leaves it
     * as it was built. */
    bool (*recall)(Problem *problem, const StoredResult *result, Arena *arena);
    /* Optional, where problem->model is not what the engine solves: in place of engine_verify on
     * it, and of engine_explain. */
    bool (*verify)(const Problem *problem, const Point *point, Arena *arena,
                   Certificate *certificate);
    bool (*explain)(Problem *problem, bool closely, Arena *arena);
    const Extras *extras; /* what the driver itself writes, or NULL */
} Driver;

/* `penalty` is where the driver keeps the one it chose, for the summary; or NULL. */
static inline void driver_set(Details *details, const Driver *driver, const double *penalty) {
    details->driver = driver;
    details->penalty = penalty;
}

static inline const Extras *driver_extras(const Details *details) {
    return details->driver ? details->driver->extras : NULL;
}

/* Each by the problem's driver, or without one by the engine alone. driver_explain sets
 * problem->explanation. */
bool driver_solve(Problem *problem, const Start *start, const Monitor *monitor, Arena *arena,
                  Solution *solution);
bool driver_recall(Problem *problem, const StoredResult *result, Arena *arena);
bool driver_verify(const Problem *problem, const Point *point, Arena *arena,
                   Certificate *certificate);
bool driver_explain(Problem *problem, bool closely, Arena *arena);

bool stored_has_status(const StoredResult *result, Status status);

/* For `recall`: the penalty that the summary says was chosen. */
bool stored_penalty(const StoredResult *result, Error *error, double *penalty);

#endif
