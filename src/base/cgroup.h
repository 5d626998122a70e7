/* The limits that containers and schedulers set through control groups, of either version. Neither
 * the processor's affinity nor the size of the memory shows them.
 *
 * `root` is the folder that holds /proc and /sys: "" on a live system. */
#ifndef FALC_BASE_CGROUP_H
#define FALC_BASE_CGROUP_H

/* In bytes; or INFINITY. */
double cgroup_memory(const char *root);

/* The processor time allowed, in cores, which need not be whole; or INFINITY. */
double cgroup_cores(const char *root);

#endif
