/* What became of one solve or of many. */
#ifndef FALC_CLI_SOLVE_TALLY_H
#define FALC_CLI_SOLVE_TALLY_H

#include "cli/exit_code.h"
#include "engine/engine.h"

typedef struct {
    ExitCode code;
    Index statuses[STATUS_INTERRUPTED + 1]; /* how many summaries have each */
    Index errors, resumed;
    Index warned; /* summaries whose warnings were not shown */
} Tally;

void tally_add(Tally *sum, const Tally *part);

typedef struct {
    char text[256];
} TallyText;

/* "98 optimal, 1 infeasible, 1 error" */
TallyText tally_text(const Tally *tally);

#endif
