#include "io/video/ffmpeg.h"

#include "io/program.h"
#include "io/write/failure.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

enum { MAX_ARGUMENTS = 48 };

static const char COMMAND[] = "ffmpeg -nostdin -loglevel error -protocol_whitelist file,pipe";

static void stop(void *resource) {
    Ffmpeg *ffmpeg = resource;
    if (ffmpeg->child) {
        kill(ffmpeg->child, SIGKILL);
        program_wait(ffmpeg->child);
    }
    if (ffmpeg->socket)
        fclose(ffmpeg->socket);
}

/* Returns 0, or the number of the error. A socket serves both ways, and unlike a pipe it can be
 * written without the risk of SIGPIPE. */
static int spawn(Ffmpeg *ffmpeg, const char *const *arguments, const char *input,
                 const char *folder) {
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return errno;
    ffmpeg->socket = fdopen(ends[0], "r");
    int file = input ? open(input, O_RDONLY | O_CLOEXEC) : ends[1];
    ChildProgram program = {arguments, {file, ends[1], ffmpeg->log}, folder};
    int failure = ffmpeg->socket && file >= 0 ? program_start(&program, &ffmpeg->child) : errno;
    if (failure)
        ffmpeg->child = 0;
    if (!ffmpeg->socket)
        close(ends[0]);
    if (input && file >= 0)
        close(file);
    close(ends[1]);
    return failure;
}

Ffmpeg *ffmpeg_start(const char *options, const char *input, const char *folder, Arena *arena) {
    char *words = options ? arena_format(arena, "%s %s", COMMAND, options) : NULL;
    Ffmpeg *ffmpeg = words ? ARENA_NEW(arena, Ffmpeg, 1) : NULL;
    if (!ffmpeg || (ffmpeg->log = memory_file(NULL, 0, arena)) < 0 ||
        !arena_defer(arena, stop, ffmpeg))
        return NULL;
    const char *arguments[MAX_ARGUMENTS + 1] = {0};
    for (Index k = 0; words && k < MAX_ARGUMENTS; k++)
        arguments[k] = strsep(&words, " ");
    int failure = spawn(ffmpeg, arguments, input, folder);
    if (failure)
        error_set(
            arena->error, ERROR_SYSTEM,
            "pictures and video need the program ffmpeg, which cannot be run (%s); install it",
            strerror(failure));
    return failure ? NULL : ffmpeg;
}

bool ffmpeg_feed(Ffmpeg *ffmpeg, Bytes bytes) {
    while (bytes.size > 0) {
        ssize_t sent = send(fileno(ffmpeg->socket), bytes.at, (size_t)bytes.size, MSG_NOSIGNAL);
        if (sent < 0 && errno != EINTR)
            return false;
        bytes_take(&bytes, index_max(sent, 0));
    }
    return true;
}

/* Without the "[png @ 0x55...] " or the "file:/dev/stdin: " before it. */
static void read_complaint(Ffmpeg *ffmpeg) {
    char text[sizeof ffmpeg->complaint] = "";
    if (pread(ffmpeg->log, text, sizeof text - 1, 0) <= 0)
        return;
    text[strcspn(text, "\n")] = '\0';
    bool has_tag = text[0] == '[' || strncmp(text, "file:", 5) == 0;
    const char *tag_end = has_tag ? strstr(text, text[0] == '[' ? "] " : ": ") : NULL;
    snprintf(ffmpeg->complaint, sizeof ffmpeg->complaint, "%s", tag_end ? tag_end + 2 : text);
}

bool ffmpeg_finish(Ffmpeg *ffmpeg) {
    shutdown(fileno(ffmpeg->socket), SHUT_RDWR);
    bool succeeded = program_wait(ffmpeg->child);
    ffmpeg->child = 0;
    read_complaint(ffmpeg);
    return succeeded;
}

static void remove_folder(void *path) {
    DIR *folder = opendir(path);
    for (const struct dirent *entry; folder && (entry = readdir(folder));)
        unlinkat(dirfd(folder), entry->d_name, 0);
    if (folder)
        closedir(folder);
    rmdir(path);
}

const char *ffmpeg_folder(const char *parent, Arena *arena) {
    char *path = arena_format(arena, "%s/.falc-frames-XXXXXX", parent);
    if (path && !mkdtemp(path)) {
        error_set_write(arena->error, parent, errno);
        return NULL;
    }
    return path && arena_defer(arena, remove_folder, path) ? path : NULL;
}
