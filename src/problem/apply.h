/* Using a result on new data, with no new solve. Only the result's folder is at hand. */
#ifndef FALC_PROBLEM_APPLY_H
#define FALC_PROBLEM_APPLY_H

#include "io/read.h"
#include "problem/outputs.h"

/* What an application may be given; a type says which of these it takes. */
enum { APPLY_DATA = 1, APPLY_PRINT = 2, APPLY_TOP = 4, APPLY_STEPS = 8 };

typedef struct Application Application;
struct Application {
    StoredResult result;
    Format format;      /* of the result */
    DataSource *data;   /* or NULL. A type may narrow its selection before it calls `read` */
    const char *print;  /* --print, or NULL */
    Index top, steps;   /* --top and --steps, or 0 */
    Warnings *warnings; /* shown when the type is done */

    /* The command's side: reading `data` with its legend, and writing the answer. The answer always
     * comes with a legend, and the command decides whether to show it. */
    bool (*read)(const Application *application, Arena *arena, Array *array);
    bool (*write)(const Application *application, const NamedMatrix *answer, Arena *arena);
    void *context;
};

typedef struct {
    unsigned takes, needs; /* of APPLY_DATA and the rest */
    const char *usage;     /* what follows "falc apply RESULT", for a refusal */
    bool (*run)(const Application *application, Arena *arena);
} Applier;

/* Runs the applier of the result's type. */
bool apply_result(const Application *application, Arena *arena);

/* Whether the result's summary lists this output. */
bool apply_has(const Application *application, const char *name);

/* An output of the result, dense, with its legend. Fails if the result has none of that name. */
bool apply_read_output(const Application *application, const char *name, Arena *arena,
                       Array *array);

#endif
