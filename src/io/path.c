#include "io/path.h"

#include "io/write/failure.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

char *path_join(const char *folder, const char *name, Arena *arena) {
    if (name[0] == '/' || !folder || !folder[0] || strcmp(folder, ".") == 0)
        return arena_format(arena, "%s", name);
    return arena_format(arena, "%s%s%s", folder, folder[strlen(folder) - 1] == '/' ? "" : "/",
                        name);
}

char *path_resolve(const char *folder, const char *name, Arena *arena) {
    char *literal = path_join(folder, name, arena);
    if (!literal || path_exists(literal))
        return literal;
    char *meant = arena_format(arena, "%s", name);
    if (!meant)
        return NULL;
    for (char *c = meant; (c = strchr(c, '\\'));)
        *c = '/';
    const char *home = getenv("HOME");
    if (home && strncmp(meant, "~/", 2) == 0)
        return path_join(home, meant + 2, arena);
    return path_join(folder, meant, arena);
}

char *path_folder(const char *path, Arena *arena) {
    int length = (int)(path_name(path) - path);
    while (length > 1 && path[length - 1] == '/')
        length--;
    return length ? arena_format(arena, "%.*s", length, path) : arena_format(arena, ".");
}

const char *path_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

bool path_has_extension(const char *path, const char *extension) {
    size_t length = strlen(path), tail = strlen(extension);
    return length >= tail && strcasecmp(path + length - tail, extension) == 0;
}

char *path_without_extension(const char *path, const char *extension, Arena *arena) {
    size_t tail = path_has_extension(path, extension) ? strlen(extension) : 0;
    return arena_format(arena, "%.*s", (int)(strlen(path) - tail), path);
}

bool path_exists(const char *path) {
    struct stat status;
    return stat(path, &status) == 0;
}

bool path_is_pattern(const char *path) {
    return strpbrk(path_name(path), "*?") && !path_exists(path);
}

static bool list_matches(const char *folder, const char *pattern, Arena *arena, Paths *paths) {
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, NULL, versionsort);
    *paths = (Paths){ARENA_NEW(arena, const char *, index_max(count, 0)), 0};
    for (int i = 0; i < count; i++) {
        if (paths->items && fnmatch(pattern, entries[i]->d_name, FNM_PERIOD) == 0)
            paths->items[paths->count++] = path_join(folder, entries[i]->d_name, arena);
        free(entries[i]);
    }
    free((void *)entries);
    return !arena->exhausted &&
           (paths->count > 0 ||
            fail_input(arena->error, "no file matches; check the pattern and its folder"));
}

bool path_expand(const char *path, Arena *arena, Paths *paths) {
    if (path_is_pattern(path)) {
        const char *folder = path_folder(path, arena);
        return folder && list_matches(folder, path_name(path), arena, paths);
    }
    *paths = (Paths){ARENA_NEW(arena, const char *, 1), 1};
    if (paths->items)
        paths->items[0] = path;
    return paths->items != NULL;
}

bool path_is_folder(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool path_is_file(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

bool path_same_file(const char *a, const char *b) {
    struct stat of_a, of_b;
    return stat(a, &of_a) == 0 && stat(b, &of_b) == 0 && of_a.st_dev == of_b.st_dev &&
           of_a.st_ino == of_b.st_ino;
}

static bool create_folder(const char *path, Error *error) {
    if (mkdir(path, 0777) == 0)
        return true;
    int cause = errno == EEXIST ? ENOTDIR : errno;
    return path_is_folder(path) || fail_to_write(path, cause, error);
}

bool path_create_folders(const char *path, Arena *arena) {
    if (path_is_folder(path))
        return true;
    char *above = arena_format(arena, "%s", path);
    if (!above)
        return false;
    for (char *slash = above; *slash && (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = '\0';
        if (!create_folder(above, arena->error))
            return false;
    }
    return create_folder(path, arena->error);
}

char *path_real(const char *path, Arena *arena) {
    char real[PATH_MAX];
    const char *folder = path_is_pattern(path) ? path_folder(path, arena) : NULL;
    if (folder && realpath(folder, real))
        return path_join(real, path_name(path), arena);
    return arena_format(arena, "%s", realpath(path, real) ? real : path);
}
