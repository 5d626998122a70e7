/* What a figure shows: a result folder, read back. */
#ifndef FALC_CLI_PLOT_SUBJECT_H
#define FALC_CLI_PLOT_SUBJECT_H

#include "cli/json.h"
#include "cli/plot/tsv.h"
#include "io/read.h"

typedef struct Subject Subject;

struct Subject {
    const char *folder;
    const cJSON *summary; /* of a sweep, that of its first value */
    Arena *arena;
    Subject *steps; /* of a sweep */
    Index step_count;
};

bool subject_open(const char *folder, Arena *arena, Subject *subject);

/* With at most that many of its steps, and at least one. `table` is its sweep.tsv. */
bool subject_open_sweep(const char *folder, const Tsv *table, Index most, Arena *arena,
                        Subject *sweep);

/* Whether the summary has that text under `key`. */
bool subject_is(const Subject *subject, const char *key, const char *text);

/* Whether the result holds that variable. */
bool subject_has(const Subject *subject, const char *name);

bool subject_read(const Subject *subject, const char *name, Matrix *matrix);

/* These two give a dense matrix of real numbers to draw: the moduli of a complex one. The second
 * has its labels too. */
bool subject_read_dense(const Subject *subject, const char *name, Matrix *matrix);
bool subject_read_labelled(const Subject *subject, const char *name, Array *array);

/* Replaces a complex matrix that was read by its moduli. */
void take_moduli(Matrix *matrix);

/* The name of what is drawn of a matrix of that shape: x, or |x|. */
const char *subject_title(const Subject *subject, const char *name, Shape shape);

/* The variables PREFIXU, PREFIXsigma and PREFIXV. */
bool subject_read_factors(const Subject *subject, const char *prefix, Factors *factors);

/* The named columns of the trace, in that order. */
bool subject_read_trace(const Subject *subject, const char *const *names, Index count,
                        Matrix *columns);

/* For a variable that does not fit the others. Always false. */
bool subject_refuse(const Subject *subject, const char *name);

#endif
