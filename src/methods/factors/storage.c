/* A step of the factored iterate: one subspace iteration on low rank plus sparse. */
#include "methods/factors/storage.h"

#include "linalg/decompose.h"
#include "linalg/vector.h"

/* A cap and its spare vectors fill whole lanes. */
enum { SPARE = 2, FIRST_CAP = 2 * SAMPLING_LANES - SPARE, LEAST_GROWTH = 4 };

static const double NEGLIGIBLE = 1e-9; /* of a start's singular values, beside the first */

static const OperatorArgs *seen_by(const State *state) {
    return expr_selected(state->plan.blocks[0].atom->term->of);
}

static bool create(const State *state, Iterate *iterate) {
    *iterate = (Iterate){.low_rank.factors.shape = state->plan.form->model->variables[0].shape,
                         .z = arena_doubles(state->arena, state->plan.dual_size)};
    return iterate->z != NULL;
}

static bool load(State *state, const Value *value) {
    Factors factors = value->factors;
    if (!factors.sigma && !value->dense.values)
        return true;
    if (!factors.sigma && !decompose_svd(&value->dense, state->arena, &factors))
        return false;
    while (factors.rank > 0 && !(factors.sigma[factors.rank - 1] > NEGLIGIBLE * factors.sigma[0]))
        factors.rank--;
    factors_sample(&factors, seen_by(state)->count, seen_by(state)->positions, state->at.z);
    return low_rank_assign(&state->at.low_rank, &factors, state->arena);
}

static void view(State *state) {
    state->point.variables[0].factors = state->at.low_rank.factors;
}

static double own_value(const State *state) {
    const Factors *f = &state->at.low_rank.factors;
    return state->plan.unknowns[0].p->spec.weight * vector_abs_sum(f->rank, f->sigma);
}

bool factored_create(State *state, Factored *f) {
    state->own = f;
    const Factors *x = &state->at.low_rank.factors;
    const OperatorArgs *seen = seen_by(state);
    Workspace *workspace = &state->context->workspace;
    *f = (Factored){
        .state = state,
        .cap = index_max(x->rank, FIRST_CAP),
        .subspace = {.workspace = workspace, .shape = x->shape, .random = {state->context->seed}}};
    return sampling_create(x->shape, seen->count, seen->positions, workspace, &f->sampling) &&
           subspace_assign(&f->subspace, x->rank, x->v);
}

double factored_sampled_share(const Factored *f) {
    return (double)f->state->plan.dual_size / (double)f->state->plan.primal_size;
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
    vector_scale(length * width * shape_parts(action->shape), a->gain, out, out);
    return factors_add_product(workspace, a->x, of_a, width, 1 + a->momentum, in, out) &&
           factors_add_product(workspace, a->before, of_a, width, -a->momentum, in, out);
}

double factored_data_norm(Factored *f) {
    const Factors zero = {.shape = f->sampling.shape};
    Argument data = {&f->sampling, f->state->plan.blocks[0].offset, 1, 0, &zero, &zero};
    return subspace_estimate_norm(&f->subspace, &(Action){multiply, zero.shape, &data});
}

void factored_raise_cap(Factored *f) {
    f->cap += SAMPLING_LANES * (1 + f->cap / (4 * (Index)SAMPLING_LANES));
    f->raised = true;
}

static bool narrow(State *state) {
    Factored *f = state->own;
    Index rank = f->state->at.low_rank.factors.rank;
    if (f->raised || rank == 0 || f->state->context->rank <= rank)
        return false;
    f->cap = rank;
    return true;
}

static Index width_after(const Factored *f, Index rank) {
    Index wanted = index_min(rank + LEAST_GROWTH + rank / 4, f->cap) + SPARE;
    Index lanes = (wanted + SAMPLING_LANES - 1) / SAMPLING_LANES;
    return index_min(lanes * SAMPLING_LANES, shape_short_side(f->sampling.shape));
}

static bool shrink_into(Factored *f, const Argument *argument, double step, Iterate *next) {
    double threshold = step * f->state->plan.unknowns[0].p->spec.weight;
    Index width = width_after(f, argument->x->rank);
    if (!subspace_resize(&f->subspace, width) ||
        !subspace_step(&f->subspace, &(Action){multiply, f->sampling.shape, argument}))
        return false;
    Factors found = subspace_factors(&f->subspace, 0);
    f->cut = 0;
    for (Index k = 0; k < width && found.sigma[k] > threshold; k++) {
        if (k < f->cap)
            found.sigma[found.rank++] -= threshold;
        else
            f->cut = hypot(f->cut, (found.sigma[k] - threshold) / step);
    }
    f->state->context->svds++;
    f->state->context->rank = found.rank;
    return low_rank_assign(&next->low_rank, &found, f->state->arena) &&
           sampling_read(&f->sampling, &found, next->z);
}

static Stride descend(State *state, const Iterate *previous, double momentum, double step,
                      Iterate *next) {
    Factored *f = state->own;
    const Factors *x = &state->at.low_rank.factors, *before = &previous->low_rank.factors;
    Argument argument = {&f->sampling, state->w, -step, momentum, x, before};
    if (!shrink_into(f, &argument, step, next))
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

const Storage FACTORED_STORAGE = {create, load, view, own_value, descend, narrow};
