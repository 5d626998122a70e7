/* How the processes of one solve reach each other. The link chooses: falc has network/alone.c, and
 * falc-mpi has network/mpi.c. Everything else goes through ranks.h. */
#ifndef FALC_BASE_NETWORK_H
#define FALC_BASE_NETWORK_H

#include "base/index.h"

typedef struct {
    bool launched;  /* by a launcher that might have started more, however many it did */
    int own, count; /* this process, from 0, among so many */
    int neighbours; /* those on this machine, itself included */
} Ranks;

typedef enum { COMBINE_SUM, COMBINE_MAX } Combination;

Ranks network_open(void);
void network_close(void);

/* Every process makes the same calls, in the same order, and is left with the same bits. */
void network_combine(Combination how, Index count, double *values);
void network_broadcast(int from, Index size, void *bytes);

#endif
