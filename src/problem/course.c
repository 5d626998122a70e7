#include "problem/course.h"

#include "base/machine.h"
#include "problem/doubts.h"

#include <math.h>

static Course course_begin(Problem *problem, const Monitor *monitor) {
    return (Course){
        .problem = problem, .monitor = monitor, .started = clock_seconds(), .stop = STATUS_OPTIMAL};
}

static double seconds_spent(const Course *course) {
    return clock_seconds() - course->started;
}

/* A max_iter that the user gave holds for the course. The default only guards each solve against
 * running for ever, since a course may have thousands of them. */
static Index steps_left(const Course *course) {
    const Problem *problem = course->problem;
    const cJSON *solver = json_member(problem->details->tree->root, "solver");
    Index spent = json_member(solver, "max_iter") ? course->counts.iterations : 0;
    return problem->settings.max_iter - spent;
}

bool course_goes_on(Course *course) {
    if (course->stop != STATUS_OPTIMAL)
        return false;
    if (seconds_spent(course) >= course->problem->settings.time_limit)
        course->stop = STATUS_TIME_LIMIT;
    else if (steps_left(course) <= 0)
        course->stop = STATUS_ITERATION_LIMIT;
    return course->stop == STATUS_OPTIMAL;
}

static Counts add_counts(Counts a, Counts b) {
    return (Counts){.outer_iterations = a.outer_iterations + b.outer_iterations,
                    .iterations = a.iterations + b.iterations,
                    .svds = a.svds + b.svds};
}

static bool report(void *context, const Progress *progress) {
    Course *course = context;
    Progress overall = *progress;
    overall.counts = add_counts(course->counts, progress->counts);
    overall.seconds = seconds_spent(course);
    if (course->monitor && !course->monitor->report(course->monitor->context, &overall))
        course->stop = STATUS_INTERRUPTED;
    return course->stop != STATUS_INTERRUPTED;
}

bool course_solve_in(Course *course, Series *series, const Model *model, const Settings *settings,
                     const Point *start, Arena *arena, Solution *solution) {
    const Settings *given = &course->problem->settings;
    Settings left = settings ? *settings : *given;
    left.max_iter = index_max(index_min(left.max_iter, steps_left(course)), 1);
    left.time_limit = fmax(given->time_limit - seconds_spent(course), 0);
    Monitor monitor = {.report = report, .context = course};
    if (!engine_solve_in(series, model, &left, start, &monitor, arena, solution))
        return false;
    course->counts = add_counts(course->counts, solution->counts);
    course->problem->solves.done++;
    if (solution->status != STATUS_OPTIMAL)
        course_goes_on(course);
    return true;
}

bool course_solve(Course *course, const Model *model, const Settings *settings, const Point *start,
                  Arena *arena, Solution *solution) {
    return course_solve_in(course, course->problem->series, model, settings, start, arena,
                           solution);
}

void course_count_own_step(Course *course) {
    course->counts.iterations++;
    course->problem->solves.done++;
    report(course, &(Progress){.lambda = NAN, .rank = -1, .figures = {NAN, NAN, NAN, NAN, NAN}});
}

bool stored_penalty(const StoredResult *result, Error *error, double *penalty) {
    *penalty = json_number(result->summary, "penalty", NAN);
    return (isfinite(*penalty) && *penalty >= 0) ||
           fail_input(error, "%s: its summary names no penalty; give a result of this problem",
                      result->folder);
}

static bool solve(Problem *problem, const Start *start, const Monitor *monitor, Arena *arena,
                  Solution *solution) {
    const Steering *steering = problem->details->steering;
    const Settings *settings = &problem->settings;
    problem->settings.lazy_answer = !steering;
    if (!steering)
        return engine_solve_in(problem->series, &problem->model, settings, start_point(start),
                               monitor, arena, solution);
    if (!problem->series && !(problem->series = series_create(arena)))
        return false;
    Course course = course_begin(problem, monitor);
    if (!steering->solve(&course, start, arena, solution))
        return false;
    if (course.stop != STATUS_OPTIMAL)
        solution->status = course.stop;
    solution->counts = course.counts;
    solution->seconds = seconds_spent(&course);
    solution->settings.max_iter = settings->max_iter;
    solution->settings.time_limit = settings->time_limit;
    return true;
}

bool problem_solve(Problem *problem, const Start *start, const Monitor *monitor, Arena *arena,
                   Solution *solution) {
    return solve(problem, start, monitor, arena, solution) &&
           doubts_warn(&problem->model, solution, &problem->warnings);
}

bool problem_recall(Problem *problem, const StoredResult *result, Arena *arena) {
    const Steering *steering = problem->details->steering;
    return !steering || steering->recall(problem, result, arena);
}
