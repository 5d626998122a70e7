/* Holding a result's summary against what its files give. */
#ifndef FALC_CLI_AUDIT_H
#define FALC_CLI_AUDIT_H

#include "cli/json.h"
#include "problem/problem.h"

typedef struct {
    Certificate certificate; /* recomputed */
    Warnings discrepancies;
    const Warnings *unchecked; /* what was taken on trust */
    Status status;             /* the summary's; uncertified if there is any discrepancy */
} Audit;

/* False only if the files cannot be read, or the machine fails. */
bool audit_result(Problem *problem, const char *folder, const cJSON *summary, Arena *arena,
                  Audit *audit);

#endif
