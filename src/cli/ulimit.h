/* Living under a ulimit on memory, as clusters set. OpenBLAS reserves a large buffer for each of
 * its threads, and when it cannot have one it tries again for ever. */
#ifndef FALC_CLI_ULIMIT_H
#define FALC_CLI_ULIMIT_H

#include "base/error.h"

/* No more of `threads` than leave most of the limit to the problem. */
int ulimit_cap_threads(int threads);

/* The first call of main. BLAS has started its threads by then, no more than the ulimit allows. If
 * they are too many for a container's CPU quota, which they would use up by spinning, this starts
 * the program again. */
void ulimit_shed_threads(char **argv);

/* Takes the calling thread's buffer now, while a refusal can still be reported. */
bool ulimit_reserve_blas(Error *error);

#endif
