#include "methods/hankel/state.h"

#include "linalg/vector.h"

bool hankel_state_create(HankelLayout layout, uint64_t seed, Arena *arena, HankelState *s) {
    Shape shape = hankel_shape(layout);
    Index size = hankel_sequence_doubles(layout);
    *s = (HankelState){layout,
                       hankel_create(layout, arena),
                       {.arena = arena},
                       {&s->workspace, shape, {seed}},
                       .l.factors.shape = shape,
                       .next.factors.shape = shape,
                       .mean_of_l = arena_doubles(arena, size),
                       .sequence = arena_doubles(arena, size)};
    return s->hankel && !arena->exhausted;
}

static bool multiply(const Action *action, Orientation of_s, Index width, const double *in,
                     double *out) {
    HankelState *s = (HankelState *)action->context;
    Action hankel = hankel_action(s->hankel);
    return hankel.multiply(&hankel, of_s, width, in, out) &&
           factors_add_product(&s->workspace, &s->l.factors, of_s, width, 1, in, out);
}

bool hankel_state_decompose(HankelState *s, const double *mean) {
    vector_combine(hankel_sequence_doubles(s->layout), 1, mean, -1, s->mean_of_l, s->sequence);
    hankel_assign(s->hankel, s->sequence);
    return subspace_step(&s->subspace, &(Action){multiply, s->subspace.shape, s});
}

bool hankel_state_shrink(HankelState *s, double threshold, double *mean_of_z) {
    Factors f = subspace_factors(&s->subspace, s->subspace.width);
    double *shrunk = workspace_reserve(&s->workspace, &s->shrunk, f.rank);
    if (!shrunk)
        return false;
    for (s->rank = 0; s->rank < f.rank && f.sigma[s->rank] > threshold; s->rank++)
        shrunk[s->rank] = f.sigma[s->rank] - threshold;
    hankel_average(s->hankel, s->rank, f.u, shrunk, f.v, mean_of_z);
    return true;
}

static bool reserve_next(HankelState *s, Index rank) {
    Factors *f = &s->next.factors;
    f->rank = rank;
    Index left = shape_doubles(factors_left(f)), right = shape_doubles(factors_right(f));
    if (!(f->u = workspace_reserve(&s->workspace, &s->next.storage, left + right + rank)))
        return false;
    f->v = f->u + left;
    f->sigma = f->v + right;
    return true;
}

/* A = L^T U - V diag(shrunk), and B = (I - U U^T) L V. */
bool hankel_state_subtract(HankelState *s, double scale) {
    Index width = s->subspace.width;
    Factors f = subspace_factors(&s->subspace, width), *next = &s->next.factors;
    Shape left = factors_left(&f), right = factors_right(&f), square = shape_square(left, width);
    double *along = workspace_reserve(&s->workspace, &s->small, shape_doubles(square));
    if (!along || !reserve_next(s, 2 * width))
        return false;
    double *b = next->u + shape_doubles(left), *a = next->v;
    vector_copy(shape_doubles(left), f.u, next->u);
    vector_copy(shape_doubles(right), f.v, a + shape_doubles(right));
    vector_fill(2 * width, scale, next->sigma);
    vector_fill(shape_doubles(left), 0, b);
    for (Index k = 0; k < width; k++)
        vector_scale(shape_column(right), k < s->rank ? -s->shrunk.values[k] : 0,
                     f.v + k * shape_column(right), a + k * shape_column(right));
    if (!factors_add_product(&s->workspace, &s->l.factors, TRANSPOSED, width, 1, f.u, a) ||
        !factors_add_product(&s->workspace, &s->l.factors, PLAIN, width, 1, f.v, b))
        return false;
    blas_gemm(TRANSPOSED, PLAIN, square, left.rows, 1, f.u, b, 0, along);
    blas_gemm(PLAIN, PLAIN, left, width, -1, f.u, along, 1, b);
    return true;
}

void hankel_state_commit(HankelState *s) {
    LowRank old = s->l;
    s->l = s->next;
    s->next = old;
    const Factors *l = &s->l.factors;
    hankel_average(s->hankel, l->rank, l->u, l->sigma, l->v, s->mean_of_l);
}
