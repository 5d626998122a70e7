/* What this process may use of the machine. */
#ifndef FALC_BASE_MACHINE_H
#define FALC_BASE_MACHINE_H

#include "base/error.h"

typedef struct {
    char text[32];
} ByteSize;

/* "1.5 GB" */
ByteSize byte_size(double bytes);

/* The lesser ulimit on address space and on data, in bytes; or INFINITY. */
double machine_ulimit(void);

/* Whether `bytes` fit the physical memory, the cgroup and the ulimits. If not, an input error says
 * what `subject` needs and which limit is in the way. */
bool machine_can_hold(double bytes, const char *subject, Error *error);

/* The cores that the process may run on, or its cgroup's quota, rounded up, if that is less. */
int machine_cores(void);

/* Seconds on a clock that never steps back. */
double clock_seconds(void);

/* Whether work of so many seconds would end by the deadline, which is 0 for none. */
static inline bool ends_in_time(double seconds, double deadline) {
    return deadline == 0 || seconds == 0 || clock_seconds() + seconds <= deadline;
}

#endif
