#include "problem/tree.h"

#include <stdlib.h>
#include <string.h>

/* Kept in valueint, which cJSON leaves unused in a string. */
enum { FROM_COMMAND_LINE = 1 };

bool tree_is_swept(const ProblemTree *tree, const cJSON *node) {
    for (Index k = 0; k < tree->sweep.axis_count; k++)
        if (node == tree->sweep.axes[k].node)
            return true;
    return false;
}

void tree_locate(const ProblemTree *tree, const cJSON *node) {
    JsonText path = json_path(tree->root, node);
    if (*path.text)
        error_prefix(tree->arena->error, "%s%s", tree_is_swept(tree, node) ? "sweep: " : "",
                     path.text);
}

static bool find_item(const ProblemTree *tree, const cJSON *list, const char *step, cJSON **item) {
    char *end;
    long position = strtol(step, &end, 10);
    int count = cJSON_GetArraySize(list);
    if (end == step || *end || position < 0 || position >= count)
        return refuse(tree, list, "has no item \"%s\"; its %d items are numbered from 0", step,
                      count);
    *item = cJSON_GetArrayItem(list, (int)position);
    return true;
}

/* *child is NULL for a key that an object does not have yet. */
static bool find_child(const ProblemTree *tree, const cJSON *parent, const char *step,
                       cJSON **child) {
    if (cJSON_IsArray(parent))
        return find_item(tree, parent, step, child);
    if (!cJSON_IsObject(parent))
        return refuse(tree, parent, "is %s, which has no key \"%s\"; set it as a whole",
                      json_describe(parent).text, step);
    *child = cJSON_GetObjectItemCaseSensitive(parent, step);
    return true;
}

static bool add_member(const ProblemTree *tree, cJSON *object, const char *key, cJSON *value) {
    return cJSON_AddItemToObject(object, key, value) || json_created(NULL, tree->arena->error);
}

/* The names in a sweep have dots of their own. The step is the name that `text` starts with; if
 * there is none, all of it is a new name. */
static size_t swept_name_length(const cJSON *sweep, const char *text) {
    for (const cJSON *member = sweep->child; member; member = member->next) {
        size_t length = strlen(member->string);
        if (length > 0 && strncmp(text, member->string, length) == 0 && strchr(".[", text[length]))
            return length;
    }
    return strlen(text);
}

/* Cuts the next step, which is to be taken from `parent`, off the front of *rest. */
static const char *next_step(const ProblemTree *tree, const cJSON *parent, char **rest) {
    char *step = *rest + strspn(*rest, ".[]");
    bool in_sweep = cJSON_IsObject(parent) && parent == json_member(tree->root, "sweep");
    char *end = step + (in_sweep ? swept_name_length(parent, step) : strcspn(step, ".[]"));
    *rest = end + strspn(end, ".[]");
    *end = '\0';
    return step;
}

/* Follows every step of the key but the last, which it returns in *last. */
static cJSON *find_parent(const ProblemTree *tree, const char *key, const char **last) {
    char *rest = arena_format(tree->arena, "%s", key);
    cJSON *parent = tree->root, *child = NULL;
    if (!rest)
        return NULL;
    for (int depth = 1; depth < MAX_JSON_DEPTH && *(*last = next_step(tree, parent, &rest));
         depth++) {
        if (!*rest)
            return parent;
        if (!find_child(tree, parent, *last, &child))
            return NULL;
        parent = child ? child
                       : json_created(cJSON_AddObjectToObject(parent, *last), tree->arena->error);
        if (!parent)
            return NULL;
    }
    error_set(tree->arena->error, ERROR_INPUT,
              "the key is empty or nests too deep; write one such as lambda or solver.tol");
    return NULL;
}

bool tree_set(ProblemTree *tree, const char *key, cJSON *value) {
    const char *last = NULL;
    cJSON *parent = find_parent(tree, key, &last), *old = NULL;
    bool found = parent && find_child(tree, parent, last, &old), removes = cJSON_IsNull(value);
    if (found && cJSON_IsArray(parent) && !removes)
        return cJSON_ReplaceItemViaPointer(parent, old, value);
    cJSON_Delete(cJSON_DetachItemViaPointer(parent, old));
    if (found && !removes && add_member(tree, parent, last, value))
        return true;
    cJSON_Delete(value);
    return found && removes;
}

cJSON *tree_number(ProblemTree *tree, const char *key) {
    const char *last = NULL;
    cJSON *parent = find_parent(tree, key, &last), *node = NULL;
    if (parent && find_child(tree, parent, last, &node) && !cJSON_IsNumber(node))
        error_set(tree->arena->error, ERROR_INPUT, "%s overlaps another key; keep one", key);
    return cJSON_IsNumber(node) ? node : NULL;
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

bool tree_override(ProblemTree *tree, const char *assignment) {
    Error *error = tree->arena->error;
    const char *equals = strchr(assignment, '=');
    if (!equals)
        return fail_input(error, "--set %s: write KEY=VALUE, such as lambda=0.02", assignment);
    const char *key = arena_format(tree->arena, "%.*s", (int)(equals - assignment), assignment);
    cJSON *value = key ? parse_value(key, equals + 1, error) : NULL;
    if (value)
        mark_strings(value);
    if (!value || !tree_set(tree, key, value))
        return fail_at(error, "--set %s", assignment);
    /* One value for a swept key takes the key out of the sweep. */
    cJSON *sweep = cJSON_GetObjectItemCaseSensitive(tree->root, "sweep");
    if (json_member(sweep, key)) {
        cJSON_DeleteItemFromObjectCaseSensitive(sweep, key);
        if (!sweep->child)
            cJSON_DeleteItemFromObjectCaseSensitive(tree->root, "sweep");
    }
    return true;
}

const char *tree_folder_of(const ProblemTree *tree, const cJSON *string) {
    return string->valueint == FROM_COMMAND_LINE ? "" : tree->folder;
}
