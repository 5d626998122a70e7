#include "cli/solve/find.h"

#include "cli/result.h"
#include "io/folder.h"
#include "io/path.h"

#include <errno.h>
#include <fts.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    Strings paths;
    Index capacity;
} Found;

static bool add(Found *found, const char *path, Arena *arena) {
    Strings *paths = &found->paths;
    if (paths->count == found->capacity) {
        found->capacity = 2 * found->capacity + 64;
        paths->items =
            arena_resize(arena, (void *)paths->items, found->capacity, sizeof *paths->items);
    }
    return paths->items && (paths->items[paths->count++] = arena_format(arena, "%s", path));
}

static int compare_paths(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

void sort_paths(Strings paths) {
    qsort((void *)paths.items, (size_t)paths.count, sizeof *paths.items, compare_paths);
}

static bool visit(FTS *walk, FTSENT *entry, Found *found, Arena *arena) {
    bool hidden = entry->fts_level > 0 && entry->fts_name[0] == '.';
    switch (entry->fts_info) {
    case FTS_D:
        if (hidden || folder_is_result(entry->fts_path))
            fts_set(walk, entry, FTS_SKIP);
        return true;
    case FTS_DP:
    case FTS_DC:
        return true;
    case FTS_DNR:
    case FTS_ERR:
        error_set(arena->error, entry->fts_errno == ENOMEM ? ERROR_SYSTEM : ERROR_INPUT,
                  "%s: cannot list: %s", entry->fts_path, strerror(entry->fts_errno));
        return false;
    default:
        return hidden || !path_has_extension(entry->fts_name, ".json") ||
               strcmp(entry->fts_name, SUMMARY_FILE) == 0 || add(found, entry->fts_path, arena);
    }
}

static bool walk_folder(char *folder, Found *found, Arena *arena) {
    FTS *walk = fts_open((char *[]){folder, NULL}, FTS_LOGICAL, NULL);
    bool ok = true;
    for (FTSENT *entry; ok && walk && (errno = 0, entry = fts_read(walk));)
        ok = visit(walk, entry, found, arena);
    if (ok && errno)
        ok = fail_system(arena->error, "%s: cannot list: %s", folder, strerror(errno));
    if (walk)
        fts_close(walk);
    return ok;
}

static bool add_folder(char *folder, Found *found, Arena *arena) {
    Index first = found->paths.count;
    if (!walk_folder(folder, found, arena))
        return false;
    if (found->paths.count > first)
        sort_paths((Strings){found->paths.items + first, found->paths.count - first});
    return true;
}

bool find_problems(char *const *operands, Index count, Arena *arena, Strings *paths) {
    Found found = {0};
    for (Index i = 0; i < count; i++)
        if (!(path_is_folder(operands[i]) ? add_folder(operands[i], &found, arena)
                                          : add(&found, operands[i], arena)))
            return false;
    *paths = found.paths;
    return paths->count > 0 ||
           fail_input(arena->error, "%s: no problem file (*.json) lies below it, outside results",
                      operands[0]);
}
