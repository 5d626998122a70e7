#include "io/write/manifest.h"

#include "io/path.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define MANIFEST ".falc-result"

typedef char Path[PATH_MAX];

/* Each name stands between two newlines. */
typedef struct {
    const char *names;
    size_t size;
} List;

/* Into a buffer, not an arena: a folder is also retired when memory has run out. */
static bool join(Path out, const char *folder, const char *name) {
    if (snprintf(out, sizeof(Path), "%s/%s", folder, name) < (int)sizeof(Path))
        return true;
    errno = ENAMETOOLONG;
    return false;
}

bool manifest_exists(const char *folder) {
    Path path;
    return join(path, folder, MANIFEST) && path_exists(path);
}

static Lock take_lock(int manifest, const char *path, bool wait) {
    while (flock(manifest, LOCK_EX | (wait ? 0 : LOCK_NB)) != 0)
        if (errno != EINTR)
            return errno == EWOULDBLOCK ? LOCK_BUSY : LOCK_UNSUPPORTED;
    struct stat held, named;
    bool in_place =
        fstat(manifest, &held) == 0 && stat(path, &named) == 0 && held.st_ino == named.st_ino;
    return in_place ? LOCK_HELD : LOCK_MOVED;
}

Lock manifest_lock(const char *folder, bool wait, int *manifest) {
    Path path;
    *manifest = join(path, folder, MANIFEST)
                    ? open(path, O_RDWR | O_CREAT | O_APPEND | O_NOFOLLOW | O_CLOEXEC, 0666)
                    : -1;
    if (*manifest < 0)
        return errno == ENOENT ? LOCK_MOVED : LOCK_FAILED;
    Lock lock = take_lock(*manifest, path, wait);
    if (lock == LOCK_BUSY || lock == LOCK_MOVED) {
        close(*manifest);
        *manifest = -1;
    }
    return lock;
}

bool manifest_is_empty(int manifest) {
    return lseek(manifest, 0, SEEK_END) == 0;
}

bool manifest_add(int manifest, const char *name) {
    const char *title =
        manifest_is_empty(manifest) ? "# The next solve replaces these files:\n" : "";
    return dprintf(manifest, "%s%s\n", title, name) > 0;
}

static bool is_listed(List list, const char *name) {
    char line[PATH_MAX + 2];
    int length = snprintf(line, sizeof line, "\n%s\n", name);
    return list.size > 0 && memmem(list.names, list.size, line, (size_t)length);
}

/* Where the new result has taken the name, the user's file becomes a backup, as with cp -b. */
static bool hand_over(const char *from, const char *to) {
    char free_name[PATH_MAX + 16];
    snprintf(free_name, sizeof free_name, "%s", to);
    struct stat status;
    for (int copy = 1; lstat(free_name, &status) == 0; copy++)
        snprintf(free_name, sizeof free_name, "%s.~%d~", to, copy);
    return rename(from, free_name) == 0;
}

static bool is_numbered_result(List list, const char *name, const char *path) {
    return !name[strspn(name, "0123456789")] && is_listed(list, MANIFEST_NUMBERED) &&
           manifest_exists(path);
}

static bool retire_inner(const char *folder, const char *heir) {
    int manifest;
    manifest_lock(folder, true, &manifest);
    if (manifest >= 0) {
        manifest_retire(manifest, folder, heir);
        close(manifest);
    }
    return !path_exists(folder);
}

/* `top` is the length of the retired folder's own path and its slash. True if all is gone. */
static bool clear(List list, size_t top, const char *folder, const char *heir) {
    DIR *entries = opendir(folder);
    bool cleared = entries != NULL;
    for (const struct dirent *entry; entries && (entry = readdir(entries));) {
        const char *name = entry->d_name;
        Path from, to;
        struct stat status;
        if (!join(from, folder, name) || !join(to, heir, name) || lstat(from, &status) != 0)
            cleared = false;
        else if (!strcmp(name, ".") || !strcmp(name, "..") || !strcmp(from + top, MANIFEST))
            continue;
        else if (S_ISDIR(status.st_mode) && is_numbered_result(list, from + top, from))
            cleared &= retire_inner(from, to);
        else if (!is_listed(list, from + top))
            cleared &= (mkdir(heir, 0777) == 0 || errno == EEXIST) && hand_over(from, to);
        else if (S_ISDIR(status.st_mode))
            cleared &= clear(list, top, from, to) && rmdir(from) == 0;
        else
            cleared &= unlink(from) == 0;
    }
    if (entries)
        closedir(entries);
    return cleared;
}

void manifest_retire(int manifest, const char *folder, const char *heir) {
    off_t size = lseek(manifest, 0, SEEK_END);
    void *names = size > 0 ? mmap(NULL, (size_t)size, PROT_READ, MAP_PRIVATE, manifest, 0) : NULL;
    if (size < 0 || names == MAP_FAILED)
        return;
    Path path;
    if (clear((List){names, (size_t)size}, strlen(folder) + 1, folder, heir) &&
        join(path, folder, MANIFEST) && unlink(path) == 0)
        rmdir(folder);
    if (names)
        munmap(names, (size_t)size);
}
