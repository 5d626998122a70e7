#include "io/write/stage.h"

#include "io/path.h"
#include "io/write/manifest.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_ATTEMPTS = 10000, MAX_STEM = 200 };

static void name_stage(Stage *stage, int number) {
    const char *name = path_name(stage->target);
    snprintf(stage->path, sizeof stage->path, "%.*s.%.*s.partial-%d", (int)(name - stage->target),
             stage->target, MAX_STEM, name, number);
}

static bool is_own_folder(const char *path) {
    struct stat status;
    return lstat(path, &status) == 0 && S_ISDIR(status.st_mode) && status.st_uid == geteuid();
}

/* A stage whose lock is free was left by a run that is no more. */
static Lock claim(Stage *stage) {
    bool created = mkdir(stage->path, 0777) == 0;
    if (!created && errno != EEXIST)
        return LOCK_FAILED;
    if (!created && !is_own_folder(stage->path))
        return LOCK_BUSY;
    Lock lock = manifest_lock(stage->path, false, &stage->manifest);
    if (lock == LOCK_FAILED && created) {
        int cause = errno;
        rmdir(stage->path);
        errno = cause;
        return LOCK_FAILED;
    }
    if (stage->manifest < 0)
        return LOCK_BUSY;
    if (created && manifest_is_empty(stage->manifest))
        return LOCK_HELD;
    if (lock == LOCK_HELD)
        manifest_retire(stage->manifest, stage->path, stage->target);
    close(stage->manifest);
    stage->manifest = -1;
    return path_exists(stage->path) ? LOCK_BUSY : LOCK_MOVED;
}

bool stage_open(Stage *stage, const char *target) {
    stage->target = target;
    stage->manifest = -1;
    for (int attempt = 0, number = 0; attempt < MAX_ATTEMPTS; attempt++) {
        name_stage(stage, number);
        Lock lock = claim(stage);
        if (lock == LOCK_HELD || lock == LOCK_FAILED)
            return lock == LOCK_HELD;
        number += lock == LOCK_BUSY;
    }
    errno = EBUSY;
    return false;
}

/* Afterwards `old` holds what the target held. Where the file system cannot swap two folders, as
 * on NFS, the earlier result waits under a second stage's name for the moment between two steps. */
static bool swap(const Stage *stage, Stage *old) {
    *old = *stage;
    if (renameat2(AT_FDCWD, stage->path, AT_FDCWD, stage->target, RENAME_EXCHANGE) == 0)
        return true;
    if (errno != EINVAL && errno != ENOSYS && errno != EOPNOTSUPP)
        return false;
    int number = 0;
    do
        name_stage(old, number++);
    while (path_exists(old->path));
    if (rename(stage->target, old->path) != 0)
        return false;
    if (rename(stage->path, stage->target) == 0)
        return true;
    int cause = errno;
    rename(old->path, stage->target);
    errno = cause;
    return false;
}

/* The target's lock keeps other runs waiting until the user's files have moved. */
static bool replace_target(const Stage *stage) {
    for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
        if (rename(stage->path, stage->target) == 0)
            return true;
        int manifest;
        if ((errno != ENOTEMPTY && errno != EEXIST) ||
            manifest_lock(stage->target, true, &manifest) == LOCK_FAILED)
            return false;
        if (manifest < 0)
            continue;
        Stage old;
        bool swapped = swap(stage, &old);
        if (swapped)
            manifest_retire(manifest, old.path, stage->target);
        close(manifest);
        return swapped;
    }
    errno = EBUSY;
    return false;
}

bool stage_publish(Stage *stage) {
    struct stat earlier;
    if (stat(stage->target, &earlier) == 0 && S_ISDIR(earlier.st_mode))
        chmod(stage->path, earlier.st_mode & ALLPERMS);
    if (!replace_target(stage))
        return false;
    close(stage->manifest);
    stage->manifest = -1;
    return true;
}

void stage_close(Stage *stage) {
    if (stage->manifest < 0)
        return;
    manifest_retire(stage->manifest, stage->path, stage->target);
    close(stage->manifest);
    stage->manifest = -1;
}
