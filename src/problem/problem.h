/* A problem ready to solve: its data read and checked, and its operator graph built. */
#ifndef FALC_PROBLEM_PROBLEM_H
#define FALC_PROBLEM_PROBLEM_H

#include "base/warnings.h"
#include "engine/engine.h"
#include "problem/document.h"
#include "problem/json.h"

typedef struct {
    const char *origin, *name, *type;
    Model model;
    Settings settings;
    Explanation explanation;
    Series *series;    /* shared with the other values of a sweep, if the caller sets it */
    Warnings warnings; /* of reading and building; the arena given to problem_load owns it */
    struct {
        Index done, planned; /* none is planned unless the type steers several */
    } solves;
    struct Details *details; /* this layer's own: what the outputs need, and the truth */
} Problem;

/* A result on disk. */
typedef struct {
    const char *folder;
    const cJSON *summary;
} StoredResult;

/* Zeroed for a cold start. */
typedef struct {
    Point point;
    StoredResult source; /* zeroed unless the point was read from a result with a summary */
    bool resumes;        /* that result is an unfinished one of this very problem */
} Start;

static inline const Point *start_point(const Start *start) {
    return start->point.variables ? &start->point : NULL;
}

/* The problem at value `step` (from 0) of the document's sweep; step 0 where there is none. Data
 * files are read once, into the document's arena, which must outlive this one and report to the
 * same Error. A problem that the machine cannot hold is refused here. */
bool problem_load(const Document *document, Index step, Arena *arena, Problem *problem);

/* Sets the explanation, as loading has done; `closely` is as for engine_explain. */
bool problem_explain(Problem *problem, bool closely, Arena *arena);

/* Puts a line before those of the explanation. It may be NULL after a failure. */
bool problem_lead_plan(Problem *problem, const char *line, Arena *arena);

/* As engine_solve. A type that chooses a parameter leaves problem->model at its choice. */
bool problem_solve(Problem *problem, const Start *start, const Monitor *monitor, Arena *arena,
                   Solution *solution);

/* Puts problem->model at the choice that a result records. */
bool problem_recall(Problem *problem, const StoredResult *result, Arena *arena);

/* Its penalties and folds, in words. NULL if it has no path. */
const char *problem_describe_path(const Problem *problem, Arena *arena);

/* Makes the point of one step of a sweep the start of the next, which borrows what still fits. */
bool problem_carry_over(const Problem *problem, const Model *earlier, const Point *point,
                        Arena *arena, Point *start);

#endif
