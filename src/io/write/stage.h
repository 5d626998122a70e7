/* A hidden folder beside a result's place, where the result is written and from where it takes
 * that place in one step. Runs that share a place each have their own stage. */
#ifndef FALC_IO_WRITE_STAGE_H
#define FALC_IO_WRITE_STAGE_H

#include "base/arena.h"

#include <limits.h>

typedef struct {
    const char *target;
    char path[PATH_MAX];
    int manifest; /* open and locked while the stage is ours, else -1 */
} Stage;

/* These leave the cause of a failure in errno. */

/* Also clears away the stage of a run that was killed. */
bool stage_open(Stage *stage, const char *target);

/* Replaces the target, and takes over the user's files from it. */
bool stage_publish(Stage *stage);

/* Removes the stage, unless it was published. */
void stage_close(Stage *stage);

#endif
