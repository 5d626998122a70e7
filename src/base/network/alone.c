/* The network of a process that has no others to reach. */
#include "base/network.h"

Ranks network_open(void) {
    return (Ranks){.count = 1, .neighbours = 1};
}

void network_close(void) {
}

void network_combine(Combination how, Index count, double *values) {
    (void)how, (void)count, (void)values;
}

void network_broadcast(int from, Index size, void *bytes) {
    (void)from, (void)size, (void)bytes;
}
