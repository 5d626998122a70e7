/* What an earlier run of the same problem left: for --resume, and so that no proof is lost. */
#ifndef FALC_CLI_SOLVE_RESUME_H
#define FALC_CLI_SOLVE_RESUME_H

#include "cli/solve/run.h"

/* Whether the result folder is whole, was not interrupted, and came from the same problem, data,
 * settings and format; if so, it fills run->summaries. It never fails: in doubt, we solve.
 * Of a sweep that kept only summaries, it takes the finished ones and moves run->first past them.
 */
bool resume_find(Run *run);

/* Where that fails, whether an earlier run of the same problem left a point for this step to go on
 * from, as an interrupted one does. An error in `scratch` only means that it did not. */
bool resume_start(const Run *run, const RunStep *step, Arena *scratch, Start *start);

/* Whether an earlier run proved the step `first` or a later one. */
bool resume_finds_proof(const Run *run, Index first);

#endif
