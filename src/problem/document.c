#include "problem/document.h"

#include "io/path.h"
#include "io/text.h"
#include "problem/data.h"
#include "problem/generated.h"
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

static const Key COMMON_KEYS[] = {
    {"type", check_text, REQUIRED},        {"$schema", check_text, OPTIONAL},
    {"version", check_version, OPTIONAL},  {"name", check_name, OPTIONAL},
    {"description", check_text, OPTIONAL}, {"solver", check_solver, OPTIONAL},
    {"truth", check_truth, OPTIONAL},      {"generate", check_generate, OPTIONAL},
    {"sweep", check_sweep, OPTIONAL},      {0},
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
    return sweep_read(tree) && generated_add_keys(tree, type->name) &&
           sweep_check_values(tree, check_keys);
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
    if (!check_document(tree, overrides, document) || !list_inputs(tree, &document->inputs) ||
        !generated_add_files(tree, document->type))
        return fail_at(arena->error, "%s", origin);
    document->sweep = tree->sweep;
    document->is_generated = json_member(tree->root, "generate");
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

bool document_select(const Document *document, Index step, Arena *arena) {
    sweep_select(&document->sweep, step);
    return generated_load(document->tree, document->type, arena) ||
           fail_at(arena->error, "%s", document->origin);
}
