#include "base/cgroup.h"

#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The limit that one group sets by itself. */
typedef double Limit(const char *folder);

typedef struct {
    const char *name;
    Limit *version1, *version2;
} Controller;

/* The number at `place`, from 0, in a file of one line. "max", -1 and no file all give INFINITY. */
static double number_in(const char *folder, const char *name, int place) {
    char path[PATH_MAX], line[64] = "", *rest = line;
    bool fits = snprintf(path, sizeof path, "%s/%s", folder, name) < (int)sizeof path;
    FILE *file = fits ? fopen(path, "r") : NULL;
    if (!file)
        return INFINITY;
    double number = 0;
    if (fgets(line, sizeof line, file))
        for (int k = 0; k <= place; k++)
            number = strtod(rest, &rest);
    fclose(file);
    return number > 0 ? number : INFINITY;
}

static double memory_1(const char *folder) {
    return number_in(folder, "memory.limit_in_bytes", 0);
}

static double memory_2(const char *folder) {
    return number_in(folder, "memory.max", 0);
}

/* A group may run for a quota of time in each period. */
static double cores_in(const char *folder, const char *quota_file, const char *period_file,
                       int place) {
    double quota = number_in(folder, quota_file, 0);
    double cores = isinf(quota) ? 0 : quota / number_in(folder, period_file, place);
    return cores > 0 ? cores : INFINITY;
}

static double cores_1(const char *folder) {
    return cores_in(folder, "cpu.cfs_quota_us", "cpu.cfs_period_us", 0);
}

static double cores_2(const char *folder) {
    return cores_in(folder, "cpu.max", "cpu.max", 1);
}

/* A group is bound by each ancestor too. A container may see its own group at the top only. */
static double least_above(const char *root, const char *hierarchy, char *group, Limit *limit) {
    double least = INFINITY;
    for (char *cut = group + strlen(group); cut; cut = strrchr(group, '/')) {
        *cut = '\0';
        char folder[PATH_MAX];
        if (snprintf(folder, sizeof folder, "%s/sys/fs/cgroup/%s%s", root, hierarchy, group) <
            (int)sizeof folder)
            least = fmin(least, limit(folder));
    }
    return least;
}

static bool lists(char *names, const char *wanted) {
    while (names)
        if (strcmp(strsep(&names, ","), wanted) == 0)
            return true;
    return false;
}

/* Each line is ID:CONTROLLERS:GROUP. Version 2 has one hierarchy, and lists no controller. */
static double least_limit(const char *root, Controller controller) {
    char line[PATH_MAX];
    snprintf(line, sizeof line, "%s/proc/self/cgroup", root);
    FILE *groups = fopen(line, "r");
    if (!groups)
        return INFINITY;
    double least = INFINITY;
    while (fgets(line, sizeof line, groups)) {
        line[strcspn(line, "\n")] = '\0';
        char *group = line;
        strsep(&group, ":");
        char *names = strsep(&group, ":");
        if (group && !*names)
            least = fmin(least, least_above(root, "", group, controller.version2));
        else if (group && lists(names, controller.name))
            least = fmin(least, least_above(root, controller.name, group, controller.version1));
    }
    fclose(groups);
    return least;
}

double cgroup_memory(const char *root) {
    return least_limit(root, (Controller){"memory", memory_1, memory_2});
}

double cgroup_cores(const char *root) {
    return least_limit(root, (Controller){"cpu", cores_1, cores_2});
}
