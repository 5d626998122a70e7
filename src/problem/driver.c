#include "problem/driver.h"

#include "problem/doubts.h"

#include <math.h>
#include <string.h>

bool stored_has_status(const StoredResult *result, Status status) {
    const char *name = cJSON_GetStringValue(json_member(result->summary, "status"));
    return name && strcmp(name, status_name(status)) == 0;
}

bool stored_penalty(const StoredResult *result, Error *error, double *penalty) {
    *penalty = json_number(result->summary, "penalty", NAN);
    return (isfinite(*penalty) && *penalty >= 0) ||
           fail_input(error, "%s: its summary names no penalty; give a result of this problem",
                      result->folder);
}

/* Keeps problem->solves current for the caller's monitor. */
typedef struct {
    Problem *problem;
    const Sequence *sequence;
    const Monitor *monitor;
} Relay;

static bool relay_report(void *context, const Progress *progress) {
    const Relay *relay = context;
    relay->problem->solves.done = relay->sequence->done;
    relay->problem->solves.planned = relay->sequence->planned;
    return !relay->monitor || relay->monitor->report(relay->monitor->context, progress);
}

static bool run_driver(Problem *problem, const Start *start, const Monitor *monitor, Arena *arena,
                       Solution *solution) {
    const Driver *driver = problem->details->driver;
    const cJSON *solver = json_member(problem->details->tree->root, "solver");
    if (!problem->series && !(problem->series = series_create(arena)))
        return false;
    Sequence sequence = {.settings = &problem->settings,
                         .limits_total_steps = json_member(solver, "max_iter") != NULL,
                         .series = problem->series};
    Monitor relay = {.report = relay_report, .context = &(Relay){problem, &sequence, monitor}};
    sequence.monitor = &relay;
    sequence_begin(&sequence);
    if (!driver->run(problem, &sequence, start, arena, solution))
        return false;
    sequence_end(&sequence, solution);
    return true;
}

bool driver_solve(Problem *problem, const Start *start, const Monitor *monitor, Arena *arena,
                  Solution *solution) {
    bool is_driven = problem->details->driver != NULL;
    problem->settings.lazy_answer = !is_driven;
    bool solved = is_driven ? run_driver(problem, start, monitor, arena, solution)
                            : engine_solve_in(problem->series, &problem->model, &problem->settings,
                                              start_point(start), monitor, arena, solution);
    return solved && doubts_warn(&problem->model, solution, &problem->warnings);
}

bool driver_recall(Problem *problem, const StoredResult *result, Arena *arena) {
    const Driver *driver = problem->details->driver;
    return !driver || !driver->recall || driver->recall(problem, result, arena);
}

bool driver_verify(const Problem *problem, const Point *point, Arena *arena,
                   Certificate *certificate) {
    const Driver *driver = problem->details->driver;
    return driver && driver->verify
               ? driver->verify(problem, point, arena, certificate)
               : engine_verify(&problem->model, &problem->settings, point, arena, certificate);
}

bool driver_explain(Problem *problem, bool closely, Arena *arena) {
    const Driver *driver = problem->details->driver;
    return driver && driver->explain ? driver->explain(problem, closely, arena)
                                     : engine_explain(&problem->model, &problem->settings, closely,
                                                      arena, &problem->explanation);
}

bool problem_solve(Problem *problem, const Start *start, const Monitor *monitor, Arena *arena,
                   Solution *solution) {
    const ProblemType *type = problem->details->type;
    return (type->solve ? type->solve : driver_solve)(problem, start, monitor, arena, solution);
}

bool problem_recall(Problem *problem, const StoredResult *result, Arena *arena) {
    const ProblemType *type = problem->details->type;
    return (type->recall ? type->recall : driver_recall)(problem, result, arena);
}
