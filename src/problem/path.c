#include "problem/path.h"

#include "fit/path/table.h"
#include "linalg/vector.h"
#include "problem/data.h"
#include "problem/legends.h"
#include "problem/stored.h"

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

static const char TABLE_NAME[] = "path", FOLDS_NAME[] = "cv_folds";

/* Only a regression keeps a history: of x, and of the intercept. */
static const char *history_name(Index variable) {
    return variable == 0 ? "x_path" : "intercept_path";
}

static const Labels HEADER = {.count = PATH_COLUMNS,
                              .names = (const char *[]){[PATH_PENALTY] = "penalty",
                                                        [PATH_OBJECTIVE] = "objective",
                                                        [PATH_GAP] = "gap",
                                                        [PATH_SIZE] = "size",
                                                        [PATH_CV_ERROR] = "cv_error",
                                                        [PATH_CV_SPREAD] = "cv_spread"}};

static void foresee(const Problem *problem, Outputs *outputs) {
    const PenaltyPath *path = problem->details->path;
    outputs_promise(outputs, TABLE_NAME, (Shape){0, PATH_COLUMNS});
    for (Index j = 0; j < path->history_count; j++)
        outputs_promise(outputs, history_name(j), path->history[j].shape);
    if (path->keeps_fold_errors)
        outputs_promise(outputs, FOLDS_NAME, (Shape){0, path->folds.count});
}

/* `cells` has a row for every penalty; the output gets the first of them. */
static bool add_table(const PenaltyPath *path, const char *name, const double *cells, Shape shape,
                      Arena *arena, Outputs *outputs) {
    Matrix table;
    if (!matrix_create(shape, arena, &table))
        return false;
    for (Index j = 0; j < shape.cols; j++)
        vector_copy(shape.rows, cells + j * path->count, table.values + j * shape.rows);
    outputs_add(outputs, name, table);
    return true;
}

static bool create(const Problem *problem, const Point *point, Arena *arena, Outputs *outputs) {
    (void)point;
    const PenaltyPath *path = problem->details->path;
    if (!add_table(path, TABLE_NAME, path->table[0], (Shape){path->rows, PATH_COLUMNS}, arena,
                   outputs))
        return false;
    for (Index j = 0; j < path->history_count; j++) {
        const Matrix *history = &path->history[j];
        Shape finished = shape_resized(history->shape, history->shape.rows, path->rows);
        outputs_add(outputs, history_name(j), matrix_view(finished, history->values));
    }
    return !path->keeps_fold_errors ||
           add_table(path, FOLDS_NAME, path->fold_errors,
                     (Shape){path_fold_rows(path), path->folds.count}, arena, outputs);
}

static bool restore(PenaltyPath *path, const Outputs *outputs) {
    StoredPath stored = {.table = outputs_find(outputs, TABLE_NAME),
                         .fold_errors = outputs_find(outputs, FOLDS_NAME)};
    for (Index j = 0; j < path->history_count; j++)
        stored.history[j] = outputs_find(outputs, history_name(j));
    return path_restore(path, &stored);
}

static bool check(const Problem *problem, const Point *point, const Outputs *stored, Arena *arena,
                  const char **wrong) {
    PenaltyPath *path = problem->details->path;
    PathVerdict verdict = PATH_TABLE_DIFFERS;
    if (restore(path, stored) && !path_check(path, &problem->settings, point, arena, &verdict))
        return false;
    if (verdict != PATH_AGREES)
        *wrong = verdict == PATH_TABLE_DIFFERS ? TABLE_NAME : history_name(0);
    return true;
}

/* An interrupted path writes only what is proved. What cannot be read is solved again. */
static void resume(const Problem *problem, const StoredResult *result) {
    Error ignored = {0};
    Arena scratch = arena_create(&ignored);
    Outputs stored = {(NamedMatrix[2 + MAX_PATH_VARIABLES]){{0}}, 0};
    foresee(problem, &stored);
    if (stored_has_status(result, STATUS_INTERRUPTED) &&
        stored_read(result->folder, &scratch, &stored))
        restore(problem->details->path, &stored);
    arena_free(&scratch);
}

static bool run(Problem *problem, Sequence *sequence, const Start *start, Arena *arena,
                Solution *solution) {
    PenaltyPath *path = problem->details->path;
    path->is_factored = problem->explanation.factored;
    path->warnings = &problem->warnings;
    if (start->resumes)
        resume(problem, &start->source);
    return path_follow(path, sequence, start_point(start),
                       json_number(start->source.summary, "penalty", NAN), arena, solution);
}

static bool recall(Problem *problem, const StoredResult *result, Arena *arena) {
    PenaltyPath *path = problem->details->path;
    if (!stored_penalty(result, arena->error, &path->chosen))
        return false;
    path->status = stored_has_status(result, STATUS_OPTIMAL) ? STATUS_OPTIMAL : STATUS_UNCERTIFIED;
    path_fit_set_penalty(&path->whole, path->chosen);
    Warnings *unchecked = &problem->details->unchecked;
    return (path->history_count > 0 ||
            warnings_add(unchecked,
                         "path: the rows of the other penalties, whose points are not stored")) &&
           (path->folds.count == 0 ||
            warnings_add(unchecked, "cv_folds: the folds are not solved again"));
}

static const Driver PATH_DRIVER = {
    .run = run,
    .recall = recall,
    .extras = &(const Extras){.foresee = foresee, .create = create, .check = check}};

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
    PenaltyPath *path = details->path = ARENA_NEW(builder->arena, PenaltyPath, 1);
    if (!path)
        return false;
    *path = (PenaltyPath){.kind = kind,
                          .data = details->state,
                          .residual_term = details->residual_term,
                          .count = json_index(node, "count", kind->default_count),
                          .ratio = json_number(node, "ratio", DEFAULT_RATIO),
                          .within_one_error =
                              *(const bool *)choice_read(node, "choose", RULES, RULES[0].meaning),
                          .whole.model = builder->problem->model};
    driver_set(details, &PATH_DRIVER, &path->chosen);
    Legend of_history = {.rows = legend_assigned(details, "x").rows};
    return read_folds(builder, json_member(node, "folds"), samples, &path->folds) &&
           path_prepare(path, builder->arena) &&
           legend_assign(builder, history_name(0), of_history) &&
           legend_assign(builder, TABLE_NAME, (Legend){.columns = &HEADER});
}

double path_bytes(const Problem *problem) {
    const PenaltyPath *path = problem->details->path;
    return path ? path_memory(path, problem->explanation.factored) : 0;
}

const char *problem_describe_path(const Problem *problem, Arena *arena) {
    const PenaltyPath *path = problem->details->path;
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
