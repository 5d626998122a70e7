#include "spec/draft.h"

#include <stdlib.h>
#include <string.h>

/* Kept in valueint, which cJSON leaves unused in a string. */
enum { FROM_COMMAND_LINE = 1 };

void draft_locate(const Draft *draft, const cJSON *node) {
    JsonText path = json_path(draft->root, node);
    if (*path.text)
        error_prefix(draft->arena->error, "%s%s", node == draft->swept ? "sweep: " : "", path.text);
}

static bool find_item(const Draft *draft, const cJSON *list, const char *step, cJSON **item) {
    char *end;
    long position = strtol(step, &end, 10);
    int count = cJSON_GetArraySize(list);
    if (end == step || *end || position < 0 || position >= count)
        return refuse(draft, list, "has no item \"%s\"; its %d items are numbered from 0", step,
                      count);
    *item = cJSON_GetArrayItem(list, (int)position);
    return true;
}

/* *child is NULL for a key that an object does not have yet. */
static bool find_child(const Draft *draft, const cJSON *parent, const char *step, cJSON **child) {
    if (cJSON_IsArray(parent))
        return find_item(draft, parent, step, child);
    if (!cJSON_IsObject(parent))
        return refuse(draft, parent, "is %s, which has no key \"%s\"; set it as a whole",
                      json_describe(parent).text, step);
    *child = cJSON_GetObjectItemCaseSensitive(parent, step);
    return true;
}

static bool add_member(const Draft *draft, cJSON *object, const char *key, cJSON *value) {
    return cJSON_AddItemToObject(object, key, value) || json_created(NULL, draft->arena->error);
}

/* Follows every step of the key but the last, which it returns in *last. */
static cJSON *find_parent(const Draft *draft, char *steps, const char **last) {
    char *rest = NULL;
    cJSON *parent = draft->root, *child = NULL;
    *last = strtok_r(steps, ".[]", &rest);
    for (int depth = 1; *last && depth < MAX_NESTING; depth++) {
        const char *next = strtok_r(NULL, ".[]", &rest);
        if (!next)
            return parent;
        if (!find_child(draft, parent, *last, &child))
            return NULL;
        parent = child ? child
                       : json_created(cJSON_AddObjectToObject(parent, *last), draft->arena->error);
        if (!parent)
            return NULL;
        *last = next;
    }
    error_set(draft->arena->error, ERROR_INPUT,
              "the key is empty or nests too deep; write one such as lambda or solver.tol");
    return NULL;
}

bool draft_set(Draft *draft, const char *key, cJSON *value) {
    const char *last = NULL;
    char *steps = arena_format(draft->arena, "%s", key);
    cJSON *parent = steps ? find_parent(draft, steps, &last) : NULL, *old = NULL;
    bool found = parent && find_child(draft, parent, last, &old), removes = cJSON_IsNull(value);
    if (found && cJSON_IsArray(parent) && !removes)
        return cJSON_ReplaceItemViaPointer(parent, old, value);
    cJSON_Delete(cJSON_DetachItemViaPointer(parent, old));
    if (found && !removes && add_member(draft, parent, last, value))
        return true;
    cJSON_Delete(value);
    return found && removes;
}

static void mark_strings(cJSON *node) {
    if (cJSON_IsString(node))
        node->valueint = FROM_COMMAND_LINE;
    for (cJSON *child = node->child; child; child = child->next)
        mark_strings(child);
}

/* A name such as 001 is text, though it reads as a number. */
static cJSON *parse_value(const char *key, const char *text, Error *error) {
    bool is_text = strcmp(key, "name") == 0 || strcmp(key, "description") == 0;
    if (is_text && *text != '"' && strcmp(text, "null") != 0)
        return json_created(cJSON_CreateString(text), error);
    return json_parse_or_quote(text, error);
}

bool draft_override(Draft *draft, const char *assignment) {
    Error *error = draft->arena->error;
    const char *equals = strchr(assignment, '=');
    if (!equals)
        return fail_input(error, "--set %s: write KEY=VALUE, such as lambda=0.02", assignment);
    const char *key = arena_format(draft->arena, "%.*s", (int)(equals - assignment), assignment);
    cJSON *value = key ? parse_value(key, equals + 1, error) : NULL;
    if (value)
        mark_strings(value);
    if (!value || !draft_set(draft, key, value))
        return fail_at(error, "--set %s", assignment);
    /* One value for the swept key takes the place of the sweep. */
    if (json_member(json_member(draft->root, "sweep"), key))
        cJSON_DeleteItemFromObjectCaseSensitive(draft->root, "sweep");
    return true;
}

const char *draft_folder_of(const Draft *draft, const cJSON *string) {
    return string->valueint == FROM_COMMAND_LINE ? "" : draft->folder;
}
