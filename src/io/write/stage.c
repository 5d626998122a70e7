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
static void clear_if_abandoned(const Stage *stage) {
    int manifest = -1;
    if (is_own_folder(stage->path) && manifest_lock(stage->path, false, &manifest) == LOCK_HELD)
        manifest_retire(manifest, stage->path, stage->target);
    if (manifest >= 0)
        close(manifest);
}

static Lock claim(Stage *stage) {
    clear_if_abandoned(stage);
    if (mkdir(stage->path, 0777) != 0)
        return errno == EEXIST ? LOCK_BUSY : LOCK_FAILED;
    Lock lock = manifest_lock(stage->path, false, &stage->manifest);
    if (lock == LOCK_FAILED) {
        int cause = errno;
        rmdir(stage->path);
        errno = cause;
    }
    if (stage->manifest < 0)
        return lock;
    if (manifest_is_empty(stage->manifest))
        return LOCK_HELD;
    close(stage->manifest);
    stage->manifest = -1;
    return LOCK_BUSY;
}

static void clear_later_stages(Stage stage, int number) {
    for (name_stage(&stage, ++number); path_exists(stage.path); name_stage(&stage, ++number))
        clear_if_abandoned(&stage);
}

bool stage_open(Stage *stage, const char *target) {
    stage->target = target;
    stage->manifest = -1;
    for (int number = 0; number < MAX_ATTEMPTS; number++) {
        name_stage(stage, number);
        Lock lock = claim(stage);
        if (lock == LOCK_HELD)
            clear_later_stages(*stage, number);
        if (lock == LOCK_HELD || lock == LOCK_FAILED)
            return lock == LOCK_HELD;
    }
    errno = EBUSY;
    return false;
}

static bool is_occupied(int cause) {
    return cause == ENOTEMPTY || cause == EEXIST;
}

static bool replace_target(const Stage *stage);

/* Where the file system cannot swap two folders, as on NFS, the earlier result first steps aside
 * under a free stage's name. */
static bool swap_in_two_steps(const Stage *stage, Stage *old) {
    for (int number = 0; rename(stage->target, old->path) != 0; name_stage(old, number++))
        if (!is_occupied(errno))
            return false;
    if (replace_target(stage))
        return true;
    int cause = errno;
    rename(old->path, stage->target);
    errno = cause;
    return false;
}

/* Afterwards `old` holds what the target held. */
static bool swap(const Stage *stage, Stage *old) {
    *old = *stage;
    if (renameat2(AT_FDCWD, stage->path, AT_FDCWD, stage->target, RENAME_EXCHANGE) == 0)
        return true;
    return (errno == EINVAL || errno == ENOSYS || errno == EOPNOTSUPP) &&
           swap_in_two_steps(stage, old);
}

/* The target's lock keeps other runs waiting until the user's files have moved. */
static bool replace_target(const Stage *stage) {
    for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
        if (rename(stage->path, stage->target) == 0)
            return true;
        int manifest;
        if (!is_occupied(errno) || manifest_lock(stage->target, true, &manifest) == LOCK_FAILED)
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
