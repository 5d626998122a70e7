#include "problem/keys.h"

#include <math.h>
#include <string.h>
#include <strings.h>

/* Leaves room to square a weight or a radius, and to multiply it by data. */
static const double LARGEST_NUMBER = 1e90;

const Key *key_find(const Key *keys, const char *name) {
    for (const Key *key = keys; key && key->name; key++)
        if (strcmp(key->name, name) == 0)
            return key;
    return NULL;
}

const Choice *choice_find(const Choice *choices, const char *name) {
    for (const Choice *choice = choices; name && choice->name; choice++)
        if (strcasecmp(choice->name, name) == 0)
            return choice;
    return NULL;
}

const void *choice_read(const cJSON *object, const char *key, const Choice *choices,
                        const void *otherwise) {
    const Choice *choice = choice_find(choices, cJSON_GetStringValue(json_member(object, key)));
    return choice ? choice->meaning : otherwise;
}

bool check_that(ProblemTree *tree, const cJSON *node, bool holds, const char *wanted) {
    return holds || refuse(tree, node, "must be %s, not %s", wanted, json_describe(node).text);
}

static bool check_is_object(ProblemTree *tree, const cJSON *node) {
    return check_that(tree, node, cJSON_IsObject(node), "an object in { }");
}

static bool check_once(ProblemTree *tree, const cJSON *object, const cJSON *member) {
    return json_member(object, member->string) == member ||
           refuse(tree, member, "this key is repeated; keep one");
}

static bool refuse_unknown(ProblemTree *tree, const cJSON *member, const Key *keys,
                           const Key *more) {
    Speller speller = {.typed = member->string};
    for (const Key *key = more; key && key->name; key++)
        speller_offer(&speller, key->name);
    for (const Key *key = keys; key->name; key++)
        speller_offer(&speller, key->name);
    return refuse(tree, member, "unknown key; %s", speller_advice(&speller).text);
}

static bool check_required(ProblemTree *tree, const cJSON *object, const Key *keys) {
    for (const Key *key = keys; key && key->name; key++)
        if (key->need == REQUIRED && !json_member(object, key->name))
            return refuse(tree, object, "the key \"%s\" is missing; add it", key->name);
    return true;
}

bool check_object(ProblemTree *tree, const cJSON *object, const Key *keys, const Key *more) {
    if (!check_is_object(tree, object))
        return false;
    for (const cJSON *member = object->child; member; member = member->next) {
        const Key *key = key_find(more, member->string);
        key = key ? key : key_find(keys, member->string);
        if (!key)
            return refuse_unknown(tree, member, keys, more);
        if (!check_once(tree, object, member) || !key->check(tree, member))
            return false;
    }
    return check_required(tree, object, keys) && check_required(tree, object, more);
}

Advice choice_advice(const Choice *choices, const char *typed) {
    Speller speller = {.typed = typed ? typed : ""};
    for (const Choice *choice = choices; choice->name; choice++)
        speller_offer(&speller, choice->name);
    return speller_advice(&speller);
}

bool check_choice(ProblemTree *tree, const cJSON *node, const Choice *choices) {
    const char *word = cJSON_GetStringValue(node);
    return choice_find(choices, word) ||
           refuse(tree, node, "%s is unknown; %s", json_describe(node).text,
                  choice_advice(choices, word).text);
}

static bool check_has_tag(ProblemTree *tree, const cJSON *object, const char *tag,
                          const Choice *choices) {
    return json_member(object, tag) || refuse(tree, object, "the key \"%s\" is missing; %s", tag,
                                              choice_advice(choices, NULL).text);
}

const Choice *check_tag(ProblemTree *tree, const cJSON *object, const char *tag,
                        const Choice *choices) {
    if (!check_is_object(tree, object) || !check_has_tag(tree, object, tag, choices) ||
        !check_choice(tree, json_member(object, tag), choices))
        return NULL;
    return choice_find(choices, json_member(object, tag)->valuestring);
}

bool check_tagged(ProblemTree *tree, const cJSON *object, const char *tag, const Choice *choices,
                  const Key *keys) {
    const Choice *choice = check_tag(tree, object, tag, choices);
    return choice && check_object(tree, object, keys, choice->keys);
}

static bool check_length(ProblemTree *tree, const cJSON *node) {
    int length = cJSON_GetArraySize(node);
    return length <= MAX_LIST_LENGTH ||
           refuse(tree, node, "has %d items, but the limit is %d", length, MAX_LIST_LENGTH);
}

bool check_map(ProblemTree *tree, const cJSON *object, Check *check_member) {
    if (!check_is_object(tree, object) || !check_length(tree, object))
        return false;
    for (const cJSON *member = object->child; member; member = member->next)
        if (!check_once(tree, object, member) || !check_member(tree, member))
            return false;
    return true;
}

bool check_list(ProblemTree *tree, const cJSON *list, Check *check_item) {
    if (!check_that(tree, list, cJSON_IsArray(list), "a list in [ ]") || !check_length(tree, list))
        return false;
    for (const cJSON *item = list->child; item; item = item->next)
        if (!check_item(tree, item))
            return false;
    return true;
}

bool check_one_or_list(ProblemTree *tree, const cJSON *list, Check *check_item) {
    return cJSON_IsObject(list) ? check_item(tree, list) : check_list(tree, list, check_item);
}

bool check_nothing(ProblemTree *tree, const cJSON *node) {
    (void)tree, (void)node;
    return true;
}

bool check_text(ProblemTree *tree, const cJSON *node) {
    return check_that(tree, node, cJSON_IsString(node), "text in quotes");
}

bool check_flag(ProblemTree *tree, const cJSON *node) {
    return check_that(tree, node, cJSON_IsBool(node), "true or false");
}

bool check_number(ProblemTree *tree, const cJSON *node) {
    return check_that(tree, node, cJSON_IsNumber(node), "a number") &&
           check_that(tree, node, fabs(node->valuedouble) <= LARGEST_NUMBER,
                      "finite and at most 1e90 in magnitude");
}

bool check_nonnegative(ProblemTree *tree, const cJSON *node) {
    return check_number(tree, node) && check_that(tree, node, node->valuedouble >= 0, "0 or more");
}

bool check_positive(ProblemTree *tree, const cJSON *node) {
    return check_number(tree, node) && check_that(tree, node, node->valuedouble > 0, "above 0");
}

bool check_fraction(ProblemTree *tree, const cJSON *node) {
    return check_number(tree, node) &&
           check_that(tree, node, node->valuedouble > 0 && node->valuedouble < 1,
                      "above 0 and below 1");
}

bool check_whole(ProblemTree *tree, const cJSON *node, Index least, Index most) {
    double value = cJSON_GetNumberValue(node);
    return (value >= (double)least && value <= (double)most && value == floor(value)) ||
           refuse(tree, node,
                  "must be a whole number from %" PRI_INDEX " to %" PRI_INDEX ", not %s", least,
                  most, json_describe(node).text);
}

bool check_size(ProblemTree *tree, const cJSON *node) {
    return check_whole(tree, node, 1, MAX_DIMENSION);
}

bool check_shape(ProblemTree *tree, const cJSON *node) {
    if (cJSON_IsNumber(node))
        return check_size(tree, node);
    int sides = cJSON_IsArray(node) ? cJSON_GetArraySize(node) : 0;
    if (sides != 1 && sides != 2)
        return refuse(tree, node, "a shape is [rows, columns], or [n] for a column");
    return check_list(tree, node, check_size);
}

Shape shape_read(const cJSON *node) {
    if (!node)
        return (Shape){0, 0};
    const cJSON *rows = node->child ? node->child : node, *cols = node->child ? rows->next : NULL;
    return (Shape){(Index)rows->valuedouble, cols ? (Index)cols->valuedouble : 1};
}

bool json_is_auto(const cJSON *node) {
    const char *word = cJSON_GetStringValue(node);
    return word && strcasecmp(word, "auto") == 0;
}

bool check_positive_or_auto(ProblemTree *tree, const cJSON *node) {
    return cJSON_IsString(node)
               ? check_that(tree, node, json_is_auto(node), "a number above 0, or \"auto\"")
               : check_positive(tree, node);
}
