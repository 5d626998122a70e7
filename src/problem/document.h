/* A problem file as text: parsed, overridden and checked key by key, with no data read yet. Every
 * error of this layer starts with the file's name. */
#ifndef FALC_PROBLEM_DOCUMENT_H
#define FALC_PROBLEM_DOCUMENT_H

#include "base/arena.h"
#include "model/settings.h"
#include "problem/sweep.h"

/* The version of the problem file and of the summary. */
enum { FORMAT_VERSION = 1 };

typedef struct {
    const char **items;
    Index count;
} Strings;

typedef struct {
    const char *origin; /* the file, as messages call it */
    const char *name, *type;
    Sweep sweep;
    bool is_generated; /* its data is made anew for each step */
    Strings inputs;    /* every file that the problem is read from, the problem file included */
    ProblemTree *tree; /* this layer's own */
} Document;

/* Each override is "KEY=VALUE": a dotted key, and JSON or else plain text; `null` removes the key.
 * Later ones win. Paths in them are relative to the current folder. */
bool document_read(const char *path, Strings overrides, Arena *arena, Document *document);

/* The same from text, such as stdin's. `origin` is what messages call it, and its name unless it
 * states one. Its paths are relative to `folder`; "" is the current one. */
bool document_parse(const char *text, size_t length, const char *origin, const char *folder,
                    Strings overrides, Arena *arena, Document *document);

/* Puts the document at a step of its sweep, from 0; step 0 where there is none. The instance of
 * `generate` is made here, in `arena`. */
bool document_select(const Document *document, Index step, Arena *arena);

/* Hexadecimal digits that change with the problem, the bytes of its data files or a setting that
 * bears on the answer, but not with the layout of the file or where it lies. */
const char *document_fingerprint(const Document *document, Arena *arena);

/* The summary's `settings`, as one line of JSON. */
const char *settings_to_json(const Settings *settings, Arena *arena);

#endif
