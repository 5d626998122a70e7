/* Matrix completion: min |X|_* subject to |X - M| <= delta on the observed entries. Nothing here is
 * as large as X unless M is dense. */
#include "problem/types/completion/completion.h"

#include "problem/legends.h"
#include "problem/refit.h"
#include "problem/types/fit.h"

#include <math.h>

/* Two ids and a value, and perhaps a time and a remark. */
enum { MAX_LIST_COLUMNS = 5 };

static const Choice CENTERINGS[] = {
    {"mean", &(const Centering){.mean = true}, NULL},
    {"rows", &(const Centering){.mean = true, .rows = true}, NULL},
    {"columns", &(const Centering){.mean = true, .columns = true}, NULL},
    {"both", &(const Centering){.mean = true, .rows = true, .columns = true}, NULL},
    {0},
};

static bool check_center(ProblemTree *tree, const cJSON *node) {
    return check_choice(tree, node, CENTERINGS);
}

static double limit_of(const cJSON *node, double if_null) {
    return cJSON_IsNull(node) ? if_null : cJSON_GetNumberValue(node);
}

/* NaN unless the node is a list of two limits. */
static Clip clip_of(const cJSON *node) {
    if (!cJSON_IsArray(node) || cJSON_GetArraySize(node) != 2)
        return (Clip){NAN, NAN};
    return (Clip){limit_of(node->child, -INFINITY), limit_of(node->child->next, INFINITY)};
}

static bool check_clip(ProblemTree *tree, const cJSON *node) {
    Clip clip = clip_of(node);
    return clip.lower < clip.upper ||
           refuse(tree, node, "must be [lower, upper], such as [1, 5], with null for no limit");
}

static const Key COMPLETION_KEYS[] = {
    {"M", check_data, REQUIRED},
    {"mask", check_data, OPTIONAL},
    FIT_KEYS,
    PATH_KEY,
    REAL_KEY,
    {"center", check_center, OPTIONAL},
    {"standardize", check_flag, OPTIONAL},
    {"predict", check_data, OPTIONAL},
    {"refit", check_flag, OPTIONAL},
    {"clip", check_clip, OPTIONAL},
    {0},
};

/* The first ids may have been taken for the rows' labels. */
static bool looks_like_a_list(const Matrix *full, Legend legend) {
    Shape shape = full->shape;
    Index id_columns = legend.rows ? 1 : 2;
    if (shape.is_complex || shape.cols <= id_columns || shape.cols > MAX_LIST_COLUMNS ||
        shape.rows <= shape.cols)
        return false;
    for (Index k = 0; k < id_columns * shape.rows; k++)
        if (full->values[k] != floor(full->values[k]))
            return false;
    return true;
}

static bool warn_if_complete(Builder *builder, const Matrix *observed) {
    if (observed->count < shape_size(observed->shape))
        return true;
    bool is_list = !data_is_triplets(json_member(builder->root, "M")) &&
                   looks_like_a_list(observed, legend_of_key(builder, "M"));
    return warnings_add(&builder->problem->warnings,
                        "M is " PRI_SHAPE " and has no missing entry to complete; %s",
                        SHAPE_SIDES(observed->shape),
                        is_list ? "if its lines are row, column and value, write "
                                  "{\"file\": ..., \"triplets\": true}"
                                : "mark the missing ones by NaN, or give a mask");
}

static bool warn_if_all_equal(Builder *builder, const Matrix *observed) {
    Index parts = shape_parts(observed->shape);
    for (Index k = parts; k < matrix_doubles(observed); k++)
        if (observed->values[k] != observed->values[k - parts])
            return true;
    return observed->count < 2 || observed->count == shape_size(observed->shape) ||
           warnings_add(&builder->problem->warnings,
                        "the observed entries of M are all equal, so the gaps can only come out "
                        "alike; give ratings that differ, or for clicks or purchases, also list "
                        "entries of 0 for what was passed over");
}

static bool read_clip(Builder *builder, Completion *completion) {
    const cJSON *node = json_member(builder->root, "clip");
    Clip clip = completion->clip = node ? clip_of(node) : (Clip){-INFINITY, INFINITY};
    const Matrix *observed = completion->observed;
    if (node && observed->shape.is_complex)
        return refuse(builder->tree, node, "M is complex, so its entries have no order; remove it");
    Index outside = 0;
    for (Index k = 0; node && k < observed->count; k++)
        outside += observed->values[k] < clip.lower || observed->values[k] > clip.upper;
    return outside == 0 ||
           warnings_add(&builder->problem->warnings,
                        "%" PRI_INDEX " of the %" PRI_INDEX " observed entries lie outside clip, "
                        "and are fitted as they are; check its limits",
                        outside, observed->count);
}

/* A pattern of ones only marks its entries. */
static bool holds_values(const Matrix *sparse) {
    for (Index k = 0; k < matrix_doubles(sparse); k++)
        if (sparse->values[k] != (k % shape_parts(sparse->shape) == 0))
            return true;
    return false;
}

static bool check_shape_of_pattern(Builder *builder, DataRole role, Shape wanted) {
    const Matrix *given;
    if (!data_read(builder, builder->root, "predict", role, &given))
        return false;
    return !given || shapes_agree(given->shape, wanted) ||
           refuse(builder->tree, json_member(builder->root, "predict"),
                  "is " PRI_SHAPE " but M is " PRI_SHAPE "; give them one shape, or if it is a "
                  "list of entries, write {\"file\": ..., \"triplets\": true}",
                  SHAPE_SIDES(given->shape), SHAPE_SIDES(wanted));
}

static bool read_pattern(Builder *builder, Completion *completion) {
    const Matrix *given;
    Shape shape = completion->observed->shape;
    DataRole role = shape.is_complex ? DATA_PLAIN : DATA_MARKS;
    if (!check_shape_of_pattern(builder, role, shape) ||
        !data_read_shaped(builder, builder->root, "predict", role, "M", shape, &given))
        return false;
    if (!given || !given->positions)
        return !given || entries_marked(given, builder->arena, &completion->pattern);
    completion->pattern = *given;
    if (holds_values(given))
        builder->details->truth = (NamedMatrix){"predicted", *given};
    return true;
}

static bool warn_of_strangers(Builder *builder, const EntryList *list) {
    Index strangers = 0, first = NONE;
    for (Index k = 0; k < list->count; k++)
        if ((list->rows[k] == NONE || list->columns[k] == NONE) && strangers++ == 0)
            first = k;
    return strangers == 0 ||
           warnings_add(
               &builder->problem->warnings,
               "predict: %" PRI_INDEX " of %" PRI_INDEX " entries have an id that M "
               "lacks, first (%.40s, %.40s); %s",
               strangers, list->count, list->ids->names[first], list->ids->inner->names[first],
               builder->has_offsets ? "they get the offsets alone"
                                    : "they come out as 0, or under \"center\" as the offsets");
}

static bool read_list(Builder *builder, Completion *completion) {
    EntryList *list = &completion->list;
    if (!entry_list_read(builder, "predict", completion->observed->shape,
                         legend_of_key(builder, "M"), list))
        return false;
    Matrix given = list->values;
    if (entries_include_nan(&given) &&
        !entries_observed(&list->values, NULL, UNSTORED_IS_MISSING, builder->arena, &given))
        return false;
    if (given.count > 0)
        builder->details->truth = (NamedMatrix){"predicted", given};
    return legend_assign(builder, "predicted", (Legend){.rows = list->ids}) &&
           warn_of_strangers(builder, list);
}

static bool assign_legends(Builder *builder, const char *variable) {
    Legend m = legend_of_key(builder, "M");
    return legend_assign(builder, variable, m) && legend_assign(builder, "X", m) &&
           legend_assign(builder, "filled", m) && legend_assign(builder, "predicted", m) &&
           legend_assign(builder, "X_refit", m) && refit_assign_legends(builder, m) &&
           legend_assign(builder, "row_offsets", (Legend){.rows = m.rows}) &&
           legend_assign(builder, "column_offsets", (Legend){.rows = m.columns}) &&
           legend_assign(builder, "column_scales", (Legend){.rows = m.columns});
}

static bool read_data(Builder *builder, Completion *completion) {
    const cJSON *root = builder->root;
    const Matrix *m;
    if (!data_read(builder, root, "M", DATA_SAMPLES, &m) ||
        !fit_choose_field(builder, &m, &completion->shape) ||
        !(completion->observed = fit_read_observed(builder, "M", m, UNSTORED_IS_MISSING)))
        return false;
    Centering *centering = &completion->centering;
    *centering = *(const Centering *)choice_read(root, "center", CENTERINGS, centering);
    centering->standardize = cJSON_IsTrue(json_member(root, "standardize"));
    builder->observed = completion->observed;
    completion->refits = cJSON_IsTrue(json_member(root, "refit"));
    return warn_if_complete(builder, completion->observed) &&
           warn_if_all_equal(builder, completion->observed) && read_clip(builder, completion) &&
           offsets_fit(completion->observed, completion->shape, *centering, builder->arena,
                       &completion->offsets, &completion->centred);
}

/* Under offsets or a clip the variable is Z. It is written as its factors, and X is derived from
 * those. */
static bool build(Builder *builder) {
    Fit fit;
    Completion *completion = builder->details->state = ARENA_NEW(builder->arena, Completion, 1);
    if (!completion || !fit_read(builder, &FN_L2, &fit) || !read_data(builder, completion))
        return false;
    const Matrix *observed = completion->observed;
    builder->has_offsets = completion->offsets.rows != NULL;
    completion->derives_x = builder->has_offsets || json_member(builder->root, "clip");
    const char *name = completion->derives_x ? "Z" : "X";
    const Expr *variable = builder_add_variable(builder, name, completion->shape);
    builder_write_factors(builder);
    builder->details->factors_only = completion->derives_x || too_large_to_write(observed->shape);
    Samples entries = {.name = "observed entries",
                       .count = observed->count,
                       .shape = observed->shape,
                       .positions = observed->positions,
                       .list = data_is_triplets(json_member(builder->root, "M")) ? "M" : NULL};
    return assign_legends(builder, name) &&
           (data_is_triplets(json_member(builder->root, "predict"))
                ? read_list(builder, completion)
                : read_pattern(builder, completion)) &&
           builder_add_term(builder, &FN_NUCLEAR, fit.weight, variable) &&
           fit_add_observed(builder, &fit, variable, &completion->centred) &&
           path_read(builder, &PATH_OF_COMPLETION, &entries);
}

const ProblemType TYPE_COMPLETION = {.keys = COMPLETION_KEYS,
                                     .build = build,
                                     .extras = &COMPLETION_EXTRAS,
                                     .solve = completion_solve,
                                     .recall = completion_recall,
                                     .assess = completion_assess,
                                     .bytes = completion_bytes,
                                     .advise = completion_advise,
                                     .if_zero = {IF_FIT_IS_LOOSE},
                                     .applier = &COMPLETION_APPLIER};
