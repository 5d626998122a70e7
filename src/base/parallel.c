#include "base/parallel.h"

#include <stdatomic.h>

enum { MAX_PIECES = 32 };

typedef struct {
    Piece *piece;
    const void *context;
    Index count;
    int pieces;
    atomic_int next;
    Sums sums[MAX_PIECES];
} Spread;

static Team team;

/* Whoever is free takes the next piece, so a slow thread delays nobody for long. */
static void take_pieces(void *argument) {
    Spread *job = argument;
    for (int k; (k = atomic_fetch_add(&job->next, 1)) < job->pieces;)
        job->piece(job->context, job->count * k / job->pieces, job->count * (k + 1) / job->pieces,
                   &job->sums[k]);
}

Sums parallel_run(Index count, Index grain, Piece *piece, const void *context) {
    Sums total = {0};
    if (count < 2 * grain) {
        piece(context, 0, count, &total);
        return total;
    }
    Spread job = {.piece = piece, .context = context, .count = count};
    job.pieces = (int)index_min(MAX_PIECES, count / grain) & ~1;
    if (team.threads > 1)
        team.run((int)index_min(team.threads, job.pieces), take_pieces, &job);
    else
        take_pieces(&job);
    for (int k = 0; k < job.pieces; k++)
        for (int i = 0; i < MAX_SUMS; i++)
            total.at[i] += job.sums[k].at[i];
    return total;
}

typedef struct {
    void (*work)(void *context, int k);
    void *context;
    int count;
    atomic_int next;
} Calls;

static void take_calls(void *argument) {
    Calls *calls = argument;
    for (int k; (k = atomic_fetch_add(&calls->next, 1)) < calls->count;)
        calls->work(calls->context, k);
}

void parallel_each(int count, void (*work)(void *context, int k), void *context) {
    Calls calls = {.work = work, .context = context, .count = count};
    if (team.threads > 1 && count > 1)
        team.run((int)index_min(team.threads, count), take_calls, &calls);
    else
        take_calls(&calls);
}

int parallel_threads(void) {
    return team.threads > 1 ? team.threads : 1;
}

void parallel_set_team(Team chosen) {
    team = chosen;
}
