/* The check of factors that stay in their files. */
#ifndef FALC_PROOF_PANELS_STORED_H
#define FALC_PROOF_PANELS_STORED_H

#include "model/point.h"

/* Whether the factors of a lazy L are its singular value decomposition, but for rounding. */
bool panels_verify_factors(const Value *low, Arena *arena, bool *agree);

#endif
