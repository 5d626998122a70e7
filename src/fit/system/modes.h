/* An impulse response as a sum of exponentials, or for a real model of damped cosines. */
#ifndef FALC_FIT_SYSTEM_MODES_H
#define FALC_FIT_SYSTEM_MODES_H

#include "fit/system/state_space.h"

typedef enum { MODE_FREQUENCY, MODE_DECAY, MODE_AMPLITUDE, MODE_COLUMNS } ModeColumn;

/* A row for each pole z, or conjugate pair of a real model, by rising frequency: arg z / 2 pi,
 * -log |z|, and the norm of that term at the first sample. Poles that so many samples cannot tell
 * apart are given their mean, and have no amplitude: it is NaN. */
bool modes_find(const StateSpace *system, Index samples, Arena *arena, Matrix *modes);

#endif
