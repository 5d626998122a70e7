/* The keys of `path`. */
#include "engine/iterate/lasso/path.h"
#include "problem/data.h"
#include "problem/path/table.h"

static const double DEFAULT_RATIO = 0.01;

static const Choice RULES[] = {
    {"min", &(const bool){false}, NULL},
    {"1se", &(const bool){true}, NULL},
    {0},
};

static bool check_count(ProblemTree *tree, const cJSON *node) {
    return check_whole(tree, node, 1, MAX_LIST_LENGTH);
}

static bool check_folds(ProblemTree *tree, const cJSON *node) {
    return cJSON_IsNumber(node) ? check_whole(tree, node, 2, MAX_LIST_LENGTH)
                                : check_data(tree, node);
}

static bool check_rule(ProblemTree *tree, const cJSON *node) {
    return check_choice(tree, node, RULES);
}

static const Key PATH_KEYS[] = {
    {"count", check_count, OPTIONAL},
    {"ratio", check_fraction, OPTIONAL},
    {"folds", check_folds, OPTIONAL},
    {"choose", check_rule, OPTIONAL},
    {0},
};

bool check_path_key(ProblemTree *tree, const cJSON *node) {
    if (!check_object(tree, node, PATH_KEYS, NULL))
        return false;
    return !json_member(node, "choose") || json_member(node, "folds") ||
           refuse(tree, json_member(node, "choose"),
                  "goes by the error of cross-validation; add \"folds\": 10");
}

bool path_fit_prepare(PathFit *fit, Arena *arena) {
    fit->storage = arena_create(arena->error);
    fit->unit_weights = arena_doubles(arena, fit->model.term_count);
    for (Index i = 0; fit->unit_weights && i < fit->model.term_count; i++)
        fit->unit_weights[i] = fit->model.terms[i].function.weight;
    return fit->unit_weights != NULL;
}

void path_fit_set_penalty(PathFit *fit, double penalty) {
    for (Index i = 0; i < fit->model.term_count; i++) {
        FunctionSpec *function = &fit->model.terms[i].function;
        if (function->kind->role == ROLE_NORM)
            function->weight = penalty * fit->unit_weights[i];
    }
}

static bool read_folds(Builder *builder, const cJSON *node, const Samples *samples, Folds *folds) {
    if (node && !samples)
        return refuse(builder->tree, node, "only bp and completion cross-validate; remove it");
    return !node || folds_read(builder, node, samples, folds);
}

bool path_read(Builder *builder, const PathKind *kind, const Samples *samples) {
    const cJSON *node = json_member(builder->root, "path");
    if (!node)
        return true;
    Details *details = builder->details;
    Path *path = details->path = ARENA_NEW(builder->arena, Path, 1);
    if (!path)
        return false;
    *path = (Path){.kind = kind,
                   .count = json_index(node, "count", kind->default_count),
                   .ratio = json_number(node, "ratio", DEFAULT_RATIO),
                   .within_one_error =
                       *(const bool *)choice_read(node, "choose", RULES, RULES[0].meaning),
                   .whole.model = builder->problem->model,
                   .flaw = STATUS_OPTIMAL};
    details->steering = &PATH_STEERING;
    details->penalty = &path->chosen;
    return read_folds(builder, json_member(node, "folds"), samples, &path->folds) &&
           path_fit_prepare(&path->whole, builder->arena) && path_table_create(builder, path);
}

double path_bytes(const Problem *problem) {
    enum { DOUBLES_A_SAMPLE = 4 }; /* its place, its value, its multiplier and its estimate */
    const Path *path = problem->details->path;
    if (!path)
        return 0;
    double point = 0;
    for (Index j = problem->explanation.factored; j < problem->model.variable_count; j++)
        point += (double)shape_doubles(problem->model.variables[j].shape);
    double fold = point + DOUBLES_A_SAMPLE * (double)path->folds.samples;
    double history = path->history_count > 0 ? point * (double)path->count : 0;
    Arena scratch = arena_create(&(Error){0});
    double bulk = lasso_path_storage(&problem->model, path->count, path->folds.count, &scratch);
    arena_free(&scratch);
    return sizeof(double) * (history + bulk + (double)path->folds.count * fold);
}

const char *problem_describe_path(const Problem *problem, Arena *arena) {
    const Path *path = problem->details->path;
    if (!path)
        return NULL;
    const char *folds = path->folds.count
                            ? arena_format(arena, " and %" PRI_INDEX " folds", path->folds.count)
                            : "";
    return folds ? arena_format(arena,
                                "a path of %" PRI_INDEX " penalties%s, shown at a penalty of 1",
                                path->count, folds)
                 : NULL;
}
