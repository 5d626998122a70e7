#include "cli/solve/pool.h"

#include "base/machine.h"
#include "cli/messages.h"
#include "cli/signals.h"
#include "cli/stream.h"
#include "linalg/blas.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

/* A worker whose tasks take less than this is given several at once, if they allow it. */
#define QUICK_TASK_SECONDS 0.01

/* The tasks from `first` up to `end`. */
typedef struct {
    Index first, end;
} TaskRange;

typedef struct {
    pid_t process; /* 0 if there is none */
    int socket;
    TaskRange due; /* those that it was given and has not answered */
    double given_at;
    Index given_count;
} Worker;

typedef struct {
    const Tasks *tasks;
    FILE *out;
    Error *error;
    Worker *workers;
    struct pollfd *polled;
    Index worker_count;
    Index begun, finished;
    Tally tally;
    double started, bar_due;
} Pool;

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

/* False if the worker is to end. */
static bool serve_task(int socket, const Tasks *tasks, Index task) {
    Error error = {0};
    Arena arena = arena_create(&error);
    MemoryStream *out = memory_stream_open(&arena);
    Reply reply = {0};
    if (out)
        reply.tally = tasks->run(tasks->context, task, out->stream);
    const char *text = out ? memory_stream_text(out) : NULL;
    if (!text)
        report_failure(&error);
    reply.length = text ? out->length : 0;
    bool sent = text && send_all(socket, &reply, sizeof reply) &&
                send_all(socket, text, (size_t)reply.length);
    arena_free(&arena);
    return sent && reply.tally.code < EXIT_SIGNAL;
}

static _Noreturn void serve(int socket, const Tasks *tasks, pid_t parent) {
    signals_follow(parent);
    live_line_leave_to_parent();
    for (TaskRange range; receive_all(socket, &range, sizeof range);)
        for (Index task = range.first; task < range.end; task++)
            if (!serve_task(socket, tasks, task))
                exit(EXIT_MACHINE);
    exit(EXIT_OK);
}

static bool start_worker(Worker *worker, const Tasks *tasks, Error *error) {
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) != 0)
        return fail_system(error, "cannot start a worker: %s; lower -j", strerror(errno));
    pid_t parent = getpid(), process = fork();
    if (process == 0) {
        close(ends[0]);
        serve(ends[1], tasks, parent);
    }
    if (process < 0) {
        error_set(error, ERROR_SYSTEM, "cannot start a worker: %s; lower -j", strerror(errno));
        close(ends[0]);
    } else {
        worker->process = process;
        worker->socket = ends[0];
    }
    close(ends[1]);
    return process > 0;
}

/* Waits for the process, if there is one, to end. Returns its wait status. */
static int stop_worker(Worker *worker) {
    int status = 0;
    if (worker->process) {
        /* Later workers inherited this end, so closing it would not be heard. */
        shutdown(worker->socket, SHUT_RDWR);
        close(worker->socket);
        waitpid(worker->process, &status, 0);
    }
    worker->process = 0;
    return status;
}

static bool is_busy(const Worker *worker) {
    return worker->process && worker->due.first < worker->due.end;
}

/* Fewer towards the end, so that the workers finish together. */
static TaskRange take_range(Pool *pool, const Worker *worker) {
    Index left = pool->tasks->count - pool->begun, count = 1;
    if (clock_seconds() - worker->given_at < QUICK_TASK_SECONDS * (double)worker->given_count)
        count = index_min(pool->tasks->most_at_once, 1 + left / (4 * pool->worker_count));
    TaskRange range = {pool->begun, pool->begun + index_min(count, left)};
    pool->begun = range.end;
    return range;
}

/* A worker that has died is replaced here, and the new one takes over what it had not begun. */
static void assign_tasks(Pool *pool, Worker *worker) {
    if (is_busy(worker) || signals_noted() || pool->error->kind)
        return;
    if (worker->due.first == worker->due.end)
        worker->due = take_range(pool, worker);
    worker->given_at = clock_seconds();
    worker->given_count = worker->due.end - worker->due.first;
    if (worker->given_count > 0 &&
        (worker->process || start_worker(worker, pool->tasks, pool->error)))
        send_all(worker->socket, &worker->due, sizeof worker->due); /* a death shows in the reply */
}

static void describe_death(int status, Error *error) {
    int number = WTERMSIG(status);
    if (WIFSIGNALED(status))
        error_set(error, ERROR_SYSTEM, "its worker was killed by signal %d (%s)%s", number,
                  strsignal(number), number == SIGKILL ? ", perhaps for want of memory" : "");
    else
        error_set(error, ERROR_SYSTEM, "its worker ended with exit status %d", WEXITSTATUS(status));
}

/* What the task printed, or what is printed in its place if the worker died. */
static const char *receive_reply(const Tasks *tasks, Worker *worker, Arena *arena, Tally *tally) {
    Reply reply;
    char *text = receive_all(worker->socket, &reply, sizeof reply)
                     ? ARENA_NEW(arena, char, reply.length + 1)
                     : NULL;
    if (text && receive_all(worker->socket, text, (size_t)reply.length)) {
        *tally = reply.tally;
        return text;
    }
    Error death = {0};
    describe_death(stop_worker(worker), &death);
    MemoryStream *out = memory_stream_open(arena);
    if (!out)
        return NULL;
    *tally = tasks->fail(tasks->context, worker->due.first, &death, out->stream);
    return memory_stream_text(out);
}

static void collect_task(Pool *pool, Worker *worker) {
    const Tasks *tasks = pool->tasks;
    Arena arena = arena_create(pool->error);
    Tally tally = {0};
    const char *printed = receive_reply(tasks, worker, &arena, &tally);
    worker->due.first++;
    if (tally.code >= EXIT_SIGNAL) /* it ends after such a reply */
        stop_worker(worker);
    if (isatty(STDOUT_FILENO))
        live_line_clear();
    fputs(printed ? printed : "", pool->out);
    stream_flush(pool->out, "stdout", pool->error);
    assign_tasks(pool, worker);
    if (printed && tasks->record)
        tasks->record(tasks->context, printed);
    tally_add(&pool->tally, &tally);
    pool->finished++;
    arena_free(&arena);
}

/* Waits no longer than the bar can, which also bounds the delay in passing on a signal. */
static void collect_tasks(Pool *pool) {
    for (Index i = 0; i < pool->worker_count; i++) {
        const Worker *worker = &pool->workers[i];
        pool->polled[i] = (struct pollfd){is_busy(worker) ? worker->socket : -1, POLLIN, 0};
        if (is_busy(worker) && signals_noted())
            kill(worker->process, signals_noted());
    }
    poll(pool->polled, (nfds_t)pool->worker_count, (int)(1000 * LIVE_LINE_SECONDS));
    for (Index i = 0; i < pool->worker_count; i++)
        if (pool->polled[i].revents)
            collect_task(pool, &pool->workers[i]);
    if (pool->tasks->record)
        pool->tasks->record(pool->tasks->context, "");
}

static void show_bar(Pool *pool) {
    double seconds = clock_seconds() - pool->started;
    if (seconds < pool->bar_due || !live_line_wanted())
        return;
    pool->bar_due = seconds + LIVE_LINE_SECONDS;
    live_line_show((double)pool->finished / (double)pool->tasks->count,
                   "%" PRI_INDEX "/%" PRI_INDEX "  %.1f s  %s", pool->finished, pool->tasks->count,
                   seconds, tally_text(&pool->tally).text);
}

static bool has_busy_worker(const Pool *pool) {
    for (Index i = 0; i < pool->worker_count; i++)
        if (is_busy(&pool->workers[i]))
            return true;
    return false;
}

static void run_tasks(Pool *pool) {
    for (Index i = 0; i < pool->worker_count; i++)
        assign_tasks(pool, &pool->workers[i]);
    while (has_busy_worker(pool)) {
        show_bar(pool);
        collect_tasks(pool);
    }
    for (Index i = 0; i < pool->worker_count; i++)
        stop_worker(&pool->workers[i]);
    live_line_clear();
}

static void tell_count(const Pool *pool) {
    const Tally *tally = &pool->tally;
    char resumed[64] = "", warned[80] = "", left[64] = "";
    if (tally->resumed)
        sprintf(resumed, " (%" PRI_INDEX " from an earlier run)", tally->resumed);
    if (tally->warned)
        sprintf(warned, "; %" PRI_INDEX " with warnings in the summary", tally->warned);
    if (pool->finished < pool->tasks->count)
        sprintf(left, "; %" PRI_INDEX " left for --resume", pool->tasks->count - pool->finished);
    message_line("%" PRI_INDEX " %s%s in %.3g s%s%s%s%s%s", pool->finished, pool->tasks->noun,
                 pool->finished == 1 ? "" : "s", clock_seconds() - pool->started,
                 *tally_text(tally).text ? ": " : "", tally_text(tally).text, resumed, warned,
                 left);
}

Tally pool_run(const Tasks *tasks, const Request *request, FILE *out, Arena *arena) {
    Pool pool = {.tasks = tasks, .out = out, .error = arena->error, .started = clock_seconds()};
    pool.worker_count = index_min(request->workers, tasks->count);
    pool.workers = ARENA_NEW(arena, Worker, pool.worker_count);
    pool.polled = ARENA_NEW(arena, struct pollfd, pool.worker_count);
    if (!pool.workers || !pool.polled)
        return (Tally){.code = report_failure(arena->error)};
    signals_defer();
    if (request->single_threaded)
        blas_set_threads(1);
    run_tasks(&pool);
    tasks->finish(tasks->context, pool.begun);

    ExitCode code = pool.error->kind ? report_failure(pool.error) : EXIT_OK;
    if (signals_noted() != SIGPIPE)
        tell_count(&pool);
    if (signals_noted() && pool.finished < tasks->count)
        code = (ExitCode)(EXIT_SIGNAL + signals_noted());
    pool.tally.code = exit_code_worst(code, pool.tally.code);
    return pool.tally;
}
