#include "cli/solve/batch.h"

#include "base/machine.h"
#include "cli/messages.h"
#include "cli/signals.h"
#include "cli/solve/job_list.h"
#include "cli/solve/worker.h"
#include "cli/stream.h"
#include "io/folder.h"
#include "linalg/blas.h"

#include <poll.h>
#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    const Request *request;
    Error *error; /* of the batch itself: no further job starts after it */
    JobList list;
    Index assigned, finished;
    Worker *workers;
    struct pollfd *polled;
    Index worker_count;
    Tally tally;
    double started, bar_due;
} Batch;

typedef struct {
    char text[256];
} TallyText;

/* "98 optimal, 1 infeasible, 1 error" */
static TallyText tally_text(const Tally *tally) {
    TallyText out = {""};
    char *end = out.text;
    for (Status status = STATUS_OPTIMAL; status <= STATUS_INTERRUPTED; status++)
        if (tally->statuses[status])
            end += sprintf(end, "%s%" PRI_INDEX " %s", end > out.text ? ", " : "",
                           tally->statuses[status], status_name(status));
    if (tally->errors)
        sprintf(end, "%s%" PRI_INDEX " error%s", end > out.text ? ", " : "", tally->errors,
                tally->errors == 1 ? "" : "s");
    return out;
}

static void tally_add(Tally *sum, const Tally *part) {
    sum->code = exit_code_worst(sum->code, part->code);
    for (Index i = 0; i < COUNT_OF(sum->statuses); i++)
        sum->statuses[i] += part->statuses[i];
    sum->errors += part->errors;
    sum->resumed += part->resumed;
}

static void assign_jobs(Batch *batch) {
    for (Index i = 0; i < batch->worker_count; i++) {
        if (batch->assigned == batch->list.count || signals_noted() || batch->error->kind)
            return;
        if (!batch->workers[i].job)
            batch->assigned += worker_assign(&batch->workers[i], batch->request,
                                             &batch->list.jobs[batch->assigned], batch->error);
    }
}

static void collect_job(Batch *batch, Worker *worker) {
    Error error = {0};
    Arena arena = arena_create(&error);
    const Job *job = worker->job;
    Tally tally;
    const char *printed;
    if (isatty(STDOUT_FILENO))
        live_line_clear();
    if (worker_collect(worker, &arena, &tally, &printed))
        fputs(printed, stdout);
    else
        tally = job_fail(batch->request, job, NULL, &error, stdout);
    stream_flush(stdout, "stdout", batch->error);
    tally_add(&batch->tally, &tally);
    batch->finished++;
    arena_free(&arena);
}

/* Waits no longer than the bar can, which also bounds the delay in passing on a signal. */
static void collect_jobs(Batch *batch) {
    for (Index i = 0; i < batch->worker_count; i++) {
        const Worker *worker = &batch->workers[i];
        batch->polled[i] = (struct pollfd){worker->job ? worker->socket : -1, POLLIN, 0};
        if (worker->job && signals_noted())
            kill(worker->process, signals_noted());
    }
    poll(batch->polled, (nfds_t)batch->worker_count, (int)(1000 * LIVE_LINE_SECONDS));
    for (Index i = 0; i < batch->worker_count; i++)
        if (batch->polled[i].revents)
            collect_job(batch, &batch->workers[i]);
}

static void show_bar(Batch *batch) {
    double seconds = clock_seconds() - batch->started;
    if (seconds < batch->bar_due || !live_line_wanted())
        return;
    batch->bar_due = seconds + LIVE_LINE_SECONDS;
    live_line_show((double)batch->finished / (double)batch->list.count,
                   "%" PRI_INDEX "/%" PRI_INDEX "  %.1f s  %s", batch->finished, batch->list.count,
                   seconds, tally_text(&batch->tally).text);
}

static void run_jobs(Batch *batch) {
    signals_defer();
    if (batch->request->single_threaded)
        blas_set_threads(1);
    for (assign_jobs(batch); batch->finished < batch->assigned; assign_jobs(batch)) {
        show_bar(batch);
        collect_jobs(batch);
    }
    for (Index i = 0; i < batch->worker_count; i++)
        worker_stop(&batch->workers[i]);
    live_line_clear();
}

/* The workers did not wait for the disk. One wait for each file system makes up for that. */
static void sync_results(const Batch *batch) {
    dev_t synced = 0;
    for (Index i = 0; i < batch->assigned; i++) {
        const Job *job = &batch->list.jobs[i];
        const char *path = job->output ? job->output : job->problem;
        struct stat file;
        if (stat(path, &file) != 0 || file.st_dev == synced)
            continue;
        synced = file.st_dev;
        folder_sync(path, batch->error);
    }
}

static void tell_count(const Batch *batch) {
    char resumed[64] = "", left[64] = "";
    if (batch->tally.resumed)
        sprintf(resumed, " (%" PRI_INDEX " from an earlier run)", batch->tally.resumed);
    if (batch->finished < batch->list.count)
        sprintf(left, "; %" PRI_INDEX " left for --resume", batch->list.count - batch->finished);
    message_line("%" PRI_INDEX " problem%s in %.3g s%s%s%s%s", batch->finished,
                 batch->finished == 1 ? "" : "s", clock_seconds() - batch->started,
                 batch->finished ? ": " : "", tally_text(&batch->tally).text, resumed, left);
}

ExitCode batch_run(const Request *request, char *const *operands, Index count, Arena *arena) {
    Batch batch = {.request = request, .error = arena->error, .started = clock_seconds()};
    if (!job_list_create(request, operands, count, arena, &batch.list))
        return report_failure(arena->error);
    batch.worker_count = index_min(request->workers, batch.list.count);
    batch.workers = ARENA_NEW(arena, Worker, batch.worker_count);
    batch.polled = ARENA_NEW(arena, struct pollfd, batch.worker_count);
    if (arena->exhausted)
        return report_failure(arena->error);

    run_jobs(&batch);
    sync_results(&batch);
    ExitCode code = batch.error->kind ? report_failure(batch.error) : EXIT_OK;
    if (signals_noted() != SIGPIPE)
        tell_count(&batch);
    if (signals_noted() && batch.finished < batch.list.count)
        code = (ExitCode)(EXIT_SIGNAL + signals_noted());
    return exit_code_worst(code, batch.tally.code);
}
