#include "problem/json.h"

#include "io/number.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    const char *at, *cause;
} Flaw;

static const char BACKSLASH[] = "a backslash starts an escape in JSON; in a path, write / or \\\\";
static const char COMMENT[] = "JSON has no comments; use the key \"description\"";
static const char QUOTES[] = "JSON text stands in straight double quotes";

/* What people write by habit, and JSON does not have. */
static const struct {
    const char *start, *cause;
} HABITS[] = {
    {"//", COMMENT},
    {"/*", COMMENT},
    {"#", COMMENT},
    {"%", COMMENT},
    {"'", QUOTES},
    {"\u201c", QUOTES},
    {"\u201d", QUOTES},
    {"NaN", "JSON has no NaN; write null for a missing entry"},
    {"Inf", "JSON has no infinity; leave the bound out, or write 1e999"},
    {"None", "JSON writes None as null"},
    {"True", "JSON writes true in lower case"},
    {"False", "JSON writes false in lower case"},
};

static const char *skip_space(const char *c) {
    return c + strspn(c, " \t\r\n");
}

/* To the closing quote, or to the first escape that cJSON would refuse or cut the text at. */
static const char *skip_string(const char *c) {
    for (c++; *c && *c != '"'; c++)
        if (*c == '\\') {
            if (!c[1] || !strchr("\"\\/bfnrtu", c[1]) || strncmp(c, "\\u0000", 6) == 0 ||
                (c[1] == 'u' && strspn(c + 2, "0123456789abcdefABCDEF") < 4))
                break;
            c++;
        }
    return c;
}

static const char *habit_at(const char *c) {
    if (*c == ',' && (*skip_space(c + 1) == ']' || *skip_space(c + 1) == '}'))
        return "a comma cannot come last in a list or an object; remove it";
    for (Index k = 0; k < COUNT_OF(HABITS); k++)
        if (*c == HABITS[k].start[0] && strncmp(c, HABITS[k].start, strlen(HABITS[k].start)) == 0)
            return HABITS[k].cause;
    return NULL;
}

/* cJSON tells where it stopped but never why, so the causes that can be named are sought first. */
static Flaw find_flaw(const char *text) {
    int depth = 0;
    for (const char *c = text; *c; c++) {
        const char *start = c, *habit = habit_at(c);
        if (habit)
            return (Flaw){c, habit};
        if (*c == '"' && *(c = skip_string(c)) != '"')
            return *c ? (Flaw){c, BACKSLASH} : (Flaw){start, "this quote is never closed"};
        depth += (*c == '[' || *c == '{') - (*c == ']' || *c == '}');
        if (depth > MAX_JSON_DEPTH)
            return (Flaw){c, "brackets nest too deep: the limit is 256 levels"};
    }
    return (Flaw){0};
}

static Flaw explain_stop(const char *stop) {
    return (Flaw){stop, *skip_space(stop)
                            ? "not valid JSON near here; look for a missing comma, colon or quote"
                            : "the text ends too soon; close every bracket and brace"};
}

static void report(Flaw flaw, const char *text, const char *origin, Error *error) {
    Index line = 1, column = 1;
    for (const char *c = text; c < flaw.at; c++) {
        line += *c == '\n';
        column = *c == '\n' ? 1 : column + ((*c & 0xc0) != 0x80);
    }
    error_set(error, ERROR_INPUT, "%s:%" PRI_INDEX ":%" PRI_INDEX ": %s", origin, line, column,
              flaw.cause);
}

/* NULL with no cause in *flaw means that memory ran out. */
static cJSON *parse(const char *text, Flaw *flaw) {
    *flaw = find_flaw(text);
    if (flaw->cause)
        return NULL;
    const char *stop = text;
    errno = 0;
    cJSON *tree = cJSON_ParseWithOpts(text, &stop, true);
    if (!tree && errno != ENOMEM)
        *flaw = explain_stop(stop);
    return tree;
}

static void delete_tree(void *tree) {
    cJSON_Delete(tree);
}

cJSON *json_created(cJSON *node, Error *error) {
    if (!node)
        error_set(error, ERROR_SYSTEM, "out of memory");
    return node;
}

cJSON *json_parse(const char *text, size_t length, const char *origin, Arena *arena) {
    char *copy = ARENA_NEW(arena, char, (Index)length + 1);
    if (!copy)
        return NULL;
    memcpy(copy, text, length);
    Flaw flaw = {copy + strlen(copy), "a NUL byte: this is not a text file"};
    if (!*skip_space(copy) && flaw.at == copy + length)
        flaw.cause =
            "the file is empty; a problem looks like {\"type\": \"pcp\", \"D\": \"D.mtx\"}";
    cJSON *tree = *skip_space(copy) && flaw.at == copy + length ? parse(copy, &flaw) : NULL;
    if (flaw.cause)
        report(flaw, copy, origin, arena->error);
    arena_release(arena, copy);
    return json_created(tree, arena->error) && arena_defer(arena, delete_tree, tree) ? tree : NULL;
}

/* Such as .5, which people type and JSON lacks. */
static bool scan_bare_fraction(const char *text, double *value) {
    const char *end = text[*text == '-'] == '.' ? number_scan(text, '.', value) : NULL;
    return end && !*end;
}

cJSON *json_parse_or_quote(const char *text, Error *error) {
    double fraction;
    if (scan_bare_fraction(text, &fraction))
        return json_created(cJSON_CreateNumber(fraction), error);
    Flaw flaw;
    cJSON *tree = parse(text, &flaw);
    if (flaw.cause && (*text == '[' || *text == '{'))
        report(flaw, text, "value", error);
    else if (flaw.cause)
        tree = cJSON_CreateString(text);
    return json_created(tree, error);
}

/* Appends the steps from `at` down to `node`, if it lies below. */
static bool find_path(const cJSON *at, const cJSON *node, JsonText *path) {
    size_t used = strlen(path->text);
    char *end = path->text + used;
    Index position = 0;
    for (const cJSON *child = at->child; child; child = child->next, position++) {
        if (child != node && !child->child)
            continue;
        if (cJSON_IsArray(at))
            snprintf(end, sizeof path->text - used, "[%" PRI_INDEX "]", position);
        else
            snprintf(end, sizeof path->text - used, "%s%s", used ? "." : "", child->string);
        if (child == node || find_path(child, node, path))
            return true;
    }
    *end = '\0';
    return false;
}

JsonText json_path(const cJSON *root, const cJSON *node) {
    JsonText path = {""};
    find_path(root, node, &path);
    return path;
}

JsonText json_describe(const cJSON *node) {
    JsonText words;
    if (cJSON_IsString(node))
        snprintf(words.text, sizeof words.text, "\"%.200s\"", node->valuestring);
    else
        snprintf(words.text, sizeof words.text, "%s",
                 cJSON_IsNumber(node)   ? number_text(node->valuedouble).text
                 : cJSON_IsArray(node)  ? (node->child ? "a list" : "an empty list")
                 : cJSON_IsObject(node) ? (node->child ? "an object" : "an empty object")
                 : cJSON_IsNull(node)   ? "null"
                 : cJSON_IsTrue(node)   ? "true"
                                        : "false");
    return words;
}
