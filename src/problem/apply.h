/* Using a result on new data, with no new solve. Only the result's folder is at hand. */
#ifndef FALC_PROBLEM_APPLY_H
#define FALC_PROBLEM_APPLY_H

#include "io/frames.h"
#include "problem/entry_list.h"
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
    const char *video;  /* -o, if that is a video or pictures; a type may stream into it */
    Shading shading;    /* for that */
    bool as_text;       /* the answer goes to a table, which can hold labels */
    Warnings *warnings; /* shown when the type is done */

    /* The command's side: reading `data` with its legend, and writing the answer. The answer always
     * comes with a legend, and the command decides whether to show it. */
    bool (*read)(const Application *application, Arena *arena, Array *array);
    bool (*write)(const Application *application, const NamedMatrix *answer, Arena *arena);
    /* The problem that the result solved, for what its folder does not hold. */
    bool (*load)(const Application *application, Arena *arena, Problem *problem);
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

/* The entries of a stored vector of this shape, in its field; NULL if the result has none. */
bool apply_read_vector(const Application *application, const char *name, Shape shape, Arena *arena,
                       double **values);

/* A finite figure of the summary, such as "refit.noise". */
double apply_figure(const Application *application, const char *name, double otherwise);

/* Reads data that may have NaN, and gives it the field of the fitted matrix. */
bool apply_read_with_gaps(const Application *application, Shape fitted, Arena *arena, Array *array);

/* places[k] is where name k lies among `others`. *absent is the first that does not, or NONE. */
bool apply_locate(const Labels *names, const Labels *others, Arena *arena, Index *places,
                  Index *absent);

/* Writes lines of row id, column id and value. Only a table holds names; in the other formats, and
 * along an axis that has none, an id is a number from 1. */
bool apply_write_list(const Application *application, const EntryList *list, Legend legend,
                      Arena *arena);

/* Both are false. `line` is "row" or "column". */
bool apply_refuse_absent(const Application *application, const char *line, const Labels *names,
                         Index absent, Error *error);
bool apply_refuse_altered(const Application *application, const char *name, Error *error);

#endif
