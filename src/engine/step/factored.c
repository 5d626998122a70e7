#include "engine/step/factored.h"
#include "base/knob.h"

#include "linalg/vector.h"

enum { SPARE = 6 }; /* vectors beyond the rank: the most by which it can grow in a step */

bool factored_create(State *state, Factored *f) {
    const Factors *x = &state->at.low_rank.factors;
    const OperatorArgs *seen = expr_selected(state->plan.blocks[0].expr);
    Workspace *workspace = &state->context->workspace;
    *f = (Factored){
        .state = state,
        .subspace = {.workspace = workspace, .shape = x->shape, .random = {state->context->seed}}};
    return sampling_create(x->shape, seen->count, seen->positions, workspace, &f->sampling) &&
           subspace_assign(&f->subspace, x->rank, x->v);
}

/* gain S + (1 + momentum) x - momentum before, where S holds `values` at the sampled entries. */
typedef struct {
    Sampling *sampling;
    const double *values;
    double gain, momentum;
    const Factors *x, *before;
} Argument;

static bool multiply(const Action *action, Orientation of_a, Index width, const double *in,
                     double *out) {
    const Argument *a = action->context;
    Workspace *workspace = a->sampling->workspace;
    if (!sampling_multiply(a->sampling, a->values, of_a, width, in, out))
        return false;
    Index length = of_a == PLAIN ? action->shape.rows : action->shape.cols;
    vector_scale(length * width, a->gain, out, out);
    return factors_add_product(workspace, a->x, of_a, width, 1 + a->momentum, in, out) &&
           factors_add_product(workspace, a->before, of_a, width, -a->momentum, in, out);
}

double factored_data_norm(Factored *f) {
    const Factors zero = {.shape = f->sampling.shape};
    Argument data = {&f->sampling, f->state->plan.blocks[0].offset, 1, 0, &zero, &zero};
    return subspace_estimate_norm(&f->subspace, &(Action){multiply, zero.shape, &data});
}

static bool shrink_into(Factored *f, const Argument *argument, double threshold, Iterate *next) {
    Shape shape = f->sampling.shape;
    Index rank = argument->x->rank;
    Index width = index_min(rank + (Index)KNOB(FSPARE, SPARE) + rank / (Index)KNOB(FDIV, 8), shape_short_side(shape));
    if (!subspace_resize(&f->subspace, width) ||
        !subspace_step(&f->subspace, &(Action){multiply, shape, argument}))
        return false;
    Factors found = subspace_factors(&f->subspace, 0);
    for (; found.rank < width && found.sigma[found.rank] > threshold; found.rank++)
        found.sigma[found.rank] -= threshold;
    f->state->context->svds++;
    f->state->context->rank = found.rank;
    return low_rank_assign(&next->low_rank, &found, f->state->arena) &&
           sampling_read(&f->sampling, &found, next->z);
}

Stride factored_descend(Factored *f, const Iterate *previous, double momentum, double step,
                        Iterate *next) {
    State *state = f->state;
    const Factors *x = &state->at.low_rank.factors, *before = &previous->low_rank.factors;
    Argument argument = {&f->sampling, state->w, -step, momentum, x, before};
    if (!shrink_into(f, &argument, step * layout_own_weight(state->plan.layout, 0), next))
        return (Stride){NAN, NAN};

    Workspace *workspace = f->sampling.workspace;
    double advance = factors_squared_distance(workspace, &next->low_rank.factors, x);
    if (momentum == 0)
        return (Stride){advance, advance};
    /* <next - x, x - before> follows from the sides of their triangle. */
    double last = factors_squared_distance(workspace, x, before);
    double both = factors_squared_distance(workspace, &next->low_rank.factors, before);
    double along = (both - advance - last) / 2;
    return (Stride){advance - 2 * momentum * along + momentum * momentum * last,
                    advance - momentum * along};
}
