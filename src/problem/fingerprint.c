#include "base/machine.h"
#include "base/ranks.h"
#include "io/hash.h"
#include "io/path.h"
#include "problem/data.h"
#include "problem/document.h"

#include <string.h>

static uint64_t hash_text(uint64_t hash, const char *text) {
    return text ? hash_bytes(hash, text, strlen(text) + 1) : hash;
}

static bool is_remark(const ProblemTree *tree, const cJSON *node) {
    return node == json_member(tree->root, "description") ||
           node == json_member(tree->root, "$schema");
}

static bool hash_matches(const char *pattern, Arena *arena, uint64_t *hash) {
    Paths files;
    if (!path_expand(pattern, arena, &files))
        return fail_at(arena->error, "%s", pattern);
    for (Index k = 0; k < files.count; k++) {
        *hash = hash_text(*hash, path_name(files.items[k]));
        if (!hash_file(files.items[k], arena, hash))
            return false;
    }
    return true;
}

/* A pipe can be read only once, so nothing is known of it: it never hashes the same twice. */
static bool hash_data(const DataFile *file, Arena *arena, uint64_t *hash) {
    if (path_is_pattern(file->source.path))
        return hash_matches(file->source.path, arena, hash);
    if (data_can_be_read_again(file))
        return (ranks().launched ? hash_file_in_parts : hash_file)(file->source.path, arena, hash);
    double now = clock_seconds();
    *hash = hash_bytes(*hash, &now, sizeof now);
    return true;
}

/* An object's members are added up, so that their order does not matter. */
static uint64_t hash_node(const ProblemTree *tree, const cJSON *node) {
    uint64_t below = 0;
    for (const cJSON *child = node->child; child; child = child->next)
        if (cJSON_IsArray(node))
            below = hash_bytes(hash_node(tree, child), &below, sizeof below);
        else if (!is_remark(tree, child))
            below += hash_text(hash_node(tree, child), child->string);
    uint64_t hash = hash_bytes(below, &node->type, sizeof node->type);
    if (!tree_is_swept(tree, node) && node != tree->generated_delta)
        hash = hash_bytes(hash, &node->valuedouble, sizeof node->valuedouble);
    return hash_text(hash, node->valuestring);
}

const char *document_fingerprint(const Document *document, Arena *arena) {
    const ProblemTree *tree = document->tree;
    uint64_t sum = hash_node(tree, tree->root);
    if (tree->sweep.axis_count > 1) /* the order of its keys numbers the cells */
        sum = hash_text(sum, tree->sweep.title);
    for (const DataFile *file = tree->files; file; file = file->next) {
        uint64_t hash = hash_node(tree, file->node);
        bool is_generated = !*file->source.path;
        if (!is_generated && !hash_data(file, arena, &hash))
            return NULL;
        sum += hash;
    }
    return arena_format(arena, "%016" PRIx64, sum);
}
