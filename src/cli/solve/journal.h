/* Reading summaries.jsonl, which has a line for each step of a sweep. While a grid is being solved,
 * lines are in any order, and a cell that was solved again has several. */
#ifndef FALC_CLI_SOLVE_JOURNAL_H
#define FALC_CLI_SOLVE_JOURNAL_H

#include "cli/json.h"

typedef struct {
    int file;
    const char *path;
    Index *places; /* for each step, 1 + the offset of the line that counts; 0 if it has none */
    Index count;
} Journal;

/* Finds the lines of that fingerprint, and skips what a killed run left of one. The last line of a
 * step counts, but an interrupt or an error does not displace a proof. `arena` closes the file. */
Journal *journal_open(const char *folder, const char *fingerprint, Index count, Arena *arena);

/* NULL if the step has no line, or after an error in `arena`. */
cJSON *journal_read(const Journal *journal, Index step, Arena *arena);

/* Writes the line of a step that has one, as it stands. */
void journal_copy(const Journal *journal, Index step, Arena *arena, FILE *out);

#endif
