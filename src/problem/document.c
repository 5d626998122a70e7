#include "problem/document.h"

#include "io/path.h"
#include "io/text.h"
#include "problem/data.h"
#include "problem/solver_keys.h"
#include "problem/types/type.h"

#include <string.h>

static bool check_version(ProblemTree *tree, const cJSON *node) {
    return !node || cJSON_GetNumberValue(node) == FORMAT_VERSION ||
           refuse(tree, node, "this falc reads version %d, not %s; a later one needs a newer falc",
                  FORMAT_VERSION, json_describe(node).text);
}

static bool check_name(ProblemTree *tree, const cJSON *node) {
    return check_text(tree, node) && check_that(tree, node, *node->valuestring, "some text");
}

static bool check_truth(ProblemTree *tree, const cJSON *node) {
    return check_map(tree, node, check_number_or_data);
}

static bool check_sweep_values(ProblemTree *tree, const cJSON *node) {
    return check_list(tree, node, check_number) &&
           check_that(tree, node, node->child, "one number or more");
}

static bool check_sweep(ProblemTree *tree, const cJSON *node) {
    return check_map(tree, node, check_sweep_values) &&
           (cJSON_GetArraySize(node) == 1 ||
            refuse(tree, node, "takes exactly one key, as in {\"lambda\": [0.2, 0.1]}"));
}

static const Key COMMON_KEYS[] = {
    {"type", check_text, REQUIRED},
    {"$schema", check_text, OPTIONAL},
    {"version", check_version, OPTIONAL},
    {"name", check_name, OPTIONAL},
    {"description", check_text, OPTIONAL},
    {"solver", check_solver, OPTIONAL},
    {"truth", check_truth, OPTIONAL},
    {"sweep", check_sweep, OPTIONAL},
    {0},
};

/* A key that is right elsewhere is better cured by saying where than by its nearest spelling. */
static bool check_not_misplaced(ProblemTree *tree, const cJSON *member) {
    const char *key = member->string;
    if (key_find(SOLVER_KEYS, key))
        return refuse(tree, member,
                      "unknown key here; it belongs in \"solver\": {...}, or --set solver.%s=...",
                      key);
    if (tree->type == &TYPE_PCP && !key_find(TYPE_PCP.keys, key) && key_find(TYPE_SPCP.keys, key))
        return refuse(tree, member, "unknown key for pcp; for noisy data, use \"type\": \"spcp\"");
    if (strcmp(key, "lambda") == 0 && !key_find(tree->type->keys, key) &&
        key_find(tree->type->keys, "penalty"))
        return refuse(tree, member, "unknown key here; the weight of the norm is \"penalty\"");
    return true;
}

/* The nearest spelling would lead these astray: that of rpca is spca. */
static bool check_not_nickname(ProblemTree *tree, const cJSON *type) {
    static const Choice NICKNAMES[] = {
        {"rpca", "\"pcp\", or \"spcp\" for noisy data", NULL},
        {"bpdn", "\"bp\" with the key delta", NULL},
        {"lasso", "\"bp\" with the key penalty", NULL},
        {"softimpute", "\"completion\" with the key penalty", NULL},
        {"mc", "\"completion\"", NULL},
        {0},
    };
    const Choice *nickname = choice_find(NICKNAMES, cJSON_GetStringValue(type));
    return !nickname || refuse(tree, type, "%s is unknown; use %s", json_describe(type).text,
                               (const char *)nickname->meaning);
}

static bool check_keys(ProblemTree *tree) {
    for (const cJSON *member = tree->root->child; member; member = member->next)
        if (!check_not_misplaced(tree, member))
            return false;
    tree->files = NULL;
    return check_object(tree, tree->root, COMMON_KEYS, tree->type->keys);
}

/* Puts a number in the swept key's place, for each step to change. */
static bool read_sweep(ProblemTree *tree, const cJSON *node, Sweep *sweep) {
    if (!check_sweep(tree, node))
        return false;
    const cJSON *list = node->child;
    sweep->key = arena_format(tree->arena, "%s", list->string);
    sweep->values = arena_doubles(tree->arena, cJSON_GetArraySize(list));
    if (!sweep->key || !sweep->values)
        return false;
    for (const cJSON *item = list->child; item; item = item->next)
        sweep->values[sweep->count++] = item->valuedouble;
    tree->swept = json_created(cJSON_CreateNumber(0), tree->arena->error);
    return (tree->swept && tree_set(tree, sweep->key, tree->swept)) ||
           fail_at(tree->arena->error, "sweep");
}

/* Backwards, which leaves the tree at the first value. */
static bool check_each_step(ProblemTree *tree, const Sweep *sweep) {
    for (Index step = sweep->count - 1; step >= 0; step--) {
        tree->swept->valuedouble = sweep->values[step];
        if (!check_keys(tree))
            return false;
    }
    return true;
}

static bool check_document(ProblemTree *tree, Strings overrides, Document *document) {
    const cJSON *root = tree->root;
    if (!cJSON_IsObject(root))
        return refuse(tree, root, "a problem is an object such as {\"type\": \"pcp\", ...}, not %s",
                      json_describe(root).text);
    for (Index k = 0; k < overrides.count; k++)
        if (!tree_override(tree, overrides.items[k]))
            return false;
    if (!check_version(tree, json_member(root, "version")) ||
        !check_not_nickname(tree, json_member(root, "type")))
        return false;
    const Choice *type = check_tag(tree, root, "type", PROBLEM_TYPES);
    if (!type)
        return false;
    document->type = type->name;
    tree->type = type->meaning;
    const cJSON *sweep = json_member(root, "sweep");
    if (!sweep)
        return check_keys(tree);
    return read_sweep(tree, sweep, &document->sweep) && check_each_step(tree, &document->sweep);
}

/* Leaves room for the problem file itself. */
static bool list_inputs(const ProblemTree *tree, Strings *inputs) {
    Index count = 1;
    for (const DataFile *file = tree->files; file; file = file->next)
        count++;
    inputs->items = ARENA_NEW(tree->arena, const char *, count);
    for (const DataFile *file = tree->files; file && inputs->items; file = file->next)
        inputs->items[inputs->count++] = file->source.path;
    return inputs->items != NULL;
}

bool document_parse(const char *text, size_t length, const char *origin, const char *folder,
                    Strings overrides, Arena *arena, Document *document) {
    ProblemTree *tree = ARENA_NEW(arena, ProblemTree, 1);
    *document = (Document){.origin = origin, .name = origin, .tree = tree};
    if (!tree)
        return false;
    *tree = (ProblemTree){.arena = arena, .folder = folder};
    tree->root = json_parse(text, length, origin, arena);
    if (!tree->root)
        return false;
    if (!check_document(tree, overrides, document) || !list_inputs(tree, &document->inputs))
        return fail_at(arena->error, "%s", origin);
    const cJSON *name = json_member(tree->root, "name");
    document->name = name ? name->valuestring : origin;
    return true;
}

bool document_read(const char *path, Strings overrides, Arena *arena, Document *document) {
    Text text;
    const char *folder = path_folder(path, arena);
    if (!folder || !text_read(path, arena, &text) ||
        !document_parse(text.chars, (size_t)text.length, path, folder, overrides, arena, document))
        return false;
    document->inputs.items[document->inputs.count++] = path;
    if (!json_member(document->tree->root, "name"))
        document->name = path_without_extension(path_name(path), ".json", arena);
    return document->name != NULL;
}
