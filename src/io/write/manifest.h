/* A hidden file in a result folder lists the files that falc wrote there. It marks the folder as a
 * result, tells falc's files from the user's, and carries the lock of the run that works on it.
 * A name is listed before its file is made, so the list is right whenever a run is killed. */
#ifndef FALC_IO_WRITE_MANIFEST_H
#define FALC_IO_WRITE_MANIFEST_H

#include <stdbool.h>

typedef enum {
    LOCK_HELD,
    LOCK_UNSUPPORTED, /* by the file system; the manifest is open nonetheless */
    LOCK_BUSY,        /* another run holds it */
    LOCK_MOVED,       /* another run moved the folder meanwhile: try again */
    LOCK_FAILED,      /* see errno */
} Lock;

/* Listed, it stands for every subfolder that has a number for its name and is a result itself. */
#define MANIFEST_NUMBERED "[0-9]*/"

bool manifest_exists(const char *folder);

/* Opens the folder's manifest, or an empty one, and locks it until `*manifest` is closed. */
Lock manifest_lock(const char *folder, bool wait, int *manifest);

bool manifest_is_empty(int manifest);

/* False leaves the cause in errno. */
bool manifest_add(int manifest, const char *name);

/* Removes a folder and the files that its manifest lists. All else in it moves to the folder
 * `heir`; what cannot be moved stays, with the folder. */
void manifest_retire(int manifest, const char *folder, const char *heir);

#endif
