/* What a certificate leaves open, in words. */
#ifndef FALC_PROBLEM_DOUBTS_H
#define FALC_PROBLEM_DOUBTS_H

#include "base/warnings.h"
#include "engine/engine.h"

typedef struct {
    char text[200];
} Sentence;

/* Which part hides in the tolerance of the others; empty if none does. */
Sentence doubt_of_resolution(const Model *model, const Settings *settings,
                             const Certificate *certificate);

/* Warns of that, and of an `optimal` that proves less than it usually does. */
bool doubts_warn(const Model *model, const Solution *solution, Warnings *warnings);

#endif
