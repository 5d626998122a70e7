/* The inside of a Document: its JSON tree and the data files that it names. */
#ifndef FALC_PROBLEM_TREE_H
#define FALC_PROBLEM_TREE_H

#include "problem/sweep.h"

typedef struct ProblemType ProblemType;
typedef struct DataFile DataFile;

/* Whether .npy files are read whole. If not, a rank holds its share of D, or nothing: shares.h. */
typedef enum { SHARES_NONE, SHARES_HELD, SHARES_IN_FILE } Sharing;

struct ProblemTree {
    Arena *arena;
    cJSON *root;
    const char *folder; /* that paths are relative to */
    const ProblemType *type;
    Sweep sweep;
    cJSON *generated_delta; /* the number that follows the noise of a generated instance, or NULL */
    DataFile *files;        /* a list */
    Sharing sharing;
};

/* Puts the path to the node before the error's message. */
void tree_locate(const ProblemTree *tree, const cJSON *node);

/* Both are false: one locates a failure that was reported, the other reports an input error. */
#define fail_in(tree, node) (tree_locate(tree, node), false)
#define refuse(tree, node, ...)                                                                    \
    (error_set((tree)->arena->error, ERROR_INPUT, __VA_ARGS__), fail_in(tree, node))

/* Gives a dotted key, such as solver.tol or minimize[1].weight, a new value, and creates the
 * objects on the way to it. A null removes the key. Takes the value over, even on failure. */
bool tree_set(ProblemTree *tree, const char *key, cJSON *value);

/* The number that a dotted key was set to. It is an error if a later key took its place. */
cJSON *tree_number(ProblemTree *tree, const char *key);

bool tree_is_swept(const ProblemTree *tree, const cJSON *node);

/* Applies KEY=VALUE from the command line. */
bool tree_override(ProblemTree *tree, const char *assignment);

/* The folder that the path in a string is relative to: the current one if an override gave it. */
const char *tree_folder_of(const ProblemTree *tree, const cJSON *string);

#endif
