#include "base/parallel.h"

#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>

enum { MAX_PIECES = 32, YIELDS_BEFORE_SLEEP = 2000, STACK_BYTES = 1 << 20 };

typedef struct {
    Piece *piece;
    const void *context;
    Index count;
    int pieces;
    atomic_int next;
    Sums sums[MAX_PIECES];
} Job;

static struct {
    pthread_mutex_t lock;
    pthread_cond_t posted;
    Job *job; /* NULL once every piece is taken */
    atomic_uint generation;
    atomic_int busy;
    int threads, helpers;
} pool = {.lock = PTHREAD_MUTEX_INITIALIZER, .posted = PTHREAD_COND_INITIALIZER, .threads = 1};

/* Whoever is free takes the next piece, so a thread that is slow to wake delays nobody. */
static void take_pieces(Job *job) {
    for (int k; (k = atomic_fetch_add(&job->next, 1)) < job->pieces;) {
        job->sums[k] = (Sums){0};
        job->piece(job->context, job->count * k / job->pieces, job->count * (k + 1) / job->pieces,
                   &job->sums[k]);
    }
}

static void *help(void *unused) {
    (void)unused;
    for (unsigned seen = 0;;) {
        for (int i = 0; i < YIELDS_BEFORE_SLEEP && pool.generation == seen; i++)
            sched_yield();
        pthread_mutex_lock(&pool.lock);
        while (pool.generation == seen)
            pthread_cond_wait(&pool.posted, &pool.lock);
        seen = pool.generation;
        Job *job = pool.busy + 1 < pool.threads ? pool.job : NULL;
        pool.busy += job != NULL;
        pthread_mutex_unlock(&pool.lock);
        if (job) {
            take_pieces(job);
            pool.busy--;
        }
    }
    return NULL;
}

/* Helpers start with every signal blocked: handlers belong on the main thread. */
static void start_helpers(void) {
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    for (pthread_t thread; pool.helpers + 1 < pool.threads; pool.helpers++)
        pthread_create(&thread, &attributes, help, NULL);
    pthread_attr_destroy(&attributes);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

static void post(Job *job) {
    pthread_mutex_lock(&pool.lock);
    pool.job = job;
    if (job) {
        pool.generation++;
        pthread_cond_broadcast(&pool.posted);
    }
    pthread_mutex_unlock(&pool.lock);
}

Sums parallel_run(Index count, Index grain, Piece *piece, const void *context) {
    Sums total = {0};
    if (count < 2 * grain) {
        piece(context, 0, count, &total);
        return total;
    }
    Job job = {.piece = piece, .context = context, .count = count};
    job.pieces = (int)index_min(MAX_PIECES, count / grain) & ~1;
    if (pool.helpers + 1 < pool.threads)
        start_helpers();
    post(pool.threads > 1 ? &job : NULL);
    take_pieces(&job);
    post(NULL);
    while (pool.busy)
        sched_yield();
    for (int k = 0; k < job.pieces; k++)
        for (int i = 0; i < MAX_SUMS; i++)
            total.at[i] += job.sums[k].at[i];
    return total;
}

void parallel_set_threads(int threads) {
    pthread_mutex_lock(&pool.lock);
    pool.threads = (int)index_min(threads, MAX_PIECES);
    pthread_mutex_unlock(&pool.lock);
}
