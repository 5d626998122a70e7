/* The keys of a JSON object as a table, and the checks of their values. A document is checked as a
 * whole before anything is built from it, so readers can trust each value's form and range. */
#ifndef FALC_PROBLEM_KEYS_H
#define FALC_PROBLEM_KEYS_H

#include "linalg/matrix.h"
#include "problem/spelling.h"
#include "problem/tree.h"

/* Of variables, terms, parts of a sum and values of a sweep. */
enum { MAX_LIST_LENGTH = 10000 };

typedef bool Check(ProblemTree *tree, const cJSON *node);

/* A table ends with {0}. */
typedef struct {
    const char *name;
    Check *check;
    enum { OPTIONAL, REQUIRED } need;
} Key;

#define KEYS(...) ((const Key[]){__VA_ARGS__, {0}})

/* A word that may be chosen, what it stands for, and the further keys that it brings. */
typedef struct {
    const char *name;
    const void *meaning;
    const Key *keys;
} Choice;

/* NULL if the table has none of that name; only a choice ignores letter case. */
const Key *key_find(const Key *keys, const char *name);
const Choice *choice_find(const Choice *choices, const char *name);

/* For a word that is none of the choices; `typed` may be NULL. */
Advice choice_advice(const Choice *choices, const char *typed);

/* The meaning of the word that a checked object holds under `key`, if it has that key. */
const void *choice_read(const cJSON *object, const char *key, const Choice *choices,
                        const void *otherwise);

/* Refuses a key that is unknown, repeated or missing. `more` may be NULL. */
bool check_object(ProblemTree *tree, const cJSON *object, const Key *keys, const Key *more);

/* An object whose key `tag` chooses which keys it has besides `keys`. */
const Choice *check_tag(ProblemTree *tree, const cJSON *object, const char *tag,
                        const Choice *choices);
bool check_tagged(ProblemTree *tree, const cJSON *object, const char *tag, const Choice *choices,
                  const Key *keys);

/* An object whose keys are the user's own. */
bool check_map(ProblemTree *tree, const cJSON *object, Check *check_member);

bool check_list(ProblemTree *tree, const cJSON *list, Check *check_item);
/* A lone object may stand for a list of one, as MATLAB's jsonencode writes it. */
bool check_one_or_list(ProblemTree *tree, const cJSON *list, Check *check_item);
bool check_choice(ProblemTree *tree, const cJSON *node, const Choice *choices);
bool check_positive_or_auto(ProblemTree *tree, const cJSON *node);
bool json_is_auto(const cJSON *node);
bool check_whole(ProblemTree *tree, const cJSON *node, Index least, Index most);

/* Refuses the node with "must be WANTED, not ..." unless `holds`. */
bool check_that(ProblemTree *tree, const cJSON *node, bool holds, const char *wanted);

Check check_nothing; /* for a key that its object's check has seen to */
Check check_text, check_flag;
Check check_number, check_nonnegative, check_positive, check_fraction;
Check check_size, check_shape;

/* A checked shape: n or [n] is a column. An absent one is 0 x 0. */
Shape shape_read(const cJSON *node);

#endif
