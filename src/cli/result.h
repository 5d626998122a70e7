/* The layout of a result folder, and reading one back. A sweep's folder holds one such folder for
 * each of its steps, unless only their summaries were kept, a line each. */
#ifndef FALC_CLI_RESULT_H
#define FALC_CLI_RESULT_H

#include "cli/exit_code.h"
#include "cli/json.h"
#include "engine/engine.h"
#include "io/format.h"
#include "io/read.h"
#include "problem/document.h"

#define SUMMARY_FILE "result.json"
#define TRACE_FILE "trace.tsv"
#define SWEEP_FILE "sweep.tsv"
#define JOURNAL_FILE "summaries.jsonl"

/* NAME.out beside NAME.json. For "-", in the current folder and named after the document,
 * which is otherwise not needed. */
const char *result_default_folder(const char *problem_path, const Document *document, Arena *arena);

/* A problem without a sweep has one step. */
Index result_step_count(const Document *document);

/* Where the files of a step (from 0) lie: `folder` itself, or in a sweep its 1, 2, ... */
const char *result_step_folder(const char *folder, const Document *document, Index step,
                               Arena *arena);

/* The same for the first step that has files, judged by the folder alone. */
const char *result_first_step(const char *folder, Arena *arena);

/* The file that holds the variable. */
const char *result_variable_file(const char *folder, Format format, const char *name, Arena *arena);

/* The summary, checked to be of our version and to have a known status. The first refuses a
 * result of --keep summary, which has no variables to go with it. */
cJSON *result_read_summary(const char *folder, Arena *arena);
cJSON *result_read_any_summary(const char *folder, Arena *arena);

/* These take a summary that was read or written by this program, or NULL. */
Status summary_status(const cJSON *summary);
Format summary_format(const cJSON *summary);
bool summary_has_variables(const cJSON *summary);
bool summary_is_proved(const cJSON *summary); /* optimal, infeasible or unbounded */
bool summary_is_error(const cJSON *summary);  /* the line of a problem or a cell that failed */

/* Its step, from 0, in a sweep of `count`; or NONE. */
Index summary_step(const cJSON *summary, Index count);

bool result_read_variable(const char *folder, Format format, const char *name, Arena *arena,
                          Matrix *matrix);

/* Adds the figures under their names in the summary. False when memory ran out. */
bool summary_add_certificate(cJSON *summary, const Certificate *certificate);

/* The same for the object `sweep` of a step, if there is a sweep. */
bool summary_add_sweep(cJSON *summary, const Sweep *sweep, Index step);

ExitCode exit_code_of_status(Status status);

#endif
