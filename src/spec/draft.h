/* The inside of a Document: its JSON tree and the data files that it names. */
#ifndef FALC_SPEC_DRAFT_H
#define FALC_SPEC_DRAFT_H

#include "spec/json.h"

typedef struct ProblemType ProblemType;
typedef struct DataFile DataFile;

/* Whether .npy files are read whole. If not, a rank holds its share of D, or nothing: shares.h. */
typedef enum { SHARES_NONE, SHARES_HELD, SHARES_IN_FILE } Sharing;

typedef struct Draft {
    Arena *arena;
    cJSON *root;
    const char *folder; /* that paths are relative to */
    const ProblemType *type;
    cJSON *swept;    /* the number that a sweep changes, or NULL */
    DataFile *files; /* a list */
    Sharing sharing;
} Draft;

/* Puts the path to the node before the error's message. */
void draft_locate(const Draft *draft, const cJSON *node);

/* Both are false: one locates a failure that was reported, the other reports an input error. */
#define fail_in(draft, node) (draft_locate(draft, node), false)
#define refuse(draft, node, ...)                                                                   \
    (error_set((draft)->arena->error, ERROR_INPUT, __VA_ARGS__), fail_in(draft, node))

/* Gives a dotted key, such as solver.tol or minimize[1].weight, a new value, and creates the
 * objects on the way to it. A null removes the key. Takes the value over, even on failure. */
bool draft_set(Draft *draft, const char *key, cJSON *value);

/* Applies KEY=VALUE from the command line. */
bool draft_override(Draft *draft, const char *assignment);

/* The folder that the path in a string is relative to: the current one if an override gave it. */
const char *draft_folder_of(const Draft *draft, const cJSON *string);

#endif
