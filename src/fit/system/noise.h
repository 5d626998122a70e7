/* The matrix and the penalty that suit a noisy impulse response, where the user gives neither. */
#ifndef FALC_FIT_SYSTEM_NOISE_H
#define FALC_FIT_SYSTEM_NOISE_H

#include "fit/system/realization.h"

/* Of blocks. Under noise the optimum has a high rank, so only a thin matrix is cheap. */
Index noisy_record_rows(Index length);

/* Finds a model, takes its residual for white noise, and gives the penalty that would just remove
 * such noise. */
bool noisy_record_penalty(const ImpulseResponse *response, HankelLayout layout, Index order,
                          Arena *arena, Realization *model, double *penalty);

#endif
