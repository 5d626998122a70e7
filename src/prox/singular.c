#include "prox/singular.h"

#include "linalg/decompose.h"
#include "linalg/shrink.h"
#include "linalg/spectral_bound.h"
#include "linalg/vector.h"

#include <math.h>

typedef struct {
    Shrinker shrinker;
    double *sigma, *spare;
} Singular;

static Shrinker *shrinker_of(const Function *f) {
    return &((Singular *)f->state)->shrinker;
}

bool singular_prepare(Function *f) {
    FunctionContext *context = f->context;
    Arena *arena = context->workspace.arena;
    Singular *singular = f->state = ARENA_NEW(arena, Singular, 1);
    if (!singular)
        return false;
    singular->shrinker =
        shrinker_create(f->shape, &context->workspace, context->accuracy, context->seed);
    singular->shrinker.path = context->plain ? SHRINK_FULL : SHRINK_CHEAPEST;
    singular->sigma = arena_doubles(arena, shape_short_side(f->shape));
    singular->spare = f->spec.kind == &FN_SPECTRAL ? arena_doubles(arena, f->size) : NULL;
    return !arena->exhausted;
}

void singular_take_hint(const Function *f, const Function *from) {
    const Shrinker *other = shrinker_of(from);
    Shrinker *own = shrinker_of(f);
    bool taken = subspace_assign(&own->subspace, other->subspace.width, other->subspace.v.values);
    own->rank = taken ? other->rank : 0;
}

double *singular_spare(const Function *f) {
    return ((Singular *)f->state)->spare;
}

static void record(const Function *f, bool succeeded, double *out) {
    if (!succeeded) {
        vector_fill(f->size, NAN, out);
        shrinker_of(f)->rank = shrinker_of(f)->subspace.width = 0;
    }
    f->context->svds++;
    f->context->rank = shrinker_of(f)->rank;
}

void singular_shrink(const Function *f, const double *v, double threshold, double *out) {
    shrinker_of(f)->thorough = f->context->thorough;
    record(f, shrink(shrinker_of(f), v, threshold, out), out);
}

void singular_shrink_to_mass(const Function *f, const double *v, double mass, double *out) {
    record(f, shrink_to_mass(shrinker_of(f), v, mass, out), out);
}

double singular_last_mass(const Function *f) {
    return shrinker_of(f)->mass;
}

double singular_last_cut(const Function *f) {
    return shrinker_of(f)->cut;
}

static const double *all_values(const Function *f, const double *x) {
    double *sigma = ((Singular *)f->state)->sigma;
    if (!lapack_svd(&f->context->workspace, f->shape, x, NULL, sigma, NULL))
        sigma[0] = NAN;
    return sigma;
}

static bool refactor(const Function *f, const double *x, Factors *factors) {
    return !f->context->plain && shrinker_refactor(shrinker_of(f), x, factors);
}

double singular_sum(const Function *f, const double *x) {
    Factors factors;
    if (refactor(f, x, &factors))
        return vector_abs_sum(factors.rank, factors.sigma);
    return vector_abs_sum(shape_short_side(f->shape), all_values(f, x));
}

double singular_max(const Function *f, const double *x) {
    if (f->context->plain)
        return all_values(f, x)[0];
    return spectral_bound(&f->context->workspace, f->shape, x, (SpectralHint){0});
}

double singular_max_bound(const Function *f, const double *y) {
    if (f->context->plain)
        return all_values(f, y)[0];
    const Subspace *last = &shrinker_of(f)->subspace;
    SpectralHint hint = {last->width, last->v.values, f->context->accuracy};
    return spectral_bound(&f->context->workspace, f->shape, y, hint);
}

double singular_max_estimate(const Function *f, const double *y) {
    Matrix matrix = matrix_view(f->shape, (double *)y);
    Action action = action_of_tall(&matrix);
    return subspace_estimate_norm(&shrinker_of(f)->subspace, &action);
}

void singular_trim(const Function *f, Trim trim, double *y) {
    shrinker_trim(shrinker_of(f), trim, y);
}

bool singular_factors(const Function *f, const double *x, Arena *arena, Factors *factors) {
    Matrix matrix = matrix_view(f->shape, (double *)x);
    Factors found;
    if (!(refactor(f, x, &found) ? factors_copy(&found, arena, factors)
                                 : decompose_svd(&matrix, arena, factors)))
        return false;
    while (factors->rank > 0 && !(factors->sigma[factors->rank - 1] > 1e-13 * factors->sigma[0]))
        factors->rank--;
    return true;
}
