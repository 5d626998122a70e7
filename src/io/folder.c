#include "io/folder.h"

#include "base/ranks.h"
#include "io/npy/npy.h"
#include "io/path.h"
#include "io/write/content.h"
#include "io/write/failure.h"
#include "io/write/manifest.h"
#include "io/write/shares.h"
#include "io/write/stage.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

struct Folder {
    Arena *arena;
    const char *path; /* as the user gave it */
    bool durable;
    Stage stage;
    FILE *stream; /* the last from folder_open, while it is open */
    const char *stream_path;
};

static bool is_empty(const char *path) {
    DIR *entries = opendir(path);
    if (!entries)
        return false;
    int count = 0;
    for (const struct dirent *entry; count == 0 && (entry = readdir(entries));)
        count += strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0;
    closedir(entries);
    return count == 0;
}

/* More than one look, since another run may be replacing a result just now. */
static bool is_foreign(const char *path) {
    for (int look = 0; look < 3; look++)
        if (folder_is_result(path) || !path_exists(path) || is_empty(path))
            return false;
    return true;
}

static bool is_mount_point(const char *path) {
    struct statx status;
    return statx(AT_FDCWD, path, 0, 0, &status) == 0 &&
           status.stx_attributes & STATX_ATTR_MOUNT_ROOT;
}

static bool check_inputs(const FolderRequest *request, const char *target, Arena *arena) {
    size_t length = strlen(target);
    for (Index i = 0; i < request->input_count; i++) {
        const char *input = path_real(request->inputs[i], arena);
        if (!input)
            return false;
        if (strncmp(input, target, length) == 0 && input[length] == '/')
            return fail_input(arena->error, "%s holds the input %s; give -o another folder",
                              request->path, request->inputs[i]);
    }
    return true;
}

static bool check_replaceable(const FolderRequest *request, const char *target, Arena *arena) {
    const char *path = request->path;
    struct stat status;
    if (lstat(target, &status) != 0)
        return errno == ENOENT || fail_to_write(path, errno, arena->error);
    if (!S_ISDIR(status.st_mode))
        return fail_input(arena->error, "%s exists and is not a folder; give -o another name",
                          path);
    if (access(target, R_OK | W_OK | X_OK) != 0 && errno != ENOENT)
        return fail_to_write(path, errno, arena->error);
    if (is_foreign(target))
        return fail_input(arena->error,
                          "%s is not a falc result, so it is not replaced; give -o a "
                          "new or empty folder",
                          path);
    bool current = path_same_file(target, ".");
    if (current || is_mount_point(target))
        return fail_input(arena->error,
                          "%s is %s, which cannot be replaced whole; give -o a "
                          "folder inside it",
                          path, current ? "the current folder" : "a mount point");
    return check_inputs(request, target, arena);
}

/* Where the result will stand, with the folders above it made and links followed. */
static const char *find_target(const char *path, Arena *arena) {
    int length = (int)strlen(path);
    while (length > 1 && path[length - 1] == '/')
        length--;
    const char *trimmed = arena_format(arena, "%.*s", length, path);
    const char *above = trimmed ? path_folder(trimmed, arena) : NULL;
    return above && path_create_folders(above, arena) ? path_real(trimmed, arena) : NULL;
}

static void discard(void *resource) {
    Folder *folder = resource;
    if (folder->stream)
        fclose(folder->stream);
    stage_close(&folder->stage);
}

static bool open_stage(Folder *folder, const FolderRequest *request) {
    Arena *arena = folder->arena;
    if (!request->path[0])
        return fail_input(arena->error, "the output's name is empty; give -o a folder");
    const char *target = find_target(request->path, arena);
    if (!target || !check_replaceable(request, target, arena))
        return false;
    if (!stage_open(&folder->stage, target))
        return fail_to_write(request->path, errno, arena->error);
    return arena_defer(arena, discard, folder);
}

/* The first rank owns the stage, and writes all but the shares of the others. */
static bool join_stage(Folder *folder) {
    Error *error = folder->arena->error;
    if (!ranks_first())
        folder->stage.manifest = -1;
    return ranks_follow(sizeof folder->stage.path, folder->stage.path, error) &&
           (ranks_first() || arena_defer(folder->arena, discard, folder));
}

Folder *folder_begin(const FolderRequest *request, Arena *arena) {
    Folder *folder = ARENA_NEW(arena, Folder, 1);
    if (!folder)
        return NULL;
    /* Waiting for the disk can take a fifth of a solve, and pays only with a result to lose. */
    bool durable = !request->sync_later && folder_is_result(request->path);
    *folder = (Folder){.arena = arena, .path = request->path, .durable = durable};
    return (!ranks_first() || open_stage(folder, request)) && join_stage(folder) ? folder : NULL;
}

/* `name` is the end of `path`. */
static bool create_subfolders(const Folder *folder, const char *path, char *name) {
    for (char *slash = name; (slash = strchr(slash, '/')); *slash++ = '/') {
        *slash = '\0';
        if (!path_exists(path) &&
            (!manifest_add(folder->stage.manifest, name) || mkdir(path, 0777) != 0))
            return false;
    }
    return true;
}

/* `shown` gets the path that the file will have, for messages. */
static FILE *create(Folder *folder, const char *name, const char **shown) {
    char *path = path_join(folder->stage.path, name, folder->arena);
    if (!path || !(*shown = path_join(folder->path, name, folder->arena)))
        return NULL;
    bool listed = ranks_first() &&
                  create_subfolders(folder, path, path + strlen(path) - strlen(name)) &&
                  manifest_add(folder->stage.manifest, name);
    FILE *stream = !ranks_first() ? fopen("/dev/null", "we") : listed ? fopen(path, "wxe") : NULL;
    if (!stream)
        error_set_write(folder->arena->error, *shown, errno);
    return stream;
}

static bool write_content(Folder *folder, const char *name, const Content *content) {
    const char *shown;
    FILE *stream = create(folder, name, &shown);
    return stream && content_write(content, stream, folder->durable, shown, folder->arena);
}

bool folder_write_text(Folder *folder, const char *name, const char *text) {
    return write_content(folder, name, &(Content){.bytes = text, .size = strlen(text)});
}

static bool write_in_shares(Folder *folder, const char *name, const Matrix *matrix) {
    Arena *arena = folder->arena;
    const char *shown, *path = path_join(folder->stage.path, name, arena);
    FILE *stream = path ? create(folder, name, &shown) : NULL;
    if (!stream)
        return false;
    Sink sink;
    sink_open(&sink, stream, false);
    npy_write_header(&sink, matrix->shape);
    int cause = sink_close(&sink), closing = stream_finish(stream, false);
    return ((!cause && !closing) || fail_to_write(shown, cause ? cause : closing, arena->error)) &&
           ranks_agree(true, arena->error) &&
           shares_write(path, matrix, folder->durable, shown, arena);
}

bool folder_write_matrices(Folder *folder, const char *name, const NamedMatrix *variables,
                           Index count) {
    if (ranks().count > 1 && variables->matrix.lazy)
        return write_in_shares(folder, name, &variables->matrix);
    Content content;
    return content_of_matrices(name, variables, count, folder->arena->error, &content) &&
           write_content(folder, name, &content);
}

static bool close_stream(Folder *folder) {
    int cause = folder->stream ? stream_finish(folder->stream, folder->durable) : 0;
    folder->stream = NULL;
    return !cause || fail_to_write(folder->stream_path, cause, folder->arena->error);
}

FILE *folder_open(Folder *folder, const char *name) {
    if (close_stream(folder))
        folder->stream = create(folder, name, &folder->stream_path);
    return folder->stream;
}

bool folder_adopt_numbered(Folder *folder) {
    return !ranks_first() || manifest_add(folder->stage.manifest, MANIFEST_NUMBERED) ||
           fail_to_write(folder->path, errno, folder->arena->error);
}

static bool publish(Folder *folder) {
    bool stored = !folder->durable || fsync(folder->stage.manifest) == 0 || errno == EINVAL;
    return (stored && stage_publish(&folder->stage)) ||
           fail_to_write(folder->path, errno, folder->arena->error);
}

bool folder_commit(Folder *folder) {
    Error *error = folder->arena->error;
    return close_stream(folder) && ranks_agree(true, error) &&
           (!ranks_first() || publish(folder)) && ranks_agree(true, error);
}

bool folder_sync(const char *path, Error *error) {
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    int cause = descriptor < 0 || syncfs(descriptor) != 0 ? errno : 0;
    if (descriptor >= 0)
        close(descriptor);
    return !cause || fail_to_write(path, cause, error);
}

bool folder_is_result(const char *path) {
    return manifest_exists(path);
}
