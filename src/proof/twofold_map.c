#include "proof/twofold_map.h"

#include "linalg/vector.h"
#include "model/structure.h"
#include "ops/coefficient.h"
#include "ops/rows.h"
#include "proof/tolerances.h"

#include <string.h>

/* The expression as a tree, without its identities. An operator has at most one of `dense` and
 * `sparse`. */
struct TwofoldMap {
    const Expr *expr;
    TwofoldMap *inputs;
    Index size;
    Twofold value;   /* or the adjoint's, on the way back */
    double *rounded; /* as in twofold_map_apply_data */
    const double *dense;
    Sparse sparse;
    bool is_transposed; /* `sparse` is K^T */
};

static bool list_operator(const Operator *op, Arena *arena, TwofoldMap *map) {
    if (op->coefficient) {
        map->dense = op->coefficient->dense;
        map->sparse = op->coefficient->sparse;
        return true;
    }
    double data = op->args.matrix ? 4 * (double)op->args.matrix->count : 0;
    map->is_transposed = (op->kind->list || op->kind->source) &&
                         operator_rows_work(op) <= fmax(MOST_TWOFOLD_ENTRIES, data);
    return !map->is_transposed || operator_rows(op, arena, &map->sparse);
}

static bool build(const Expr *expr, Arena *arena, TwofoldMap *map) {
    expr = expr_core(expr);
    Index size = shape_doubles(expr->shape);
    *map = (TwofoldMap){expr, ARENA_NEW(arena, TwofoldMap, expr->input_count), size,
                        .value = {arena_doubles(arena, size), arena_doubles(arena, size)},
                        .rounded = arena_doubles(arena, size)};
    if (arena->exhausted || (expr->op && !list_operator(expr->op, arena, map)))
        return false;
    for (Index k = 0; k < expr->input_count; k++)
        if (!build(expr->inputs[k], arena, &map->inputs[k]))
            return false;
    return true;
}

TwofoldMap *twofold_map_create(const Expr *expr, Arena *arena) {
    TwofoldMap *map = ARENA_NEW(arena, TwofoldMap, 1);
    return map && build(expr, arena, map) ? map : NULL;
}

static void clear(const TwofoldMap *map) {
    vector_fill(map->size, 0, map->value.high);
    vector_fill(map->size, 0, map->value.low);
}

static Twofold shifted(Twofold a, Index by) {
    return (Twofold){a.high + by, a.low + by};
}

/* to += from */
static void add(Index size, Twofold from, Twofold to) {
    twofold_add_multiple(size, 1, from.high, to);
    vector_combine(size, 1, to.low, 1, from.low, to.low);
}

/* out += op(S) in */
static void add_sparse_product(const Sparse *s, bool transposed, Twofold in, Twofold out) {
    for (Index j = 0; j < s->shape.cols; j++) {
        if (!transposed && in.high[j] == 0 && in.low[j] == 0)
            continue;
        for (Index k = s->starts[j]; k < s->starts[j + 1]; k++) {
            Index from = transposed ? s->rows[k] : j, to = transposed ? j : s->rows[k];
            twofold_add_product(s->values[k], in.high[from], &out.high[to], &out.low[to]);
            out.low[to] += s->values[k] * in.low[from];
        }
    }
}

static void apply_operator(const TwofoldMap *map) {
    const Operator *op = map->expr->op;
    Twofold in = map->inputs->value, out = map->value;
    if (map->dense) {
        op->kind->apply(op, in.low, out.low);
        for (Index j = 0; j < map->inputs->size; j++)
            if (in.high[j] != 0)
                twofold_add_multiple(map->size, in.high[j], map->dense + j * map->size, out);
    } else if (map->sparse.starts) {
        add_sparse_product(&map->sparse, map->is_transposed, in, out);
    } else {
        op->kind->apply(op, in.high, out.high);
        op->kind->apply(op, in.low, out.low);
    }
}

/* Where input k of a sum or a stack lands. */
static Index place_of(const TwofoldMap *map, Index k) {
    Index place = 0;
    while (map->expr->kind == EXPR_STACK && k > 0)
        place += map->inputs[--k].size;
    return place;
}

static void evaluate(const TwofoldMap *map, double *const *x) {
    const Expr *expr = map->expr;
    clear(map);
    if (expr->kind == EXPR_VARIABLE && x[expr->variable])
        vector_copy(map->size, x[expr->variable], map->value.high);
    for (Index k = 0; k < expr->input_count; k++) {
        const TwofoldMap *input = &map->inputs[k];
        evaluate(input, x);
        if (expr->op)
            apply_operator(map);
        else
            add(input->size, input->value, shifted(map->value, place_of(map, k)));
    }
}

void twofold_map_apply(const TwofoldMap *map, double *const *x, const double *offset, double *out) {
    evaluate(map, x);
    if (offset)
        twofold_add_multiple(map->size, -1, offset, map->value);
    vector_combine(map->size, 1, map->value.high, 1, map->value.low, out);
}

static bool may_be_rounded(double a) {
    uint64_t bits;
    memcpy(&bits, &a, sizeof bits);
    bool is_whole = a == floor(a) && fabs(a) < 1 / DBL_EPSILON;
    return !is_whole && bits % (1U << EXACT_ZERO_BITS) != 0;
}

/* What entry j of the input adds to `rounded` through the coefficient a. */
static double rounded_share(const TwofoldMap *input, double a, Index j) {
    double value = may_be_rounded(a) ? fabs(input->value.high[j] + input->value.low[j]) : 0;
    return fabs(a) * (input->rounded[j] + value);
}

static void find_rounded_of_operator(const TwofoldMap *map) {
    const TwofoldMap *input = map->inputs;
    const Sparse *s = &map->sparse;
    if (map->dense) {
        for (Index j = 0; j < input->size; j++)
            for (Index i = 0; i < map->size; i++)
                map->rounded[i] += rounded_share(input, map->dense[i + j * map->size], j);
    } else if (s->starts) {
        for (Index j = 0; j < s->shape.cols; j++)
            for (Index k = s->starts[j]; k < s->starts[j + 1]; k++)
                map->rounded[map->is_transposed ? j : s->rows[k]] +=
                    rounded_share(input, s->values[k], map->is_transposed ? s->rows[k] : j);
    } else { /* a transform spreads its input, and its own rounding errors, evenly */
        double norm =
            vector_norm(input->size, input->rounded) + vector_norm(input->size, input->value.high);
        vector_fill(map->size, norm / sqrt((double)input->size), map->rounded);
    }
}

static void find_rounded(const TwofoldMap *map) {
    vector_fill(map->size, 0, map->rounded);
    for (Index k = 0; k < map->expr->input_count; k++) {
        const TwofoldMap *input = &map->inputs[k];
        double *out = map->rounded + place_of(map, k);
        find_rounded(input);
        if (map->expr->op)
            find_rounded_of_operator(map);
        else
            vector_combine(input->size, 1, out, 1, input->rounded, out);
    }
}

void twofold_map_apply_data(const TwofoldMap *map, double *const *x, double *out, double *rounded) {
    twofold_map_apply(map, x, NULL, out);
    find_rounded(map);
    vector_copy(map->size, map->rounded, rounded);
}

static bool reaches(const TwofoldMap *map, const Twofold *x) {
    bool found = map->expr->kind == EXPR_VARIABLE && x[map->expr->variable].high;
    for (Index k = 0; !found && k < map->expr->input_count; k++)
        found = reaches(&map->inputs[k], x);
    return found;
}

static void add_operator_adjoint(const TwofoldMap *map, Twofold y, Twofold in) {
    const Operator *op = map->expr->op;
    if (map->sparse.starts) {
        add_sparse_product(&map->sparse, !map->is_transposed, y, in);
        return;
    }
    if (vector_abs_max(map->size, y.low) != 0)
        op->kind->add_adjoint(op, y.low, in.low);
    if (!map->dense)
        op->kind->add_adjoint(op, y.high, in.high);
    for (Index j = 0; map->dense && j < map->inputs->size; j++)
        twofold_add_dot(map->size, map->dense + j * map->size, y.high, &in.high[j], &in.low[j]);
}

static void add_adjoint(const TwofoldMap *map, Twofold y, const Twofold *x) {
    const Expr *expr = map->expr;
    if (!reaches(map, x))
        return;
    if (expr->kind == EXPR_VARIABLE) {
        add(map->size, y, x[expr->variable]);
    } else if (expr->op) {
        clear(map->inputs);
        add_operator_adjoint(map, y, map->inputs->value);
        add_adjoint(map->inputs, map->inputs->value, x);
    } else {
        for (Index k = 0; k < expr->input_count; k++)
            add_adjoint(&map->inputs[k], shifted(y, place_of(map, k)), x);
    }
}

void twofold_map_add_adjoint(const TwofoldMap *map, const double *y, const Twofold *x) {
    vector_copy(map->size, y, map->value.high);
    vector_fill(map->size, 0, map->value.low);
    add_adjoint(map, map->value, x);
}
