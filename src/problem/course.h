/* A course of solves that counts as one: it has one clock, one count of steps and one monitor.
 * A type that chooses a parameter by trying several steers such a course. */
#ifndef FALC_PROBLEM_COURSE_H
#define FALC_PROBLEM_COURSE_H

#include "problem/types/type.h"

typedef struct {
    Problem *problem;
    const Monitor *monitor; /* or NULL */
    double started;
    Counts counts; /* of the solves so far */
    Status stop;   /* the limit or the interrupt that ended it; STATUS_OPTIMAL until then */
} Course;

typedef struct Steering {
    /* Leaves problem->model as the model that `solution` solves. The first solve is made whatever
     * the limits, so that there is always a point to write. */
    bool (*solve)(Course *course, const Start *start, Arena *arena, Solution *solution);
    /* Leaves problem->model as `solve` did for that result, without solving. */
    bool (*recall)(Problem *problem, const StoredResult *result, Arena *arena);
    const Extras *extras; /* what the course itself writes, or NULL */
} Steering;

static inline const Extras *steering_extras(const Details *details) {
    return details->steering ? details->steering->extras : NULL;
}

/* Asked before each further solve. Once it is false, the result has the status course->stop. */
bool course_goes_on(Course *course);

/* As engine_solve_in the problem's series, within what is left of the limits. `settings` is NULL
 * for the problem's. */
bool course_solve(Course *course, const Model *model, const Settings *settings, const Point *start,
                  Arena *arena, Solution *solution);

/* The same in another series, or in none, for a model of other operators. */
bool course_solve_in(Course *course, Series *series, const Model *model, const Settings *settings,
                     const Point *start, Arena *arena, Solution *solution);

/* Work that the type did by itself counts as a solve of one step, and is reported as one. */
void course_count_own_step(Course *course);

/* For `recall`: the penalty that the summary says was chosen. */
bool stored_penalty(const StoredResult *result, Error *error, double *penalty);

#endif
