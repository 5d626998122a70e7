#include "cli/solve/verdict.h"

#include "cli/messages.h"
#include "cli/result.h"

#include <math.h>

typedef struct {
    char text[160];
} Phrase;

/* What leads to the name of the result folder. */
static const char *const WHEREABOUTS[] = {
    [STATUS_OPTIMAL] = "result in",
    [STATUS_ITERATION_LIMIT] = "raise --max-iter, or go on with --start",
    [STATUS_TIME_LIMIT] = "raise --time-limit, or go on with --start",
    [STATUS_UNCERTIFIED] = "not proved, but the best point is in",
    [STATUS_INFEASIBLE] = "the proof is in",
    [STATUS_UNBOUNDED] = "a feasible point is in",
    [STATUS_INTERRUPTED] = "go on with --start",
};

/* A start holds one penalty's answer, so it cannot spare a path the others; nor a grid its cells.
 */
static const char *whereabouts(const Run *run, const cJSON *summary, Status status) {
    static const char *const OF_PATH[STATUS_INTERRUPTED + 1] = {
        [STATUS_ITERATION_LIMIT] = "raise --max-iter; what was reached is in",
        [STATUS_TIME_LIMIT] = "raise --time-limit; what was reached is in",
        [STATUS_INTERRUPTED] = "go on with --resume; what was reached is in",
    };
    if (run->spared)
        return "the proved result of an earlier run stays in";
    if (!summary_has_variables(summary))
        return "summary in";
    if (run_is_cell(run) && status == STATUS_INTERRUPTED)
        return OF_PATH[status];
    return json_member(summary, "penalty") && OF_PATH[status] ? OF_PATH[status]
                                                              : WHEREABOUTS[status];
}

static Phrase finding(const cJSON *summary, Status status) {
    if (status == STATUS_INFEASIBLE)
        return (Phrase){"no point meets the constraints"};
    if (status == STATUS_UNBOUNDED)
        return (Phrase){"the objective has no lower limit"};
    bool has_gap = !isnan(json_figure(summary, "gap"));
    Phrase phrase, choice = {""};
    if (json_member(summary, "penalty"))
        snprintf(choice.text, sizeof choice.text, "penalty %.4g, ",
                 json_figure(summary, "penalty"));
    snprintf(phrase.text, sizeof phrase.text, "%.30sobjective %.10g, %s %.2g, infeasibility %.2g",
             choice.text, json_figure(summary, "objective"), has_gap ? "gap" : "dual residual",
             json_figure(summary, has_gap ? "gap" : "dual_residual"),
             json_figure(summary, "infeasibility"));
    return phrase;
}

static void tell(const Run *run, const cJSON *summary, bool resumed) {
    const Sweep *sweep = &run->document.sweep;
    Status status = summary_status(summary);
    double steps = json_figure(summary, "iterations");
    Index step = index_max(summary_step(summary, sweep->count), 0);
    message_line("%s%s%s: %s%s: %s (%.0f step%s, %.3g s); %s %s", json_string(summary, "name"),
                 sweep->count ? ", " : "", sweep_describe(sweep, step).text, status_name(status),
                 resumed ? " in an earlier run" : "", finding(summary, status).text, steps,
                 steps == 1 ? "" : "s", json_figure(summary, "seconds"),
                 whereabouts(run, summary, status), json_string(summary, "output"));
}

Tally verdict_conclude(const Run *run, bool resumed) {
    const Request *request = run->request;
    bool is_terse = (request->is_batch || run_is_cell(run)) && !request->verbose;
    Tally tally = {0};
    const cJSON *summary;
    cJSON_ArrayForEach (summary, run->summaries) {
        Status status = summary_status(summary);
        tally.code = exit_code_worst(tally.code, exit_code_of_status(status));
        tally.statuses[status]++;
        tally.resumed += resumed;
        tally.warned +=
            !run_shows_warnings(run) && cJSON_GetArraySize(json_member(summary, "warnings")) > 0;
        if (run->spared ? !summary->next : !is_terse || status != STATUS_OPTIMAL)
            tell(run, summary, resumed);
    }
    return tally;
}
