/* The processes that share one solve. For a process alone, the calls that share do nothing.
 *
 * Each of those calls opens with a roll call. A rank that fails simply returns, as on one machine,
 * and answers its next roll call in ranks_agree with its error. The others get that error from
 * whichever call they were in, and every later call fails at once: nobody is left waiting. */
#ifndef FALC_BASE_RANKS_H
#define FALC_BASE_RANKS_H

#include "base/error.h"
#include "base/network.h"

/* Until ranks_join, a process is alone. */
void ranks_join(void);

/* Waits for all, and returns the highest of their exit codes. The process is then alone again. */
int ranks_leave(int code);

Ranks ranks(void);

/* The first rank speaks for all, and writes what is not shared. */
static inline bool ranks_first(void) {
    return ranks().own == 0;
}

/* Whether all are well. If not, each has the error of the first that is not. */
bool ranks_agree(bool well, Error *error);

/* Replace `values` by their sums, or their maxima, over the ranks. */
bool ranks_sum(Index count, double *values, Error *error);
bool ranks_max(Index count, double *values, Error *error);

/* Sets *flag if it is set on any rank. */
bool ranks_any(bool *flag, Error *error);

/* Replaces `bytes` by those of the first rank. */
bool ranks_follow(Index size, void *bytes, Error *error);

#endif
