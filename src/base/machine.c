#include "base/machine.h"

#include <math.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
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

/* The number that a file starts with, or `otherwise`. */
static double number_in_file(const char *path, double otherwise) {
    FILE *file = fopen(path, "r");
    if (!file)
        return otherwise;
    char line[64], *end = line;
    double number = fgets(line, sizeof line, file) ? strtod(line, &end) : 0;
    fclose(file);
    return end == line ? otherwise : number;
}

/* A group is bound by its own limit and by each ancestor's. */
static double least_limit_above(const char *root, char *group, const char *name) {
    double least = INFINITY;
    for (char *cut = group + strlen(group); cut; cut = strrchr(group, '/')) {
        *cut = '\0';
        char path[1200];
        snprintf(path, sizeof path, "%s%s/%s", root, group, name);
        least = fmin(least, number_in_file(path, INFINITY));
    }
    return least;
}

static double cgroup_limit(void) {
    FILE *groups = fopen("/proc/self/cgroup", "r");
    if (!groups)
        return INFINITY;
    double least = INFINITY;
    char line[1024];
    while (fgets(line, sizeof line, groups)) {
        line[strcspn(line, "\n")] = '\0';
        char *version1 = strstr(line, ":memory:");
        if (strncmp(line, "0::", 3) == 0)
            least = fmin(least, least_limit_above("/sys/fs/cgroup", line + 3, "memory.max"));
        else if (version1)
            least = fmin(least, least_limit_above("/sys/fs/cgroup/memory", version1 + 8,
                                                  "memory.limit_in_bytes"));
    }
    fclose(groups);
    return least;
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
        {cgroup_limit(), "the cgroup's limit is"},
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
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
}

double clock_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
