#include "problem/generated.h"

#include "problem/data.h"
#include "problem/generate.h"

#include <math.h>

static bool check_seed(ProblemTree *tree, const cJSON *node) {
    return check_whole(tree, node, 0, ((Index)1 << 53) - 1);
}

static bool check_share(ProblemTree *tree, const cJSON *node) {
    return check_nonnegative(tree, node) &&
           check_that(tree, node, node->valuedouble <= 1, "a share from 0 to 1");
}

static const Key RECIPE_KEYS[] = {
    {"seed", check_seed, OPTIONAL},     {"rows", check_size, OPTIONAL},
    {"cols", check_size, OPTIONAL},     {"rank", check_size, OPTIONAL},
    {"density", check_share, OPTIONAL}, {"noise", check_nonnegative, OPTIONAL},
    {"complex", check_flag, OPTIONAL},  {0},
};

bool check_generate(ProblemTree *tree, const cJSON *node) {
    return check_object(tree, node, RECIPE_KEYS, NULL);
}

static Recipe read_recipe(const cJSON *node) {
    return (Recipe){.seed = (uint64_t)json_index(node, "seed", 0),
                    .rows = json_index(node, "rows", 0),
                    .cols = json_index(node, "cols", 0),
                    .rank = json_index(node, "rank", 0),
                    .density = json_number(node, "density", NAN),
                    .noise = json_number(node, "noise", NAN),
                    .is_complex = cJSON_IsTrue(json_member(node, "complex")),
                    .is_from_keys = true};
}

static bool check_absent(ProblemTree *tree, const char *key) {
    const cJSON *node = json_member(tree->root, key);
    return !node || refuse(tree, node, "generate makes this; remove one of them");
}

static bool add_empty_lists(ProblemTree *tree, cJSON *object, const char *const *names) {
    for (; *names; names++)
        if (!json_created(cJSON_AddArrayToObject(object, *names), tree->arena->error))
            return false;
    return true;
}

/* The problem's own delta, norm, penalty or path wins over the ball that matches the noise. */
static bool add_ball(ProblemTree *tree, const char *norm) {
    cJSON *root = tree->root;
    Error *error = tree->arena->error;
    if (!norm || json_member(root, "penalty") || json_member(root, "path"))
        return true;
    if (!json_member(root, "delta") &&
        !(tree->generated_delta = json_created(cJSON_AddNumberToObject(root, "delta", 0), error)))
        return false;
    return json_member(root, "norm") ||
           json_created(cJSON_AddStringToObject(root, "norm", norm), error);
}

bool generated_add_keys(ProblemTree *tree, const char *type) {
    const cJSON *node = json_member(tree->root, "generate");
    if (!node)
        return true;
    const InstanceKeys *keys = instance_keys(type, tree->arena->error);
    if (!keys)
        return fail_in(tree, node);
    for (const char *const *name = keys->data; *name; name++)
        if (!check_absent(tree, *name))
            return false;
    if (!check_absent(tree, "truth"))
        return false;
    cJSON *truth = json_created(cJSON_AddObjectToObject(tree->root, "truth"), tree->arena->error);
    return truth && add_empty_lists(tree, tree->root, keys->data) &&
           add_empty_lists(tree, truth, keys->truth) && add_ball(tree, keys->norm);
}

static bool add_files(ProblemTree *tree, const cJSON *object, const char *const *names) {
    for (; *names; names++) {
        DataFile *file = ARENA_NEW(tree->arena, DataFile, 1);
        if (!file)
            return false;
        *file = (DataFile){.next = tree->files,
                           .node = json_member(object, *names),
                           .source.path = "",
                           .was_read = true};
        tree->files = file;
    }
    return true;
}

bool generated_add_files(ProblemTree *tree, const char *type) {
    if (!json_member(tree->root, "generate"))
        return true;
    const InstanceKeys *keys = instance_keys(type, tree->arena->error);
    return add_files(tree, tree->root, keys->data) &&
           add_files(tree, json_member(tree->root, "truth"), keys->truth);
}

static void fill_files(ProblemTree *tree, const cJSON *object, const Outputs *matrices) {
    for (Index k = 0; k < matrices->count; k++) {
        Matrix matrix = matrices->items[k].matrix;
        data_file_of(tree, json_member(object, matrices->items[k].name))->array =
            (Array){.matrix = matrix, .axes = {2, {matrix.shape.rows, matrix.shape.cols}}};
    }
}

/* The true x of a hankel has the default length, 2n - 1. The problem may ask for less of it: by
 * `length`, or by "penalty": "auto", which fits the n samples of h. */
static void shorten_response(const cJSON *root, Instance *instance) {
    const Matrix *h = outputs_find(&instance->data, "h");
    if (!h)
        return;
    Matrix *x = &instance->truth.items[0].matrix;
    Index usual = cJSON_IsString(json_member(root, "penalty")) ? h->count : x->count;
    x->count = x->shape.rows = index_min(json_index(root, "length", usual), x->count);
}

bool generated_load(ProblemTree *tree, const char *type, Arena *arena) {
    const cJSON *node = json_member(tree->root, "generate");
    Instance instance;
    if (!node)
        return true;
    if (!generate_instance(type, read_recipe(node), arena, &instance))
        return false;
    shorten_response(tree->root, &instance);
    fill_files(tree, tree->root, &instance.data);
    fill_files(tree, json_member(tree->root, "truth"), &instance.truth);
    if (tree->generated_delta)
        tree->generated_delta->valuedouble = instance.delta;
    return true;
}
