#include "base/machine.h"

#include "base/cgroup.h"

#include <math.h>
#include <sched.h>
#include <stdio.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

ByteSize byte_size(double bytes) {
    static const char *const units[] = {"bytes", "kB", "MB", "GB", "TB", "PB", "EB"};
    size_t unit = 0;
    while (bytes >= 999.5 && unit + 1 < sizeof units / sizeof units[0]) {
        bytes /= 1000;
        unit++;
    }
    ByteSize size;
    snprintf(size.text, sizeof size.text, "%.3g %s", bytes, units[unit]);
    return size;
}

static double resource_limit(int resource) {
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return INFINITY;
    return (double)limit.rlim_cur;
}

double machine_ulimit(void) {
    return fmin(resource_limit(RLIMIT_AS), resource_limit(RLIMIT_DATA));
}

bool machine_can_hold(double bytes, const char *subject, Error *error) {
    /* Less than falc took to start. Reading the limits would cost more than such a solve. */
    static const double SURELY_HELD = 1e6;
    if (bytes <= SURELY_HELD)
        return true;
    const struct {
        double bytes;
        const char *name;
    } limits[] = {
        {(double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE), "this machine has"},
        {cgroup_memory(""), "the cgroup's limit is"},
        {machine_ulimit(), "the ulimit is"},
    };
    for (size_t i = 0; i < sizeof limits / sizeof limits[0]; i++)
        if (!(bytes <= limits[i].bytes))
            return fail_input(error,
                              "%s needs %s of memory, but %s %s; use a smaller problem or "
                              "allow more memory",
                              subject, byte_size(bytes).text, limits[i].name,
                              byte_size(limits[i].bytes).text);
    return true;
}

int machine_cores(void) {
    cpu_set_t allowed;
    int cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
    return (int)fmin(cores, ceil(cgroup_cores("")));
}

double clock_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
