/* Passes over long arrays, shared among threads. */
#ifndef FALC_BASE_PARALLEL_H
#define FALC_BASE_PARALLEL_H

#include "base/index.h"

enum {
    MAX_SUMS = 24,
    MOST_LANES = 4,
    STREAMING_GRAIN = 1 << 15, /* for a few operations an entry */
};

typedef struct {
    double at[MAX_SUMS];
} Sums;

/* Handles the items from `begin` up to `end`, and may add to `sums`. */
typedef void Piece(const void *context, Index begin, Index end, Sums *sums);

/* Covers `count` items in pieces of at least `grain`. The cuts and the order of summation depend
 * on those two alone, so the result is the same for any number of threads. Does not nest. */
Sums parallel_run(Index count, Index grain, Piece *piece, const void *context);

/* Calls work(context, k) for each k below `count`, side by side. Does not nest either. */
void parallel_each(int count, void (*work)(void *context, int k), void *context);

/* For work that is cut up beforehand, as each part has its own plan or scratch: the number of parts
 * for so many doubles. */
static inline int parallel_lanes(Index doubles) {
    Index worth = doubles / STREAMING_GRAIN;
    return worth >= 2 * (Index)MOST_LANES ? MOST_LANES : worth >= 2 ? 2 : 1;
}

int parallel_threads(void);

/* `run` calls work(argument) on so many threads at once, and waits for them. */
typedef struct {
    int threads;
    void (*run)(int threads, void (*work)(void *), void *argument);
} Team;

/* Until this is called, the caller's thread works alone. */
void parallel_set_team(Team chosen);

#endif
