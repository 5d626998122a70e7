#include "problem/solver_keys.h"

#include "io/number.h"
#include "problem/document.h"

#include <math.h>

/* Up to here a double holds every whole number. */
static const Index LARGEST_WHOLE = (Index)1 << 53;
enum { MAX_THREADS = 1024 };

static const Choice SCHEDULES[] = {
    [SCHEDULE_AUTO] = {"auto", &(const Schedule){SCHEDULE_AUTO}, NULL},
    [SCHEDULE_PAPER] = {"paper", &(const Schedule){SCHEDULE_PAPER}, NULL},
    {0},
};

static const Choice METHODS[] = {
    [USE_ANY_METHOD] = {"auto", &(const MethodChoice){USE_ANY_METHOD}, NULL},
    [USE_FALC_ALONE] = {"falc", &(const MethodChoice){USE_FALC_ALONE}, NULL},
    {0},
};

static bool check_method(ProblemTree *tree, const cJSON *node) {
    return check_choice(tree, node, METHODS);
}

static bool check_schedule(ProblemTree *tree, const cJSON *node) {
    return check_choice(tree, node, SCHEDULES);
}

static bool check_steps(ProblemTree *tree, const cJSON *node) {
    return check_whole(tree, node, 1, LARGEST_WHOLE);
}

static bool check_seed(ProblemTree *tree, const cJSON *node) {
    return check_whole(tree, node, 0, LARGEST_WHOLE);
}

static bool check_threads(ProblemTree *tree, const cJSON *node) {
    return check_whole(tree, node, 1, MAX_THREADS);
}

static bool check_time_limit(ProblemTree *tree, const cJSON *node) {
    return cJSON_IsNull(node) || check_positive(tree, node);
}

const Key SOLVER_KEYS[] = {
    {"tol", check_fraction, OPTIONAL},
    {"feas_tol", check_fraction, OPTIONAL},
    {"max_iter", check_steps, OPTIONAL},
    {"time_limit", check_time_limit, OPTIONAL},
    {"threads", check_threads, OPTIONAL},
    {"seed", check_seed, OPTIONAL},
    {"schedule", check_schedule, OPTIONAL},
    {"c_lambda", check_fraction, OPTIONAL},
    {"c_tau", check_fraction, OPTIONAL},
    {"c_xi", check_fraction, OPTIONAL},
    {"c_lambda_bar", check_positive, OPTIONAL},
    {"c_tau_bar", check_fraction, OPTIONAL},
    {"c_xi_bar", check_fraction, OPTIONAL},
    {"varrho", check_nonnegative, OPTIONAL},
    {"varsigma", check_nonnegative, OPTIONAL},
    {"method", check_method, OPTIONAL},
    {0},
};

#define CONSTANT(name)                                                                             \
    { #name, offsetof(PaperConstants, name) }
static const struct {
    const char *name;
    size_t offset;
} CONSTANTS[] = {
    CONSTANT(c_lambda),  CONSTANT(c_tau),    CONSTANT(c_xi),   CONSTANT(c_lambda_bar),
    CONSTANT(c_tau_bar), CONSTANT(c_xi_bar), CONSTANT(varrho), CONSTANT(varsigma),
};

static double *constant(PaperConstants *paper, Index row) {
    return (double *)(void *)((char *)paper + CONSTANTS[row].offset);
}

bool check_solver(ProblemTree *tree, const cJSON *node) {
    return check_object(tree, node, SOLVER_KEYS, NULL);
}

Settings solver_read(const ProblemTree *tree) {
    const cJSON *solver = json_member(tree->root, "solver");
    Settings settings = settings_default();
    settings.tol = json_number(solver, "tol", settings.tol);
    settings.feas_tol = json_number(solver, "feas_tol", settings_default_feas_tol(settings.tol));
    settings.max_iter = json_index(solver, "max_iter", settings.max_iter);
    settings.time_limit = json_number(solver, "time_limit", settings.time_limit);
    settings.threads = (int)json_index(solver, "threads", settings.threads);
    settings.seed = (uint64_t)json_index(solver, "seed", (Index)settings.seed);
    settings.method =
        *(const MethodChoice *)choice_read(solver, "method", METHODS, &settings.method);
    settings.schedule =
        *(const Schedule *)choice_read(solver, "schedule", SCHEDULES, &settings.schedule);
    for (Index row = 0; row < COUNT_OF(CONSTANTS); row++)
        *constant(&settings.paper, row) = json_number(solver, CONSTANTS[row].name, NAN);
    return settings;
}

bool solver_warn_of_unused(const Settings *settings, Warnings *warnings) {
    PaperConstants paper = settings->paper;
    for (Index row = 0; settings->schedule != SCHEDULE_PAPER && row < COUNT_OF(CONSTANTS); row++)
        if (!isnan(*constant(&paper, row)))
            return warnings_add(warnings, "solver.%s has no effect unless the schedule is paper",
                                CONSTANTS[row].name);
    return true;
}

const char *settings_to_json(const Settings *settings, Arena *arena) {
    const char *text = arena_format(
        arena,
        "{\"tol\":%s,\"feas_tol\":%s,\"max_iter\":%" PRI_INDEX
        ",\"time_limit\":%s,\"threads\":%d,\"seed\":%" PRIu64
        ",\"method\":\"%s\",\"schedule\":\"%s\"",
        number_text(settings->tol).text, number_text(settings->feas_tol).text, settings->max_iter,
        isfinite(settings->time_limit) ? number_text(settings->time_limit).text : "null",
        settings->threads, settings->seed, METHODS[settings->method].name,
        SCHEDULES[settings->schedule].name);
    PaperConstants paper = settings->paper;
    for (Index row = 0; text && row < COUNT_OF(CONSTANTS); row++)
        if (isfinite(*constant(&paper, row)))
            text = arena_format(arena, "%s,\"%s\":%s", text, CONSTANTS[row].name,
                                number_text(*constant(&paper, row)).text);
    return text ? arena_format(arena, "%s}", text) : NULL;
}
