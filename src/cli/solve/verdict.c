#include "cli/solve/verdict.h"

#include "cli/messages.h"
#include "cli/result.h"
#include "io/number.h"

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

/* A start holds one penalty's answer, so it cannot spare a path the others. */
static const char *whereabouts(const cJSON *summary, Status status) {
    static const char *const OF_PATH[STATUS_INTERRUPTED + 1] = {
        [STATUS_ITERATION_LIMIT] = "raise --max-iter; what was reached is in",
        [STATUS_TIME_LIMIT] = "raise --time-limit; what was reached is in",
        [STATUS_INTERRUPTED] = "go on with --resume; what was reached is in",
    };
    return json_member(summary, "penalty") && OF_PATH[status] ? OF_PATH[status]
                                                              : WHEREABOUTS[status];
}

static Phrase swept_value(const cJSON *sweep) {
    Phrase phrase = {""};
    if (sweep)
        snprintf(phrase.text, sizeof phrase.text, ", %s = %s", json_string(sweep, "key"),
                 number_text(json_figure(sweep, "value")).text);
    return phrase;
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

void verdict_tell(const cJSON *summary, bool resumed) {
    Status status = summary_status(summary);
    double steps = json_figure(summary, "iterations");
    message_line("%s%s: %s%s: %s (%.0f step%s, %.3g s); %s %s", json_string(summary, "name"),
                 swept_value(json_member(summary, "sweep")).text, status_name(status),
                 resumed ? " in an earlier run" : "", finding(summary, status).text, steps,
                 steps == 1 ? "" : "s", json_figure(summary, "seconds"),
                 whereabouts(summary, status), json_string(summary, "output"));
}
