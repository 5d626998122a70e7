#include "engine/cadence.h"

enum {
    INTERVAL_SHARE = 8, /* checks are one in so many of all steps apart, if that is more */
    LEAST_WAIT = 20,
    MOST_FUTILE_CHECKS = 12,
};

static bool is_routine(const Cadence *c, Index steps, const StepReport *report) {
    Index interval = index_max(report->interval, c->last_check / INTERVAL_SHARE);
    return report->interval > 0 && steps >= c->last_check + interval;
}

bool cadence_is_due(Cadence *c, Index steps, const StepReport *report) {
    bool is_overdue = c->overdue > 0 && steps >= c->overdue && isfinite(report->distance);
    bool due = report->distance <= c->promising || is_overdue || is_routine(c, steps, report);
    bool was_told = c->follows;
    c->follows = report->wants_notice && !was_told && (due || is_routine(c, steps + 1, report));
    return was_told || (due && !c->follows);
}

/* The gap is roughly proportional to the distance, so a failure tells when to try again. A distance
 * may also be small by accident, and then never come back there. */
void cadence_postpone(Cadence *c, Index steps, const StepReport *report, double shortfall) {
    static const double OPTIMISM = 1.2, LEAST_FALL = 0.8;
    if (isfinite(report->distance))
        c->promising = report->distance * fmin(OPTIMISM / shortfall, LEAST_FALL);
    c->overdue = 2 * steps + LEAST_WAIT;
    c->last_check = steps;
}

bool cadence_is_futile(Cadence *c, const StepReport *report, bool improved) {
    c->futile_checks = report->at_rounding && !improved ? c->futile_checks + 1 : 0;
    return c->futile_checks >= MOST_FUTILE_CHECKS;
}
