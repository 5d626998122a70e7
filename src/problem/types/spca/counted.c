#include "problem/types/spca/counted.h"

#include "fit/components/loadings.h"
#include "fit/components/sparse_components.h"
#include "linalg/vector.h"
#include "problem/driver.h"
#include "problem/stored.h"

#include <math.h>

/* The search needs no start. */
static bool run(Problem *problem, Sequence *sequence, const Start *start, Arena *arena,
                Solution *solution) {
    (void)start;
    return components_search(problem->details->state, sequence, arena, solution);
}

static bool recall(Problem *problem, const StoredResult *result, Arena *arena) {
    SparseComponents *components = problem->details->state;
    NamedMatrix loadings = {"loadings", components->loadings};
    Outputs stored = {&loadings, 1};
    if (!stored_read(result->folder, arena, &stored))
        return false;
    const Matrix *found = &loadings.matrix;
    if (stored.count == 0 || !shape_equal(found->shape, components->loadings.shape) ||
        !isfinite(vector_abs_sum(found->count, found->values)))
        return fail_input(arena->error, "%s holds no loadings of this problem; solve it again",
                          result->folder);
    return components_adopt(components, found->values, arena) &&
           warnings_add(&problem->details->unchecked,
                        "loadings: that no other supports explain more");
}

static void foresee(const Problem *problem, Outputs *outputs) {
    const SparseComponents *components = problem->details->state;
    outputs_promise(outputs, "loadings", components->loadings.shape);
    outputs_promise(outputs, "explained", (Shape){components->loadings.shape.cols, 1});
    if (!too_large_to_write(components->sigma->shape))
        outputs_promise(outputs, "X", components->sigma->shape);
}

/* X is the sum of v v' times the variance that v explains. */
static bool create(const Problem *problem, const Point *point, Arena *arena, Outputs *outputs) {
    (void)point;
    const SparseComponents *components = problem->details->state;
    const Matrix *sigma = components->sigma, *loadings = &components->loadings;
    Matrix explained, x;
    if (!loadings_explain(sigma, loadings, arena, &explained))
        return false;
    outputs_add(outputs, "loadings", *loadings);
    outputs_add(outputs, "explained", explained);
    if (too_large_to_write(sigma->shape))
        return true;
    Factors parts = {sigma->shape, explained.count, loadings->values, explained.values,
                     loadings->values};
    if (!factors_expand(&parts, arena, &x))
        return false;
    vector_scale(x.count, total_variance(sigma), x.values, x.values);
    outputs_add(outputs, "X", x);
    return true;
}

static bool check(const Problem *problem, const Point *point, const Outputs *stored, Arena *arena,
                  const char **wrong) {
    const SparseComponents *components = problem->details->state;
    if (!components->are_best)
        *wrong = "loadings";
    return *wrong || extras_check_by_creating(create, problem, point, stored, arena, wrong);
}

static bool assess(Problem *problem, const Outputs *outputs, Arena *arena, Figures *figures) {
    (void)arena;
    const SparseComponents *components = problem->details->state;
    const Matrix *loadings = outputs_find(outputs, "loadings");
    Index nonzeros = 0, rank = 0;
    for (Index k = 0; k < loadings->count; k++)
        if (loadings->values[k] != 0) {
            nonzeros++;
            rank = k / loadings->shape.rows + 1;
        }
    figures_add(figures, "rank", (double)rank);
    figures_add(figures, "nonzeros", (double)nonzeros);
    return rank == 0 || components->searched <= rank ||
           warnings_add(&problem->warnings,
                        "%" PRI_INDEX " components explain all of Sigma, so the others are 0",
                        rank);
}

static bool read_counts(Builder *builder, Index n, Index *components) {
    const cJSON *node = json_member(builder->root, "components");
    const cJSON *nonzeros = json_member(builder->root, "nonzeros");
    Index listed = cJSON_GetArraySize(nonzeros);
    *components = json_index(builder->root, "components", index_max(listed, 1));
    if (!nonzeros)
        return refuse(builder->tree, node, "needs \"nonzeros\", the most that each may have");
    if (listed > 1 && listed != *components)
        return refuse(builder->tree, nonzeros,
                      "has %" PRI_INDEX " numbers for %" PRI_INDEX
                      " components; give one number, or one for each",
                      listed, *components);
    return *components <= n ||
           refuse(builder->tree, node ? node : nonzeros,
                  "asks for %" PRI_INDEX " components, but Sigma has only %" PRI_INDEX " rows",
                  *components, n);
}

static const ProblemType TYPE_COUNTED = {
    .extras = &(const Extras){.foresee = foresee, .create = create, .check = check},
    .assess = assess,
    .if_zero = {"Sigma has no variance"}};

bool counted_build(Builder *builder, const Matrix *sigma) {
    static const Driver DRIVER = {.run = run, .recall = recall};
    Index n = sigma->shape.rows, count;
    if (!read_counts(builder, n, &count))
        return false;
    SparseComponents *components = ARENA_NEW(builder->arena, SparseComponents, 1);
    Index *sizes = ARENA_NEW(builder->arena, Index, count);
    if (!components || !sizes)
        return false;
    const cJSON *nonzeros = json_member(builder->root, "nonzeros");
    const cJSON *size = nonzeros->child ? nonzeros->child : nonzeros;
    for (Index j = 0; j < count; j++) {
        sizes[j] = index_min((Index)size->valuedouble, n);
        size = nonzeros->child && size->next ? size->next : size;
    }
    if (!components_create(sigma, count, sizes, builder->arena, components))
        return false;
    builder->problem->model = components->model;
    builder->details->state = components;
    builder->details->type = &TYPE_COUNTED;
    driver_set(builder->details, &DRIVER, NULL);
    return true;
}
