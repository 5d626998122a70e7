/* The sum of the l2 norms of groups of entries: those with equal labels, or for l21 the columns. */
#include "linalg/level.h"
#include "linalg/vector.h"
#include "prox/conic_norms.h"
#include "prox/runs.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    Index count;
    Index *of_entry;                  /* for each double */
    Runs columns;                     /* if the groups are those; else zeros */
    double *norms, *squares, *slopes; /* scratch, one a group */
    Index *members, *starts; /* under labels: the doubles by group, and where each group starts */
} Groups;

static Groups *create_groups(Function *f, Index count) {
    Arena *arena = f->context->workspace.arena;
    Groups *groups = f->state = ARENA_NEW(arena, Groups, 1);
    if (groups)
        *groups = (Groups){count,
                           ARENA_NEW(arena, Index, f->size),
                           {0},
                           arena_doubles(arena, count),
                           arena_doubles(arena, count),
                           arena_doubles(arena, count)};
    return arena->exhausted ? NULL : groups;
}

static bool prepare_columns(Function *f) {
    Groups *groups = create_groups(f, f->shape.cols);
    if (!groups)
        return false;
    groups->columns = (Runs){f->shape.cols, shape_column(f->shape)};
    return true;
}

static Index group_of(const Groups *groups, Index i) {
    return groups->columns.length ? i / groups->columns.length : groups->of_entry[i];
}

static int compare(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static bool list_members(Groups *groups, Index size, Arena *arena) {
    Index *starts = groups->starts = ARENA_NEW(arena, Index, groups->count + 1);
    if (!starts || !(groups->members = ARENA_NEW(arena, Index, size)))
        return false;
    for (Index i = 0; i < size; i++)
        starts[groups->of_entry[i]]++;
    for (Index g = 0; g < groups->count; g++)
        starts[g + 1] += starts[g];
    for (Index i = size - 1; i >= 0; i--)
        groups->members[--starts[groups->of_entry[i]]] = i;
    return true;
}

static bool prepare_labels(Function *f) {
    Arena *arena = f->context->workspace.arena;
    Index size = shape_size(f->shape), parts = shape_parts(f->shape);
    const double *labels = matrix_entries(f->spec.labels, size, arena);
    double *distinct = arena_doubles(arena, size);
    if (!labels || !distinct)
        return false;
    vector_copy(size, labels, distinct);
    qsort(distinct, (size_t)size, sizeof *distinct, compare);
    Index count = 0;
    for (Index i = 0; i < size; i++)
        if (count == 0 || distinct[i] != distinct[count - 1])
            distinct[count++] = distinct[i];

    Groups *groups = create_groups(f, count);
    for (Index i = 0; groups && i < f->size; i++)
        groups->of_entry[i] = (double *)bsearch(&labels[i / parts], distinct, (size_t)count,
                                                sizeof *distinct, compare) -
                              distinct;
    arena_release(arena, distinct);
    return groups && list_members(groups, f->size, arena);
}

static const Groups *measure(const Function *f, const double *x) {
    const Groups *groups = f->state;
    if (groups->columns.length) {
        runs_norms(groups->columns, x, groups->norms);
        return groups;
    }
    vector_fill(groups->count, 0, groups->norms);
    for (Index i = 0; i < f->size; i++)
        groups->norms[groups->of_entry[i]] += x[i] * x[i];
    for (Index g = 0; g < groups->count; g++)
        groups->norms[g] = sqrt(groups->norms[g]);
    return groups;
}

static double value(const Function *f, const double *x) {
    const Groups *groups = measure(f, x);
    return vector_abs_sum(groups->count, groups->norms);
}

static double dual_norm(const Function *f, const double *y) {
    const Groups *groups = measure(f, y);
    return vector_abs_max(groups->count, groups->norms);
}

static void shorten(const Function *f, const double *v, double by, double *out) {
    const Groups *groups = f->state;
    if (groups->columns.length) {
        runs_clamp(groups->columns, (Clamp){by, 1, INFINITY}, NULL, v, out);
        return;
    }
    measure(f, v);
    for (Index g = 0; g < groups->count; g++)
        groups->norms[g] = groups->norms[g] > by ? 1 - by / groups->norms[g] : 0;
    for (Index i = 0; i < f->size; i++)
        out[i] = v[i] * groups->norms[groups->of_entry[i]];
}

/* One Newton step in every group towards the root r of sum v_i^2 / (r + step_i)^2 = 1. */
static bool raise_norms(const Function *f, const double *v, Step step) {
    const Groups *groups = f->state;
    vector_fill(groups->count, 0, groups->squares);
    vector_fill(groups->count, 0, groups->slopes);
    for (Index i = 0; i < f->size; i++) {
        Index g = group_of(groups, i);
        double span = groups->norms[g] + step.size * step.scales[i];
        if (v[i] != 0) {
            groups->squares[g] += v[i] * v[i] / (span * span);
            groups->slopes[g] += v[i] * v[i] / (span * span * span);
        }
    }
    bool raised = false;
    for (Index g = 0; g < groups->count; g++) {
        double miss = sqrt(groups->squares[g]) - 1;
        if (miss > 1e-14) {
            groups->norms[g] += miss * groups->squares[g] / groups->slopes[g];
            raised = true;
        }
    }
    return raised;
}

/* With unequal steps, x_i = v_i r / (r + step_i), where r is the norm of x's group. */
static void prox(const Function *f, const double *v, Step step, double *out) {
    const Groups *groups = f->state;
    if (!step.scales) {
        shorten(f, v, step.size, out);
        return;
    }
    vector_fill(groups->count, 0, groups->norms);
    for (int i = 0; i < 100 && raise_norms(f, v, step);)
        i++;
    for (Index i = 0; i < f->size; i++) {
        double r = groups->norms[group_of(groups, i)];
        out[i] = r > 0 ? v[i] * r / (r + step.size * step.scales[i]) : 0;
    }
}

static void project(const Function *f, const double *v, double radius, const double *scales,
                    double *out) {
    (void)scales;
    const Groups *groups = measure(f, v);
    shorten(f, v, level_of_excess(groups->count, groups->norms, radius), out);
}

static Members members_of(const Groups *groups, Index g) {
    Index length = groups->columns.length;
    if (length)
        return (Members){.count = length, .first = g * length};
    return (Members){.count = groups->starts[g + 1] - groups->starts[g],
                     .listed = groups->members + groups->starts[g]};
}

static void conic(const Function *f, ConicForm *form) {
    const Groups *groups = f->state;
    for (Index g = 0; g < groups->count; g++)
        conic_norm(form, members_of(groups, g), f->spec.weight);
}

static void conic_ball(const Function *f, double radius, ConicForm *form) {
    const Groups *groups = f->state;
    Index first = conic_shares(form, groups->count, radius);
    for (Index g = 0; g < groups->count; g++)
        conic_norm_bound(form, members_of(groups, g), (Ceiling){0, first + g});
}

#define GROUP_NORM                                                                                 \
    .role = ROLE_NORM,                                                                             \
    .traits = {.domain = DOMAIN_BOUNDED,                                                           \
               .sums = SUMS_GROUPS,                                                                \
               .absolute = true,                                                                   \
               .scaled_prox = true},                                                               \
    .value = value, .prox = prox, .dual_norm = dual_norm, .project = project, .conic = conic,      \
    .conic_ball = conic_ball

const FunctionKind FN_GROUPS = {.name = "groups", .prepare = prepare_labels, GROUP_NORM};
const FunctionKind FN_L21 = {.name = "l21", .prepare = prepare_columns, GROUP_NORM};
