/* The driver of a b with several columns. */
#include "fit/regression/responses.h"
#include "problem/types/bp/bp.h"

static const Regression *regression_of(const Problem *problem) {
    return &((const BasisPursuit *)problem->details->state)->regression;
}

static bool run(Problem *problem, Sequence *sequence, const Start *start, Arena *arena,
                Solution *solution) {
    return responses_solve(regression_of(problem), sequence, start_point(start), &problem->warnings,
                           arena, solution);
}

static bool verify(const Problem *problem, const Point *point, Arena *arena,
                   Certificate *certificate) {
    return responses_verify(regression_of(problem), &problem->settings, point, arena, certificate);
}

/* The plan is that of one column, and the joint point comes on top of its memory. */
static bool explain(Problem *problem, bool closely, Arena *arena) {
    const Regression *regression = regression_of(problem);
    const Model *joint = &problem->model;
    Explanation *plan = &problem->explanation;
    if (!engine_explain(&regression->model, &problem->settings, closely, arena, plan))
        return false;
    plan->bytes *= (double)responses_workers(regression, &problem->settings);
    for (Index i = 0; i < joint->term_count; i++)
        plan->bytes += sizeof(double) * (double)shape_doubles(joint->terms[i].of->shape);
    const char **lines = ARENA_NEW(arena, const char *, plan->line_count + 1);
    if (!lines)
        return false;
    lines[0] = arena_format(arena, "each of the %" PRI_INDEX " columns is a problem of its own",
                            regression->responses);
    for (Index k = 0; k < plan->line_count; k++)
        lines[k + 1] = plan->lines[k];
    plan->lines = lines;
    plan->line_count++;
    return lines[0] != NULL;
}

const Driver BP_RESPONSES_DRIVER = {.run = run, .verify = verify, .explain = explain};
