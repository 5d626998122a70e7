/* cJSON, with the errors and the limits that it lacks. */
#ifndef FALC_PROBLEM_JSON_H
#define FALC_PROBLEM_JSON_H

#include "base/arena.h"

#include <cJSON.h>

/* Of brackets and braces, which bounds every recursion over a document or an expression. */
enum { MAX_JSON_DEPTH = 256 };

/* The arena owns the tree. An error starts with "ORIGIN:LINE:COLUMN". */
cJSON *json_parse(const char *text, size_t length, const char *origin, Arena *arena);

/* What a user typed after KEY=: JSON if it is that, else the text itself. The caller owns it. */
cJSON *json_parse_or_quote(const char *text, Error *error);

/* Passes a new node through, and reports a NULL as memory that ran out. */
cJSON *json_created(cJSON *node, Error *error);

/* NULL if there is no such key. Letter case matters. */
static inline const cJSON *json_member(const cJSON *object, const char *key) {
    return cJSON_GetObjectItemCaseSensitive(object, key);
}

static inline double json_number(const cJSON *object, const char *key, double otherwise) {
    const cJSON *member = json_member(object, key);
    return cJSON_IsNumber(member) ? member->valuedouble : otherwise;
}

/* For a key that was checked to hold a whole number. */
static inline Index json_index(const cJSON *object, const char *key, Index otherwise) {
    return (Index)json_number(object, key, (double)otherwise);
}

/* The items of a list, where anything else is a list of one. Both give NULL after the last. */
static inline const cJSON *json_first(const cJSON *list) {
    return cJSON_IsArray(list) ? list->child : list;
}

static inline const cJSON *json_next(const cJSON *list, const cJSON *item) {
    return item == list ? NULL : item->next;
}

typedef struct {
    char text[1024];
} JsonText;

/* The way from the root to a node, as jq writes it: minimize[0].of.A */
JsonText json_path(const cJSON *root, const cJSON *node);

/* A value as a message shows it: -1, "l3", a list. */
JsonText json_describe(const cJSON *node);

#endif
