/* The spectral norm of a matrix that is zero outside the sampled entries, from above. */
#include "linalg/sampling.h"

#include "base/parallel.h"
#include "linalg/lanczos.h"
#include "linalg/sparse.h"
#include "linalg/vector.h"

#include <math.h>

enum { MAX_GRAM_ORDER = 3000, MAX_LANCZOS_STEPS = 5000 };
enum { PARTS = 2 }; /* of the columns, each with a thread and a sum of its own */
/* Of what a norm exceeds `enough` by, the share that a bound may add to it. */
static const double EXCESS_SHARE = 0.2;

bool sampling_fits_gram(Shape shape) {
    return shape_short_side(shape) <= MAX_GRAM_ORDER;
}

typedef struct {
    const Sampling *sampling;
    const double *values, *in;
    double *sums;
} SampledGramPass;

/* Each column is used twice while it is in the cache. */
static void gram_piece(const void *context, Index begin, Index end, Sums *sums) {
    const SampledGramPass w = *(const SampledGramPass *)context;
    const Sampling *s = w.sampling;
    double *out = w.sums + begin * s->shape.rows;
    (void)sums;
    for (Index j = s->shape.cols * begin / PARTS; j < s->shape.cols * end / PARTS; j++) {
        double product = 0;
#pragma omp simd reduction(+ : product)
        for (Index k = s->starts[j]; k < s->starts[j + 1]; k++)
            product += w.values[k] * w.in[s->rows[k]];
        for (Index k = s->starts[j]; k < s->starts[j + 1]; k++)
            out[s->rows[k]] += w.values[k] * product;
    }
}

/* out = S S^T in */
static void apply_gram(void *context, const double *in, double *out) {
    SampledGramPass *sweep = context;
    sweep->in = in;
    Index rows = sweep->sampling->shape.rows;
    vector_fill(PARTS * rows, 0, sweep->sums);
    parallel_run(PARTS, 1, gram_piece, sweep);
    vector_combine(rows, 1, sweep->sums, 1, sweep->sums + rows, out);
}

static void apply_complex_gram(void *context, const double *in, double *out) {
    const SampledGramPass *sweep = context;
    const Sampling *s = sweep->sampling;
    Sparse sparse = {s->shape, s->starts, s->rows, sweep->values};
    vector_fill(2 * s->shape.cols, 0, sweep->sums);
    sparse_add_left_product(&sparse, TRANSPOSED, 1, in, sweep->sums);
    vector_fill(2 * s->shape.rows, 0, out);
    sparse_add_left_product(&sparse, PLAIN, 1, sweep->sums, out);
}

static bool bracket_square(Sampling *s, const double *values, LanczosGoal goal, Random *random,
                           Bracket *bracket) {
    bool is_complex = s->shape.is_complex;
    Index sums = is_complex ? 2 * s->shape.cols : PARTS * s->shape.rows;
    SampledGramPass sweep = {s, values, NULL, workspace_reserve(s->workspace, &s->by_row, sums)};
    SymmetricAction gram = {shape_column(s->shape), is_complex ? apply_complex_gram : apply_gram,
                            &sweep};
    return sweep.sums && lanczos_bracket(&gram, goal, random, s->workspace->arena, bracket);
}

/* Near an optimum many singular values crowd at the top, and the hint alone often puts the level of
 * the Cholesky test too low. The eigenvalues then cost ten times as much. So a few Lanczos steps,
 * at most as dear as that test, look for a higher level first. */
static double bound_by_gram(Sampling *s, const double *values, SpectralHint hint, LanczosGoal goal,
                            Random *random) {
    enum { SEARCH_STEPS = 200, CHOLESKY_SPEED = 100 };
    Index n = shape_short_side(s->shape);
    Shape square = shape_square(s->shape, n);
    Bracket found = {0};
    goal.max_steps = index_min(SEARCH_STEPS, n * n * n / (CHOLESKY_SPEED * (s->count + n)));
    bool searches = (hint.width > 0 || hint.level > 0) && goal.max_steps > 0;
    if (searches && !bracket_square(s, values, goal, random, &found))
        return NAN;
    hint.level =
        fmax(hint.level, found.lower + EXCESS_SHARE / 2 * fmax(found.lower - goal.enough, 0));
    double *gram = workspace_reserve(s->workspace, &s->workspace->copy, shape_doubles(square));
    Sparse sparse = {s->shape, s->starts, s->rows, values};
    if (!gram ||
        !sparse_gram(&sparse, n == s->shape.cols ? TRANSPOSED : PLAIN, s->workspace->arena, gram))
        return NAN;
    return spectral_bound_of_gram(s->workspace, square, gram, hint);
}

double sampling_spectral_bound(Sampling *s, const double *values, SpectralHint hint, double enough,
                               double risk, Random *random) {
    LanczosGoal goal = {.max_steps = MAX_LANCZOS_STEPS,
                        .risk = risk,
                        .width = 2 * hint.slack,
                        .excess_share = EXCESS_SHARE,
                        .enough = enough * enough};
    Bracket bracket;
    if (sampling_fits_gram(s->shape))
        return bound_by_gram(s, values, hint, goal, random);
    return bracket_square(s, values, goal, random, &bracket) ? sqrt(bracket.upper) : NAN;
}
