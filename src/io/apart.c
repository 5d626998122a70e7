/* The child's answer comes through a pipe, and ends with its Error. */
#include "io/apart.h"

#include "io/program.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

enum { PIPE_BYTES = 1 << 20 }; /* the most that Linux grants; fewer mean more switches */

/* A crash is the parent's to report: it leaves no core file, and no last words. */
static void confine(double seconds) {
    setrlimit(RLIMIT_CPU, &(struct rlimit){(rlim_t)seconds, (rlim_t)seconds});
    prctl(PR_SET_DUMPABLE, 0);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    int nowhere = open("/dev/null", O_WRONLY);
    if (nowhere >= 0)
        dup2(nowhere, STDERR_FILENO);
}

static bool serve(const IsolatedTask *task, int pipe_end) {
    Error error = {0};
    Arena arena = arena_create(&error);
    confine(task->seconds);
    FILE *answer = fdopen(pipe_end, "w");
    if (!answer)
        return false;
    if (!task->run(task->context, &arena, answer))
        error_set(&error, ERROR_INPUT, "%s", task->if_dead);
    return fwrite(&error, sizeof error, 1, answer) == 1 && fclose(answer) == 0;
}

static bool take_outcome(Bytes *answer, Error *error) {
    Error outcome;
    answer->size -= (Index)sizeof outcome;
    memcpy(&outcome, answer->at + answer->size, sizeof outcome);
    if (outcome.kind != ERROR_NONE)
        error_set(error, outcome.kind, "%.*s", (int)sizeof outcome.message, outcome.message);
    return outcome.kind == ERROR_NONE;
}

bool apart_run(const IsolatedTask *task, Arena *arena, Bytes *answer) {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return fail_system(arena->error, "cannot open a pipe: %s", strerror(errno));
    fcntl(ends[0], F_SETPIPE_SZ, PIPE_BYTES);
    pid_t child = fork();
    if (child == 0)
        _exit(!serve(task, ends[1]));
    bool started =
        child > 0 || fail_system(arena->error, "cannot start a process: %s", strerror(errno));
    close(ends[1]);
    bool heard = started &&
                 bytes_drain(ends[0], task->likely_bytes + 2 * (Index)sizeof(Error), arena, answer);
    close(ends[0]);
    if (started && !heard)
        kill(child, SIGKILL);
    if (!started || !program_wait(child) || !heard || answer->size < (Index)sizeof(Error))
        return fail_input(arena->error, "%s", task->if_dead);
    return take_outcome(answer, arena->error);
}
