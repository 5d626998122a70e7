/* The network of MPI. A call that fails aborts every rank, which is MPI's default. */
#include "base/network.h"

#include <mpi.h>

enum { LONGEST_MESSAGE = 1 << 26 }; /* in items: MPI counts them in an int */

static Ranks world;

Ranks network_open(void) {
    int granted;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &granted);
    MPI_Comm_rank(MPI_COMM_WORLD, &world.own);
    MPI_Comm_size(MPI_COMM_WORLD, &world.count);
    MPI_Comm machine;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &world.neighbours);
    MPI_Comm_free(&machine);
    world.launched = true;
    return world;
}

void network_close(void) {
    MPI_Finalize();
}

/* MPI_Allreduce may round differently on each rank, and their decisions would then part. */
void network_combine(Combination how, Index count, double *values) {
    for (Index done = 0; done < count; done += LONGEST_MESSAGE)
        MPI_Reduce(world.own == 0 ? MPI_IN_PLACE : values + done, values + done,
                   (int)index_min(count - done, LONGEST_MESSAGE), MPI_DOUBLE,
                   how == COMBINE_SUM ? MPI_SUM : MPI_MAX, 0, MPI_COMM_WORLD);
    network_broadcast(0, count * (Index)sizeof *values, values);
}

void network_broadcast(int from, Index size, void *bytes) {
    for (Index done = 0; done < size; done += LONGEST_MESSAGE)
        MPI_Bcast((char *)bytes + done, (int)index_min(size - done, LONGEST_MESSAGE), MPI_BYTE,
                  from, MPI_COMM_WORLD);
}
