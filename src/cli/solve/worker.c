#include "cli/solve/worker.h"

#include "cli/messages.h"
#include "cli/signals.h"
#include "cli/stream.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

/* `length` bytes of text follow it. */
typedef struct {
    Tally tally;
    Index length;
} Reply;

static bool send_all(int socket, const void *bytes, size_t size) {
    for (size_t done = 0; done < size;) {
        ssize_t sent = send(socket, (const char *)bytes + done, size - done, MSG_NOSIGNAL);
        if (sent < 0)
            return false;
        done += (size_t)sent;
    }
    return true;
}

static bool receive_all(int socket, void *bytes, size_t size) {
    for (size_t done = 0; done < size;) {
        ssize_t received = recv(socket, (char *)bytes + done, size - done, 0);
        if (received <= 0)
            return false;
        done += (size_t)received;
    }
    return true;
}

static bool serve_job(int socket, const Request *request, const Job *job) {
    Error error = {0};
    Arena arena = arena_create(&error);
    MemoryStream *out = memory_stream_open(&arena);
    Reply reply = {0};
    if (out)
        reply.tally = job_run(request, job, out->stream);
    const char *text = out ? memory_stream_text(out) : NULL;
    reply.length = text ? out->length : 0;
    bool sent = text && send_all(socket, &reply, sizeof reply) &&
                send_all(socket, text, (size_t)reply.length);
    arena_free(&arena);
    return sent;
}

static _Noreturn void serve(int socket, const Request *request, pid_t parent) {
    signals_follow(parent);
    live_line_leave_to_parent();
    for (const Job *job; receive_all(socket, (void *)&job, sizeof job);)
        if (!serve_job(socket, request, job))
            exit(EXIT_MACHINE);
    exit(EXIT_OK);
}

static bool start(Worker *worker, const Request *request, Error *error) {
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) != 0)
        return fail_system(error, "cannot start a worker: %s; lower -j", strerror(errno));
    pid_t parent = getpid(), process = fork();
    if (process == 0) {
        close(ends[0]);
        serve(ends[1], request, parent);
    }
    if (process < 0) {
        error_set(error, ERROR_SYSTEM, "cannot start a worker: %s; lower -j", strerror(errno));
        close(ends[0]);
    } else {
        *worker = (Worker){.process = process, .socket = ends[0]};
    }
    close(ends[1]);
    return process > 0;
}

bool worker_assign(Worker *worker, const Request *request, const Job *job, Error *error) {
    if (!worker->process && !start(worker, request, error))
        return false;
    worker->job = job;
    send_all(worker->socket, (const void *)&job, sizeof job); /* worker_collect finds a death */
    return true;
}

static bool fail_with_death(int status, const char *problem, Error *error) {
    if (!WIFSIGNALED(status))
        return fail_system(error, "%s: its worker ended with exit status %d", problem,
                           WEXITSTATUS(status));
    int number = WTERMSIG(status);
    return fail_system(error, "%s: its worker was killed by signal %d (%s)%s", problem, number,
                       strsignal(number), number == SIGKILL ? ", perhaps for want of memory" : "");
}

bool worker_collect(Worker *worker, Arena *arena, Tally *tally, const char **printed) {
    const char *problem = worker->job->problem;
    worker->job = NULL;
    Reply reply;
    char *text = receive_all(worker->socket, &reply, sizeof reply)
                     ? ARENA_NEW(arena, char, reply.length + 1)
                     : NULL;
    if (!text || !receive_all(worker->socket, text, (size_t)reply.length))
        return fail_with_death(worker_stop(worker), problem, arena->error);
    *tally = reply.tally;
    *printed = text;
    if (tally->code >= EXIT_SIGNAL) /* it would refuse any further job */
        worker_stop(worker);
    return true;
}

int worker_stop(Worker *worker) {
    int status = 0;
    if (worker->process) {
        /* Later workers inherited this end, so closing it would not be heard. */
        shutdown(worker->socket, SHUT_RDWR);
        close(worker->socket);
        waitpid(worker->process, &status, 0);
    }
    *worker = (Worker){0};
    return status;
}
