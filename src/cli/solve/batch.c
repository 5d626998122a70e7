#include "cli/solve/batch.h"

#include "cli/messages.h"
#include "cli/solve/job_list.h"
#include "cli/solve/pool.h"
#include "io/folder.h"

#include <sys/stat.h>

typedef struct {
    const Request *request;
    JobList list;
    Error *error;
} JobBatch;

static Tally run_job(void *context, Index task, FILE *out) {
    const JobBatch *batch = context;
    return job_run(batch->request, &batch->list.jobs[task], out);
}

static Tally fail_job(void *context, Index task, Error *death, FILE *out) {
    const JobBatch *batch = context;
    const Job *job = &batch->list.jobs[task];
    error_prefix(death, "%s", job->problem);
    return job_fail(batch->request, job, NULL, death, out);
}

/* The workers did not wait for the disk. One wait for each file system makes up for that. */
static void sync_results(void *context, Index begun) {
    const JobBatch *batch = context;
    dev_t synced = 0;
    for (Index i = 0; i < begun; i++) {
        const Job *job = &batch->list.jobs[i];
        const char *path = job->output ? job->output : job->problem;
        struct stat file;
        if (stat(path, &file) != 0 || file.st_dev == synced)
            continue;
        synced = file.st_dev;
        folder_sync(path, batch->error);
    }
}

ExitCode batch_run(const Request *request, char *const *operands, Index count, Arena *arena) {
    JobBatch batch = {.request = request, .error = arena->error};
    if (!job_list_create(request, operands, count, arena, &batch.list))
        return report_failure(arena->error);
    Tasks tasks = {"problem", batch.list.count, 1, &batch, run_job, fail_job, NULL, sync_results};
    return pool_run(&tasks, request, stdout, arena).code;
}
