/* lower <= x <= upper, where a bound may be infinite; `nonnegative` is the box from 0 up. */
#include "prox/conic.h"

#include <math.h>

/* The bound on entry i is values[i x stride]. */
typedef struct {
    const double *values;
    Index stride;
} Bound;

typedef struct {
    Bound lower, upper;
} Box;

static double at(Bound bound, Index i) {
    return bound.values[i * bound.stride];
}

static Bound read_bound(const Function *f, const Matrix *given, const double *otherwise) {
    if (!given)
        return (Bound){otherwise, 0};
    bool each = shape_size(given->shape) > 1;
    return (Bound){matrix_entries(given, each ? f->size : 1, f->context->workspace.arena), each};
}

static bool prepare(Function *f) {
    static const double below = -INFINITY, zero = 0, above = INFINITY;
    Box *box = f->state = ARENA_NEW(f->context->workspace.arena, Box, 1);
    if (!box)
        return false;
    box->lower = read_bound(f, f->spec.lower, f->spec.kind == &SET_NONNEGATIVE ? &zero : &below);
    box->upper = read_bound(f, f->spec.upper, &above);
    return box->lower.values && box->upper.values;
}

static bool is_finite(const Matrix *bound) {
    for (Index i = 0; bound && i < bound->count; i++)
        if (isinf(bound->values[i]))
            return false;
    return bound != NULL;
}

static Traits traits_of(const FunctionSpec *spec) {
    bool bounded = is_finite(spec->lower) && is_finite(spec->upper);
    return (Traits){.domain = bounded ? DOMAIN_EVERYWHERE : DOMAIN_CONE,
                    .entrywise = true,
                    .orthant = spec->kind == &SET_NONNEGATIVE,
                    .scaled_prox = true};
}

static double value(const Function *f, const double *x) {
    const Box *box = f->state;
    double square = 0;
    for (Index i = 0; i < f->size; i++) {
        double miss = x[i] - clamp(x[i], at(box->lower, i), at(box->upper, i));
        square += miss * miss;
    }
    return sqrt(square);
}

static void prox(const Function *f, const double *v, Step step, double *out) {
    const Box *box = f->state;
    (void)step;
    for (Index i = 0; i < f->size; i++)
        out[i] = clamp(v[i], at(box->lower, i), at(box->upper, i));
}

static double conjugate(const Function *f, const double *y) {
    const Box *box = f->state;
    double sum = 0;
    for (Index i = 0; i < f->size; i++) {
        double bound = at(y[i] > 0 ? box->upper : box->lower, i);
        sum += isinf(bound) ? 0 : y[i] * bound;
    }
    return sum;
}

static double bound_norm(const Function *f, Bound bound, const double *offset) {
    double square = 0;
    for (Index i = 0; i < f->size; i++)
        if (!isinf(at(bound, i)))
            square += pow(at(bound, i) + (offset ? offset[i] : 0), 2);
    return sqrt(square);
}

/* The smaller of the two sides' data, so that a far bound does not excuse missing a near one. */
static double data_scale(const Function *f, const double *offset) {
    const Box *box = f->state;
    double lower = bound_norm(f, box->lower, offset), upper = bound_norm(f, box->upper, offset);
    return lower > 0 && upper > 0 ? fmin(lower, upper) : fmax(lower, upper);
}

/* A multiplier may not push towards a side that is open. */
static double cone_excess(const Function *f, const double *y) {
    const Box *box = f->state;
    double excess = -INFINITY;
    for (Index i = 0; i < f->size; i++) {
        if (isinf(at(box->upper, i)))
            excess = greater(excess, y[i]);
        if (isinf(at(box->lower, i)))
            excess = greater(excess, -y[i]);
    }
    return excess;
}

static void cone_overshoot(const Function *f, const double *y, double margin, double *out) {
    const Box *box = f->state;
    for (Index i = 0; i < f->size; i++) {
        bool open_above = isinf(at(box->upper, i)), open_below = isinf(at(box->lower, i));
        double depth = open_above && open_below ? 0 : margin;
        out[i] = y[i] - clamp(y[i], open_below ? depth : -INFINITY, open_above ? -depth : INFINITY);
    }
}

static void add_side(ConicForm *form, Index i, double sign, double bound, Multiplier multiplier) {
    if (isinf(bound))
        return;
    conic_add(form, i, sign);
    conic_row(form, -sign * bound, multiplier);
}

static void conic(const Function *f, ConicForm *form) {
    const Box *box = f->state;
    for (Index i = 0; i < f->size; i++) {
        double lower = at(box->lower, i), upper = at(box->upper, i);
        add_side(form, i, 1, lower, lower == upper ? ROW_ZERO : ROW_NONNEGATIVE);
        if (lower != upper)
            add_side(form, i, -1, upper, ROW_NONNEGATIVE);
    }
}

#define BOX_HOOKS                                                                                  \
    .role = ROLE_SET, .order = ORDER_OF_ALL, .traits_of = traits_of, .prepare = prepare,           \
    .value = value, .prox = prox, .conjugate = conjugate, .data_scale = data_scale,                \
    .excess = cone_excess, .overshoot = cone_overshoot, .conic = conic

const FunctionKind SET_BOX = {.name = "box", BOX_HOOKS};
const FunctionKind SET_NONNEGATIVE = {.name = "nonnegative", BOX_HOOKS};
