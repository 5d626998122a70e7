#include "problem/sweep.h"

#include "io/number.h"
#include "problem/keys.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_CELLS = 1000000, MAX_AXES_OF_GRID = 32, SAMPLED_CELLS = 64 };

static bool check_count(ProblemTree *tree, const cJSON *node) {
    return check_whole(tree, node, 1, MAX_CELLS);
}

static const Key RANGE_KEYS[] = {
    {"from", check_number, REQUIRED},
    {"to", check_number, REQUIRED},
    {"count", check_count, OPTIONAL},
    {"log", check_flag, OPTIONAL},
    {0},
};

static bool check_range(ProblemTree *tree, const cJSON *node) {
    if (!check_object(tree, node, RANGE_KEYS, NULL))
        return false;
    double from = json_number(node, "from", 0), to = json_number(node, "to", 0);
    bool has_count = json_member(node, "count"), log = cJSON_IsTrue(json_member(node, "log"));
    if (log && (from <= 0 || to <= 0))
        return refuse(tree, node, "equal ratios need from and to above 0");
    if (!has_count && log)
        return refuse(tree, node, "equal ratios need a count; add the number of values");
    if (!has_count && from != to && fabs(to - from) < 1)
        return refuse(tree, node, "steps of 1 give only the first value; add a count");
    return has_count || fabs(to - from) < MAX_CELLS ||
           refuse(tree, node, "steps of 1 give over %d values; add a count", MAX_CELLS);
}

static bool check_values(ProblemTree *tree, const cJSON *node) {
    if (cJSON_IsObject(node))
        return check_range(tree, node);
    return check_that(tree, node, cJSON_IsArray(node),
                      "a list in [ ], or a range such as {\"from\": 1, \"to\": 10}") &&
           check_list(tree, node, check_number) &&
           check_that(tree, node, node->child, "one number or more");
}

bool check_sweep(ProblemTree *tree, const cJSON *node) {
    return check_map(tree, node, check_values) &&
           ((node->child && cJSON_GetArraySize(node) <= MAX_AXES_OF_GRID) ||
            refuse(tree, node, "takes from 1 to %d keys, as in {\"lambda\": [0.2, 0.1]}",
                   MAX_AXES_OF_GRID));
}

static void read_range(const cJSON *range, SweepAxis *axis) {
    axis->from = json_number(range, "from", 0);
    axis->to = json_number(range, "to", 0);
    axis->logarithmic = cJSON_IsTrue(json_member(range, "log"));
    axis->count = json_index(range, "count", 0);
    if (axis->count == 0) {
        /* The allowance is for rounding: 2.3 - 0.3 is just under 2. */
        double span = axis->to - axis->from, steps = floor(fabs(span) + 1e-9);
        axis->count = (Index)steps + 1;
        if (fabs(span) - steps > 1e-9)
            axis->to = axis->from + copysign(steps, span);
    }
}

static bool read_axis(const cJSON *node, Arena *arena, SweepAxis *axis) {
    axis->key = arena_format(arena, "%s", node->string);
    if (cJSON_IsObject(node))
        read_range(node, axis);
    else if ((axis->list = arena_doubles(arena, cJSON_GetArraySize(node))))
        for (const cJSON *item = node->child; item; item = item->next)
            axis->list[axis->count++] = item->valuedouble;
    return axis->key && axis->count > 0;
}

static bool count_steps(ProblemTree *tree, const cJSON *node, Sweep *sweep) {
    Index most = sweep->is_grid ? MAX_CELLS : MAX_LIST_LENGTH;
    sweep->count = 1;
    for (Index k = sweep->axis_count - 1; k >= 0; k--) {
        sweep->axes[k].stride = sweep->count;
        sweep->count *= sweep->axes[k].count;
        if (sweep->count > most)
            return refuse(tree, node, "has over %" PRI_INDEX " %s, which is the limit; take fewer",
                          most, sweep->is_grid ? "cells" : "values");
    }
    return true;
}

/* The numbers are looked up only when all are set, since setting one key may replace another. */
static bool place_numbers(ProblemTree *tree, Sweep *sweep) {
    Error *error = tree->arena->error;
    for (Index k = 0; k < sweep->axis_count; k++) {
        cJSON *number = json_created(cJSON_CreateNumber(0), error);
        if (!number || !tree_set(tree, sweep->axes[k].key, number))
            return false;
    }
    for (Index k = 0; k < sweep->axis_count; k++) {
        SweepAxis *axis = &sweep->axes[k];
        cJSON *node = tree_number(tree, axis->key);
        if (!node)
            return false;
        if (tree_is_swept(tree, node))
            return fail_input(error, "%s names the same number as an earlier key; keep one",
                              axis->key);
        axis->node = node;
    }
    return true;
}

bool sweep_read(ProblemTree *tree) {
    Sweep *sweep = &tree->sweep;
    const cJSON *node = json_member(tree->root, "sweep");
    if (!node)
        return true;
    if (!check_sweep(tree, node) ||
        !(sweep->axes = ARENA_NEW(tree->arena, SweepAxis, cJSON_GetArraySize(node))))
        return false;
    for (const cJSON *member = node->child; member; member = member->next) {
        SweepAxis *axis = &sweep->axes[sweep->axis_count++];
        if (!read_axis(member, tree->arena, axis))
            return false;
        sweep->title = sweep->title ? arena_format(tree->arena, "%s x %s", sweep->title, axis->key)
                                    : axis->key;
        if (!sweep->title)
            return false;
        sweep->is_grid = sweep->axis_count > 1 || strstr(axis->key, "generate.") == axis->key;
    }
    if (!count_steps(tree, node, sweep))
        return false;
    return place_numbers(tree, sweep) || fail_at(tree->arena->error, "sweep");
}

/* The checks ask for an interval, and perhaps for whole numbers. So of a long range, the first
 * values and the last stand for all. */
bool sweep_check_values(ProblemTree *tree, bool (*check)(ProblemTree *tree)) {
    const Sweep *sweep = &tree->sweep;
    for (Index k = 0; k < sweep->axis_count; k++) {
        const SweepAxis *axis = &sweep->axes[k];
        for (Index i = axis->count - 1; i > 0; i = index_min(i - 1, MAX_LIST_LENGTH)) {
            sweep_select(sweep, i * axis->stride);
            if (!check(tree))
                return false;
        }
    }
    sweep_select(sweep, 0);
    return check(tree);
}

/* Rounds to 12 digits, so that a range holds 0.15 and not 0.15000000000000002. */
static double tidy(double value) {
    char text[32];
    snprintf(text, sizeof text, "%.12g", value);
    return strtod(text, NULL);
}

static double range_value(const SweepAxis *axis, Index i) {
    if (i == 0 || i == axis->count - 1)
        return i == 0 ? axis->from : axis->to;
    double last = (double)(axis->count - 1), step = (axis->to - axis->from) / last;
    if (axis->logarithmic)
        return tidy(exp(log(axis->from) + (log(axis->to) - log(axis->from)) * (double)i / last));
    double value = axis->from + step * (double)i, rounding = 1e-6 * fabs(step);
    if (fabs(value) < rounding)
        return 0;
    return fabs(tidy(value) - value) < rounding ? tidy(value) : value;
}

double sweep_value(const SweepAxis *axis, Index step) {
    Index i = step / axis->stride % axis->count;
    return axis->list ? axis->list[i] : range_value(axis, i);
}

JsonText sweep_describe(const Sweep *sweep, Index step) {
    JsonText out = {""};
    for (Index k = 0; k < sweep->axis_count; k++) {
        size_t length = strlen(out.text);
        snprintf(out.text + length, sizeof out.text - length, "%s%s = %s", k ? ", " : "",
                 sweep->axes[k].key, number_text(sweep_value(&sweep->axes[k], step)).text);
    }
    return out;
}

void sweep_select(const Sweep *sweep, Index step) {
    for (Index k = 0; k < sweep->axis_count; k++)
        sweep->axes[k].node->valuedouble = sweep_value(&sweep->axes[k], step);
}

Index sweep_sample_count(const Sweep *sweep) {
    return sweep->is_grid ? index_min(sweep->count, SAMPLED_CELLS) : index_max(sweep->count, 1);
}

Index sweep_sample(const Sweep *sweep, Index k) {
    return k * (sweep->count - 1) / index_max(sweep_sample_count(sweep) - 1, 1);
}
