/* Picking the best few of many. */
#ifndef FALC_BASE_RANKING_H
#define FALC_BASE_RANKING_H

#include "base/index.h"

typedef struct {
    double score;
    Index index;
} Ranked;

/* Moves the `wanted` highest scores to the front, in no order. Returns how many there are. */
Index rank_highest(Index count, Ranked *items, Index wanted);

#endif
