/* The proof by panels of a result whose matrices stay in their files. */
#ifndef FALC_ENGINE_PROOF_PANELS_STORED_H
#define FALC_ENGINE_PROOF_PANELS_STORED_H

#include "engine/engine.h"

/* For a robust PCA; L comes with its factors, of which the long one is lazy. */
bool panels_verify(const Model *model, const Settings *settings, const Point *point, Arena *arena,
                   Certificate *certificate);

/* Whether such factors are a singular value decomposition of L. */
bool panels_verify_factors(const Value *low, Arena *arena, bool *agree);

#endif
