/* What a solve aims for. That resolves the parts of a problem more finely than `optimal` promises,
 * as an evenly scaled problem comes out anyway. It only decides how long a solve goes on. */
#ifndef FALC_METHODS_AIM_H
#define FALC_METHODS_AIM_H

#include "proof/judge.h"

typedef struct {
    const Settings *settings;
    bool is_modest; /* as befits steps in single precision, on a problem of great size */
} Aim;

/* A gap that is relative to the data's scale could hide a small optimum. This is objective - bound
 * over what rounding would leave of it; or 0 for any other gap. */
double aim_zero_shortfall(const Certificate *certificate);

/* The factors by which a smaller gap, and a smaller infeasibility, would meet it. */
double aim_gap_shortfall(Aim aim, const Certificate *certificate);
double aim_miss_shortfall(Aim aim, const Certificate *certificate);

/* The larger of those; infinite if a figure is missing. */
double aim_shortfall(Aim aim, const Certificate *certificate);

/* Whether the certificate holds, and does not fall short. */
bool aim_is_met(Aim aim, const Certificate *certificate);

/* The step until which it is pursued, if the first proof came at this one. */
Index aim_last_step(Aim aim, Index steps);

#endif
