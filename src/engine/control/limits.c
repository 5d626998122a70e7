#include "engine/control/limits.h"

#include "base/machine.h"

bool limits_end(Limits *limits, Status status) {
    if (!limits->over)
        limits->status = status;
    limits->over = true;
    return false;
}

bool limits_mind(Limits *limits, Progress progress) {
    progress.counts = limits->counts;
    progress.seconds = clock_seconds() - limits->started;
    if (limits->monitor && !limits->monitor->report(limits->monitor->context, &progress))
        limits_end(limits, STATUS_INTERRUPTED);
    if (limits->counts.iterations >= limits->settings->max_iter)
        limits_end(limits, STATUS_ITERATION_LIMIT);
    if (progress.seconds >= limits->settings->time_limit)
        limits_end(limits, STATUS_TIME_LIMIT);
    return !limits->over;
}

bool limits_count_step(Limits *limits, Progress progress) {
    limits->counts.iterations++;
    return limits_mind(limits, progress);
}
