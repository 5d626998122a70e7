#include "engine/limits.h"

#include "base/machine.h"
#include "base/ranks.h"

/* A limit of T is promised to end a solve by 1.2 T + 1 seconds. The engine takes this much of that,
 * and leaves the rest to the outputs that are derived from its answer. */
static const double OVERRUN_SHARE = 0.1, OVERRUN_SECONDS = 0.6;

void limits_end(Limits *limits, Status status) {
    if (!limits->over)
        limits->status = status;
    limits->over = true;
}

double limits_proof_deadline(const Limits *limits) {
    double limit = limits->settings->time_limit;
    return isinf(limit) ? 0 : limits->started + (1 + OVERRUN_SHARE) * limit + OVERRUN_SECONDS;
}

double limits_step_deadline(const Limits *limits) {
    double deadline = limits_proof_deadline(limits);
    return deadline == 0 ? 0 : deadline - limits->proof_seconds;
}

static bool is_out_of_time(const Limits *limits) {
    double now = clock_seconds(), limit = limits->settings->time_limit;
    return isfinite(limit) && (now >= limits->started + limit ||
                               now + limits->step_seconds > limits_step_deadline(limits));
}

bool limits_mind(Limits *limits, Error *error) {
    if (limits->counts.iterations >= limits->settings->max_iter)
        limits_end(limits, STATUS_ITERATION_LIMIT);
    if (is_out_of_time(limits))
        limits_end(limits, STATUS_TIME_LIMIT);
    double code = limits->over ? 1 + limits->status : 0;
    if (!ranks_max(1, &code, error))
        return false;
    if (code > 0)
        limits->over = true, limits->status = (Status)(code - 1);
    return true;
}

void limits_report(Limits *limits, Progress progress) {
    progress.counts = limits->counts;
    progress.seconds = clock_seconds() - limits->started;
    if (limits->monitor && !limits->monitor->report(limits->monitor->context, &progress))
        limits_end(limits, STATUS_INTERRUPTED);
}
