/* The level from which a residual D - L goes to S. */
#ifndef FALC_ENGINE_ITERATE_PANELS_OUTLIERS_H
#define FALC_ENGINE_ITERATE_PANELS_OUTLIERS_H

#include "engine/iterate/panels/answer.h"

/* Sets the answer's `level` and `dead`, once it has L and its untrimmed multiplier. */
bool outliers_find_level(PanelAnswer *answer, Stepper *stepper);

#endif
