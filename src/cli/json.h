/* cJSON trees that an arena owns, written with exact doubles and valid UTF-8. */
#ifndef FALC_CLI_JSON_H
#define FALC_CLI_JSON_H

#include "problem/json.h"

#include <stdio.h>

/* Hands a new tree to the arena; NULL stands for a failed allocation, and is passed on. */
cJSON *json_own(cJSON *tree, Arena *arena);

/* Ends a chain of cJSON_Add... calls, which fail only for want of memory. */
bool json_built(bool added, Error *error);

/* Adds `item`, which may be NULL, to an array (`key` is NULL) or an object; else deletes it. */
bool json_attach(cJSON *parent, const char *key, cJSON *item);

bool json_add_strings(cJSON *object, const char *key, const char *const *strings, Index count);

/* A member of an object; NAN or "" if there is none of that type. */
double json_figure(const cJSON *object, const char *key);
const char *json_string(const cJSON *object, const char *key);

/* Ends with a newline. NaN and infinity become null. */
void json_write(const cJSON *tree, bool indented, FILE *stream);

/* For stdout: indented on a terminal, else on one line. */
void json_print(const cJSON *tree, FILE *stream);

#endif
