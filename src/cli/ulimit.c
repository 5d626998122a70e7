#include "cli/ulimit.h"

#include "base/machine.h"
#include "linalg/blas.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { BUFFER_BYTES = 129 << 20 };

#define SHARE_FOR_BUFFERS 0.25
#define THREADS_VARIABLE "OPENBLAS_NUM_THREADS"

int ulimit_cap_threads(int threads) {
    return (int)fmin(threads, fmax(1, SHARE_FOR_BUFFERS * machine_ulimit() / BUFFER_BYTES));
}

void ulimit_shed_threads(char **argv) {
    int started = blas_info().threads, allowed = ulimit_cap_threads(started);
    if (allowed > 1)
        allowed = (int)index_min(allowed, machine_cores());
    char count[16];
    snprintf(count, sizeof count, "%d", allowed);
    const char *asked = getenv(THREADS_VARIABLE);
    bool in_vain = asked && strcmp(asked, count) == 0;
    if (allowed < started && !in_vain && setenv(THREADS_VARIABLE, count, 1) == 0)
        execv("/proc/self/exe", argv);
}

bool ulimit_reserve_blas(Error *error) {
    if (isinf(machine_ulimit()))
        return true;
    void *room = mmap(NULL, BUFFER_BYTES, PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (room == MAP_FAILED)
        return fail_input(error,
                          "BLAS needs %s of memory beside the program, but the ulimit is %s; "
                          "allow more memory",
                          byte_size(BUFFER_BYTES).text, byte_size(machine_ulimit()).text);
    munmap(room, BUFFER_BYTES);
    double one = 1, square;
    blas_gram(PLAIN, (Shape){1, 1}, &one, &square);
    return true;
}
