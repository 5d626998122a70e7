#include "problem/term.h"

#include "io/number.h"
#include "linalg/entry.h"

#include <math.h>

/* clang-format off */
#define NORMS \
    {"nuclear", &FN_NUCLEAR, NULL}, {"fro", &FN_L2, NULL}, {"spectral", &FN_SPECTRAL, NULL}, \
    {"l1", &FN_L1, NULL}, {"l2", &FN_L2, NULL}, {"linf", &FN_LINF, NULL}, {"l21", &FN_L21, NULL}
/* clang-format on */

static const Choice BALL_NORMS[] = {NORMS, {0}};

const Choice FUNCTIONS[] = {
    NORMS,
    {"groups", &FN_GROUPS, KEYS({"labels", check_data, REQUIRED})},
    {"sum_squares", &FN_SUM_SQUARES, NULL},
    {"huber", &FN_HUBER, KEYS({"threshold", check_positive, REQUIRED})},
    {"quantile", &FN_QUANTILE, KEYS({"level", check_fraction, REQUIRED})},
    {"linear", &FN_LINEAR,
     KEYS({"coefficients", check_number_or_data, REQUIRED}, {"weight", check_number, OPTIONAL})},
    {0},
};

static bool check_ball_norm(ProblemTree *tree, const cJSON *node) {
    return check_choice(tree, node, BALL_NORMS);
}

const Choice SETS[] = {
    {"zero", &SET_ZERO, NULL},
    {"nonnegative", &SET_NONNEGATIVE, NULL},
    {"box", &SET_BOX,
     KEYS({"lower", check_number_or_data, OPTIONAL}, {"upper", check_number_or_data, OPTIONAL})},
    {"ball", &SET_BALL,
     KEYS({"norm", check_ball_norm, OPTIONAL}, {"radius", check_nonnegative, REQUIRED})},
    {"psd", &SET_PSD, NULL},
    {"soc", &SET_SOC, NULL},
    {0},
};

bool function_read(const Call *call, FunctionSpec *function) {
    const cJSON *keys = call->keys;
    *function = (FunctionSpec){.kind = call->choice->meaning,
                               .weight = json_number(keys, "weight", 1),
                               .radius = json_number(keys, "radius", 0),
                               .lower = call_data(call, "lower"),
                               .upper = call_data(call, "upper"),
                               .coefficients = call_data(call, "coefficients"),
                               .labels = call_data(call, "labels"),
                               .threshold = json_number(keys, "threshold", 0),
                               .level = json_number(keys, "level", 0)};
    if (function->kind == &SET_BALL)
        *function = function_ball(choice_read(keys, "norm", BALL_NORMS, &FN_L2), function->radius);
    return function->kind != &SET_BOX || function->lower || function->upper ||
           refuse(call->tree, keys, "a box needs \"lower\", \"upper\" or both; add one");
}

FunctionSpec function_ball(const FunctionKind *norm, double radius) {
    return radius > 0
               ? (FunctionSpec){.kind = &SET_BALL, .weight = 1, .norm = norm, .radius = radius}
               : (FunctionSpec){.kind = &SET_ZERO, .weight = 1};
}

bool function_has_ball(const FunctionKind *kind) {
    return choice_find(BALL_NORMS, kind->name);
}

static double bound_at(const Matrix *bound, Index position, double otherwise) {
    return bound ? matrix_entry(bound, shape_size(bound->shape) > 1 ? position : 0) : otherwise;
}

/* At the entries that `bound` stores. */
static bool check_room(const FunctionSpec *box, const Matrix *bound, Error *error) {
    for (Index k = 0; bound && k < bound->count; k++) {
        double lower = bound_at(box->lower, matrix_position(bound, k), -INFINITY);
        double upper = bound_at(box->upper, matrix_position(bound, k), INFINITY);
        if (lower > upper || lower == INFINITY || upper == -INFINITY)
            return fail_input(error,
                              "no value lies between lower (%s) and upper (%s) at %s, so the box "
                              "is infeasible; change one of them",
                              number_text(lower).text, number_text(upper).text,
                              data_entry_name(bound, k).text);
    }
    return true;
}

bool term_add(Model *model, Term term, Arena *arena) {
    const FunctionSpec *function = &term.function;
    return model_add_term(model, term, arena) &&
           check_room(function, function->lower, arena->error) &&
           check_room(function, function->upper, arena->error);
}
