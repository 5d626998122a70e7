/* The paper's start: a point that meets the constraints, and the multiplier (75). */
#ifndef FALC_ENGINE_SCHEDULE_PAPER_START_H
#define FALC_ENGINE_SCHEDULE_PAPER_START_H

#include "engine/state.h"

typedef struct {
    double norm;      /* ||X||_2 of the first variable */
    double objective; /* eta; infinite unless it bounds the optimum's norms */
} PaperStart;

/* A warm state stays where it is. */
bool paper_start(State *state, bool is_warm, PaperStart *start);

#endif
