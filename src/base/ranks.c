#include "base/ranks.h"

static Ranks world = {.count = 1, .neighbours = 1};
static Error failure; /* the same on every rank, once one has failed */

void ranks_join(void) {
    world = network_open();
}

int ranks_leave(int code) {
    double highest = code;
    network_combine(COMBINE_MAX, 1, &highest);
    network_close();
    world = (Ranks){.count = 1, .neighbours = 1};
    return (int)highest;
}

Ranks ranks(void) {
    return world;
}

static void call_roll(bool well, const Error *error) {
    double precedence = well ? 0 : world.count - world.own;
    network_combine(COMBINE_MAX, 1, &precedence);
    if (precedence == 0)
        return;
    failure = *error;
    error_set(&failure, ERROR_SYSTEM, "failed");
    if (world.own > 0)
        error_prefix(&failure, "rank %d", world.own);
    network_broadcast(world.count - (int)precedence, sizeof failure, &failure);
}

bool ranks_agree(bool well, Error *error) {
    if (world.count == 1)
        return well;
    if (failure.kind == ERROR_NONE)
        call_roll(well, error);
    if (failure.kind != ERROR_NONE)
        *error = failure;
    return failure.kind == ERROR_NONE;
}

static bool combine(Combination how, Index count, double *values, Error *error) {
    if (!ranks_agree(true, error))
        return false;
    if (world.count > 1)
        network_combine(how, count, values);
    return true;
}

bool ranks_sum(Index count, double *values, Error *error) {
    return combine(COMBINE_SUM, count, values, error);
}

bool ranks_max(Index count, double *values, Error *error) {
    return combine(COMBINE_MAX, count, values, error);
}

bool ranks_any(bool *flag, Error *error) {
    double any = *flag;
    bool combined = ranks_max(1, &any, error);
    *flag = any > 0;
    return combined;
}

bool ranks_follow(Index size, void *bytes, Error *error) {
    if (!ranks_agree(true, error))
        return false;
    if (world.count > 1)
        network_broadcast(0, size, bytes);
    return true;
}
