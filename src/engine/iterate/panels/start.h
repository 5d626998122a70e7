/* Where the panel iterate begins: its unit, its loss, and its first X and tau. */
#ifndef FALC_ENGINE_ITERATE_PANELS_START_H
#define FALC_ENGINE_ITERATE_PANELS_START_H

#include "engine/iterate/panels/stepper.h"
#include "engine/proof/panels/prover.h"

/* `start` may be NULL. The stepper takes over the arena, and must be freed even if this fails. */
bool stepper_start(PanelProver *prover, const Point *start, Arena *arena, Stepper *stepper);

#endif
