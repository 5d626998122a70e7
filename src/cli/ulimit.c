#include "cli/ulimit.h"

#include "base/machine.h"
#include "cli/exit_code.h"
#include "linalg/blas.h"

#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/sysinfo.h>
#include <sys/time.h>
#include <unistd.h>

enum { BUFFER_BYTES = 129 << 20, START_SECONDS = 2 };

#define SHARE_FOR_BUFFERS 0.25

int ulimit_cap_threads(int threads) {
    return (int)fmin(threads, fmax(1, SHARE_FOR_BUFFERS * machine_ulimit() / BUFFER_BYTES));
}

/* The first is OpenBLAS's own; its OpenMP build heeds only the second. */
static const char *const THREAD_VARIABLES[] = {"OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"};

/* Returns only if that has been tried, or fails. */
static void restart_with_threads(int threads, char **argv) {
    char count[16];
    snprintf(count, sizeof count, "%d", threads);
    bool changed = false;
    for (Index k = 0; k < COUNT_OF(THREAD_VARIABLES); k++) {
        const char *asked = getenv(THREAD_VARIABLES[k]);
        if (!asked || strcmp(asked, count) != 0)
            changed |= setenv(THREAD_VARIABLES[k], count, 1) == 0;
    }
    if (changed)
        execv("/proc/self/exe", argv);
}

static int threads_that_blas_will_start(void) {
    for (Index k = 0; k < COUNT_OF(THREAD_VARIABLES); k++) {
        const char *asked = getenv(THREAD_VARIABLES[k]);
        long threads = asked ? strtol(asked, NULL, 10) : 0;
        if (threads > 0)
            return (int)index_min(threads, get_nprocs());
    }
    return get_nprocs();
}

static void give_up(int signal) {
    static const char text[] =
        "falc: error: BLAS needs more memory to start than the ulimit leaves; allow more memory\n";
    (void)signal;
    _exit(write(STDERR_FILENO, text, sizeof text - 1) > 0 ? EXIT_INPUT : EXIT_MACHINE);
}

static void limit_processor_time(time_t seconds, void (*handler)(int)) {
    setitimer(ITIMER_PROF, &(struct itimerval){.it_value.tv_sec = seconds}, NULL);
    signal(SIGPROF, handler);
}

/* Newer versions of OpenBLAS take their buffers as they are loaded, so this runs before any library
 * starts, the C library included. Should even one buffer be too much, a timer ends the retries. */
static void before_blas_starts(int argc, char **argv, char **environment) {
    (void)argc;
    if (isinf(machine_ulimit()))
        return;
    environ = environment;
    int threads = threads_that_blas_will_start();
    if (ulimit_cap_threads(threads) < threads)
        restart_with_threads(ulimit_cap_threads(threads), argv);
    limit_processor_time(START_SECONDS, give_up);
}

__attribute__((section(".preinit_array"),
               used)) static __typeof__(before_blas_starts) *const BEFORE_BLAS_STARTS =
    before_blas_starts;

void ulimit_shed_threads(char **argv) {
    if (!isinf(machine_ulimit()))
        limit_processor_time(0, SIG_DFL);
    int started = blas_info().threads;
    if (started > 1 && machine_cores() < started)
        restart_with_threads(machine_cores(), argv);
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
