#include "cli/solve/grid_folder.h"

#include "cli/result.h"
#include "cli/solve/sweep_table.h"
#include "cli/stream.h"
#include "io/path.h"
#include "io/text.h"
#include "io/write/failure.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

/* Holds the grid's fingerprint, and what is kept of each cell. */
#define MARK_FILE ".falc-grid"

/* A file beside the folder, since the folder may be replaced under the lock. */
typedef struct {
    const char *path;
    int file;
    bool is_held; /* false on a file system without locks */
} GridLock;

static void release(void *resource) {
    const GridLock *lock = resource;
    unlink(lock->path);
    close(lock->file);
}

static const char *lock_path(const char *output, Arena *arena) {
    int length = (int)strlen(output);
    while (length > 1 && output[length - 1] == '/')
        length--;
    const char *trimmed = arena_format(arena, "%.*s", length, output);
    const char *real = trimmed ? path_real(trimmed, arena) : NULL;
    const char *above = real ? path_folder(real, arena) : NULL;
    return above && path_create_folders(above, arena)
               ? arena_format(arena, "%s/.%.200s.lock", above, path_name(real))
               : NULL;
}

/* Whoever held the lock before has removed its file, and another may stand there now. */
static bool is_in_place(const GridLock *lock) {
    struct stat held, named;
    return fstat(lock->file, &held) == 0 && stat(lock->path, &named) == 0 &&
           held.st_ino == named.st_ino;
}

/* Held until `scratch` is freed. */
static const GridLock *take_lock(const Run *run, Arena *scratch) {
    GridLock *lock = ARENA_NEW(scratch, GridLock, 1);
    if (!lock || !(lock->path = lock_path(run->output, scratch)))
        return NULL;
    while ((lock->file = open(lock->path, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666)) >= 0) {
        lock->is_held = flock(lock->file, LOCK_EX) == 0;
        if (lock->is_held ? is_in_place(lock) : errno != EINTR)
            return arena_defer(scratch, release, lock) ? lock : NULL;
        close(lock->file);
    }
    error_set_write(scratch->error, run->output, errno);
    return NULL;
}

/* "" if the folder holds no grid; NULL on failure. */
static const char *read_mark(const Run *run, Arena *scratch) {
    const char *path = path_join(run->output, MARK_FILE, scratch);
    Text text = {.chars = ""};
    return path && (!path_exists(path) || text_read(path, scratch, &text)) ? text.chars : NULL;
}

static bool is_of_this_grid(const Run *run, const char *mark) {
    return strncmp(mark, run->fingerprint, strlen(run->fingerprint)) == 0;
}

static bool create(const Run *run, const char *mark, Arena *scratch) {
    FolderRequest request = {.path = run->output,
                             .inputs = run->document.inputs.items,
                             .input_count = run->document.inputs.count};
    Folder *folder = folder_begin(&request, scratch);
    return folder && folder_write_text(folder, MARK_FILE, mark) &&
           folder_write_text(folder, JOURNAL_FILE, "") &&
           folder_write_text(folder, SWEEP_FILE, "") && folder_adopt_numbered(folder) &&
           folder_commit(folder);
}

static bool join_or_create(const Run *run, Arena *scratch) {
    const Request *request = run->request;
    const char *mark = arena_format(scratch, "%s %s\n", run->fingerprint,
                                    request->summary_only ? "summary" : "all");
    const char *found = mark && take_lock(run, scratch) ? read_mark(run, scratch) : NULL;
    if (!found)
        return false;
    return (request->resume ? is_of_this_grid(run, found) : strcmp(found, mark) == 0) ||
           create(run, mark, scratch);
}

bool grid_folder_open(const Run *run) {
    Arena scratch = arena_create(run->arena->error);
    bool opened = join_or_create(run, &scratch);
    arena_free(&scratch);
    return opened && grid_folder_append(run, "");
}

static const GridLock *take_turn(const Run *run, Arena *scratch) {
    const GridLock *lock = take_lock(run, scratch);
    const char *mark = lock ? read_mark(run, scratch) : NULL;
    if (mark && is_of_this_grid(run, mark))
        return lock;
    error_set(scratch->error, ERROR_SYSTEM,
              "%s was removed, or replaced by a solve of another problem; shards need the same "
              "problem and options",
              run->output);
    return NULL;
}

/* A run that was killed may have left half a line. */
static bool append(const char *path, const char *lines, Error *error) {
    FILE *stream = fopen(path, "a+e");
    if (!stream)
        return fail_to_write(path, errno, error);
    bool is_torn = fseek(stream, -1, SEEK_END) == 0 && fgetc(stream) != '\n';
    fseek(stream, 0, SEEK_END);
    fprintf(stream, "%s%s", is_torn ? "\n" : "", lines);
    bool written = stream_flush(stream, path, error);
    return (fclose(stream) == 0 || fail_to_write(path, errno, error)) && written;
}

bool grid_folder_append(const Run *run, const char *lines) {
    Arena scratch = arena_create(run->arena->error);
    const char *path = path_join(run->output, JOURNAL_FILE, &scratch);
    bool appended = path && take_turn(run, &scratch) && append(path, lines, scratch.error);
    arena_free(&scratch);
    return appended;
}

/* A file that is written out of sight, and then takes the place of the one at `path`. */
typedef struct {
    const char *path, *hidden;
    FILE *stream;
} Draft;

static void discard(void *resource) {
    const Draft *draft = resource;
    fclose(draft->stream);
    unlink(draft->hidden);
}

static const Draft *draft_open(const Run *run, const char *name, Arena *scratch) {
    Draft *draft = ARENA_NEW(scratch, Draft, 1);
    if (!draft || !(draft->path = path_join(run->output, name, scratch)) ||
        !(draft->hidden = arena_format(scratch, "%s/.%s.partial", run->output, name)))
        return NULL;
    if ((draft->stream = fopen(draft->hidden, "we")))
        return arena_defer(scratch, discard, draft) ? draft : NULL;
    error_set_write(scratch->error, draft->path, errno);
    return NULL;
}

static bool draft_publish(const Draft *draft, Error *error) {
    if (!stream_flush(draft->stream, draft->path, error))
        return false;
    bool stored = fsync(fileno(draft->stream)) == 0 || errno == EINVAL;
    return (stored && rename(draft->hidden, draft->path) == 0) ||
           fail_to_write(draft->path, errno, error);
}

/* The first summary that is no error. */
static const cJSON *find_sample(const Journal *journal, Arena *arena) {
    for (Index step = 0; step < journal->count; step++) {
        Arena scratch = arena_create(arena->error);
        const cJSON *summary = journal_read(journal, step, &scratch);
        bool serves = summary && !summary_is_error(summary);
        arena_free(&scratch);
        if (serves)
            return journal_read(journal, step, arena);
    }
    return NULL;
}

static bool tabulate(const Run *run, Arena *arena) {
    const Sweep *sweep = &run->document.sweep;
    Error *error = arena->error;
    const GridLock *lock = take_turn(run, arena);
    const Journal *journal =
        lock ? journal_open(run->output, run->fingerprint, sweep->count, arena) : NULL;
    const Draft *rows = journal ? draft_open(run, SWEEP_FILE, arena) : NULL;
    const Draft *lines = rows ? draft_open(run, JOURNAL_FILE, arena) : NULL;
    if (!lines)
        return false;
    SweepTable table = {sweep, find_sample(journal, arena), rows->stream};
    sweep_table_write_header(&table);
    for (Index step = 0; step < sweep->count && !error->kind; step++) {
        Arena scratch = arena_create(error);
        const cJSON *summary = journal_read(journal, step, &scratch);
        if (summary) {
            sweep_table_write_row(&table, step, summary);
            journal_copy(journal, step, &scratch, lines->stream);
        }
        arena_free(&scratch);
    }
    /* Without a lock, the new journal could lack what another shard has appended meanwhile. */
    return !error->kind && draft_publish(rows, error) &&
           (!lock->is_held || draft_publish(lines, error));
}

bool grid_folder_tabulate(const Run *run) {
    Error error = {0}; /* its own, since it also follows a failure of the run */
    Arena scratch = arena_create(&error);
    bool written = tabulate(run, &scratch);
    arena_free(&scratch);
    if (!written)
        error_set(run->arena->error, error.kind, "%s", error.message);
    return written;
}
