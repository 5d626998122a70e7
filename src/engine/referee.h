/* Decides when a solve is over. After each step it reports progress and minds the limits, and when
 * the residuals promise success it pays for a certificate. Only that can end a solve as optimal. */
#ifndef FALC_ENGINE_REFEREE_H
#define FALC_ENGINE_REFEREE_H

#include "engine/best.h"
#include "engine/candidate.h"
#include "engine/ray_watch.h"

typedef enum {
    CHECK_WHEN_PROMISING, /* for a short phase that only improves, and whose zeros are exact */
    CHECK_REGULARLY,      /* also at growing intervals, keeping the best point */
    CHECK_AT_END,
} CheckPolicy;

typedef struct {
    const Settings *settings;
    const Monitor *monitor;
    State *state;
    Judge judge;
    Candidate candidate;
    Best best;
    RayWatch rays;
    CheckPolicy policy;
    double *allowances; /* of each constraint's miss */

    Counts counts;
    double started;
    bool over;
    Status status;
    Certificate certificate; /* of the candidate */
    bool is_current;         /* the candidate is the state as it stands */

    double promising; /* the residual at which the next check is due */
    Index next_check; /* or the step */
    Index next_polish, last_polish;
    double gap_per_residual;
    Index futile_checks; /* in a row, with residuals at rounding level */
    double dual_lag;     /* by what factor the bound, rather than the point, keeps the proof off */
} Referee;

/* It must stay where it is. */
bool referee_create(State *state, const Settings *settings, const Monitor *monitor, double started,
                    Referee *referee);

/* For when the state has been lowered anew. */
void referee_forget(Referee *referee);

/* Whether referee_step will pay for a certificate. */
bool referee_would_check(const Referee *referee, const Residuals *residuals);

/* Counts a step. These three return whether the solve goes on. */
bool referee_step(Referee *referee, const Residuals *residuals);

/* Judges the state as it stands. */
bool referee_check(Referee *referee);

/* Ends the solve as uncertified, unless it is over or the state proves optimal. */
bool referee_give_up(Referee *referee);

/* Fills in the status, the best point, its certificate and the counts. */
void referee_conclude(Referee *referee, Solution *solution);

#endif
