#include "io/video/ffmpeg.h"

#include "base/machine.h"
#include "io/program.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { MAX_ARGUMENTS = 48, FIRST_CAPACITY = 1 << 16 };

static const char COMMAND[] = "ffmpeg -nostdin -loglevel error -protocol_whitelist file";

static bool collect(int pipe_end, Arena *arena, Bytes *output) {
    unsigned char *bytes = NULL;
    for (Index size = 0, capacity = 0;;) {
        if (size == capacity) {
            capacity = index_max(2 * capacity, FIRST_CAPACITY);
            if (!machine_can_hold((double)size * sizeof(double), "the part of it decoded so far",
                                  arena->error) ||
                !(bytes = arena_resize(arena, bytes, capacity, 1)))
                return false;
        }
        ssize_t got = read(pipe_end, bytes + size, (size_t)(capacity - size));
        if (got < 0 && errno != EINTR)
            return fail_system(arena->error, "cannot read from ffmpeg: %s", strerror(errno));
        if (got == 0) {
            bytes[size] = '\0';
            *output = (Bytes){bytes, size};
            return true;
        }
        size += index_max(got, 0);
    }
}

/* Without the "[png @ 0x55...] " or the name of the input before it. */
static void read_complaint(int log, Ffmpeg *job) {
    char text[sizeof job->complaint] = "";
    if (pread(log, text, sizeof text - 1, 0) <= 0)
        return;
    text[strcspn(text, "\n")] = '\0';
    const char *tag_end = text[0] == '[' ? strstr(text, "] ") : NULL;
    if (strncmp(text, FFMPEG_INPUT ": ", sizeof FFMPEG_INPUT + 1) == 0)
        tag_end = text + sizeof FFMPEG_INPUT - 1;
    snprintf(job->complaint, sizeof job->complaint, "%s", tag_end ? tag_end + 2 : text);
}

bool ffmpeg_run(Ffmpeg *job, Arena *arena) {
    const char *arguments[MAX_ARGUMENTS + 1] = {0};
    char *words = job->options ? arena_format(arena, "%s %s", COMMAND, job->options) : NULL;
    int input = memory_file(job->input.at, (size_t)job->input.size, arena);
    int log = memory_file(NULL, 0, arena), ends[2];
    if (!words || input < 0 || log < 0)
        return false;
    for (Index k = 0; words && k < MAX_ARGUMENTS; k++)
        arguments[k] = strsep(&words, " ");
    if (pipe2(ends, O_CLOEXEC) != 0)
        return fail_system(arena->error, "cannot open a pipe to ffmpeg: %s", strerror(errno));
    pid_t child;
    int failure = program_start(&(Program){arguments, {input, ends[1], log}, job->folder}, &child);
    close(ends[1]);
    bool collected = !failure && collect(ends[0], arena, &job->output);
    close(ends[0]);
    if (failure)
        return fail_system(arena->error,
                           "pictures and video need the program ffmpeg, which cannot be run (%s); "
                           "install it",
                           strerror(failure));
    if (!collected)
        kill(child, SIGKILL);
    job->succeeded = program_wait(child);
    read_complaint(log, job);
    return collected;
}

static void remove_folder(void *path) {
    DIR *folder = opendir(path);
    for (const struct dirent *entry; folder && (entry = readdir(folder));)
        unlinkat(dirfd(folder), entry->d_name, 0);
    if (folder)
        closedir(folder);
    rmdir(path);
}

const char *ffmpeg_folder(Arena *arena) {
    const char *parent = getenv("TMPDIR");
    if (!parent || !*parent)
        parent = P_tmpdir;
    char *path = arena_format(arena, "%s/falc-frames-XXXXXX", parent);
    if (path && !mkdtemp(path)) {
        error_set(arena->error, ERROR_SYSTEM, "cannot make a folder in %s: %s; set TMPDIR", parent,
                  strerror(errno));
        return NULL;
    }
    return path && arena_defer(arena, remove_folder, path) ? path : NULL;
}
