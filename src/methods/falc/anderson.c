#include "methods/falc/anderson.h"

#include "base/parallel.h"
#include "base/vectorised.h"
#include "linalg/blas.h"
#include "linalg/lapack.h"
#include "linalg/vector.h"

#include <math.h>

enum { CHUNK = 512, GRAIN = STREAMING_GRAIN / 4 };
/* Entries. A longer history saves steps, but a large state is slow to mix, so it seldom is. */
enum { SMALL = 30000, LARGE = 1000000 };
static const double RIDGE = 1e-10;   /* more keeps the weights small, and the mix from cancelling */
static const double MOST_GROWTH = 2; /* of the residual over its least, or the mix is taken back */
/* A long leap follows a slow direction, but on a piecewise linear problem it may land where the
 * residual is flat, and cannot show the harm. So the weights' sizes may sum to more than
 * FREE_WEIGHT only while the leap stays short beside s, which is of about unit length. */
static const double FREE_WEIGHT = 100, MOST_WEIGHT = 1e8, LONGEST_LEAP = 1;
/* Zhang, O'Donoghue and Boyd: mix k is allowed if ||f|| <= ALLOWANCE ||f_0|| / k^DECAY. With
 * bounded weights the mixes then move s by a finite sum, and the plain iteration's convergence
 * holds. */
static const double ALLOWANCE = 1e6, DECAY = 1.000001;

int anderson_memory(Index entries) {
    return entries <= SMALL ? ANDERSON_MAX_MEMORY : entries <= LARGE ? 10 : 4;
}

bool anderson_create(Segment *segments, Index segment_count, Arena *arena, Anderson *a) {
    Index entries = 0;
    for (Index k = 0; k < segment_count; k++)
        entries += segments[k].size;
    *a = (Anderson){.segments = segments,
                    .segment_count = segment_count,
                    .slots = anderson_memory(entries) + 1,
                    .period = entries <= LARGE ? 1 : 3};
    for (int slot = 0; slot < a->slots; slot++) {
        a->residuals[slot] = ARENA_NEW(arena, float, entries);
        a->advances[slot] = ARENA_NEW(arena, float, entries);
    }
    anderson_restart(a);
    return !arena->exhausted;
}

void anderson_restart(Anderson *a) {
    a->count = 0;
    a->mixed = false;
    a->least = INFINITY;
}

static int slot_at(const Anderson *a, int age) {
    return (a->newest + a->slots - age) % a->slots;
}

typedef struct {
    const Anderson *anderson;
    Segment segment;
    Index start;         /* of the segment in the history */
    const double *gamma; /* mix_piece */
    int terms;
} HistoryPass;

/* s = G(s), and the newest slot takes f. Sums f's products with the residuals, by age. */
VECTORISED static void record_piece(const void *context, Index begin, Index end, Sums *sums) {
    const HistoryPass p = *(const HistoryPass *)context;
    const Anderson *a = p.anderson;
    const Segment g = p.segment;
    float *residual = a->residuals[a->newest] + p.start,
          *advance = a->advances[a->newest] + p.start;
    float kept = a->mixed ? 1 : 0;
    double weighted[CHUNK];
    for (Index first = begin; first < end; first += CHUNK) {
        Index last = index_min(first + CHUNK, end);
#pragma omp simd
        for (Index i = first; i < last; i++) {
            double image = g.a[i] + g.factor * g.b[i];
            float f = (float)(g.scale * (image - g.s[i]));
            g.s[i] = image;
            residual[i] = f;
            advance[i] = kept * advance[i] + f;
            weighted[i - first] = f;
        }
        for (Index i = first; g.weights && i < last; i++)
            weighted[i - first] *= g.weights[i];
        for (int age = 0; g.sign != 0 && age < a->count; age++) {
            const float *other = a->residuals[slot_at(a, age)] + p.start;
            double product = 0;
#pragma omp simd reduction(+ : product) simdlen(16)
            for (Index i = first; i < last; i++)
                product += weighted[i - first] * other[i];
            sums->at[age] += g.sign * product;
        }
    }
}

/* s -= sum gamma_age advance_age; the next slot keeps that offset. */
VECTORISED static void mix_piece(const void *context, Index begin, Index end, Sums *sums) {
    const HistoryPass p = *(const HistoryPass *)context;
    const Anderson *a = p.anderson;
    float *kept = a->advances[slot_at(a, -1)] + p.start;
    double offset[CHUNK], unit = 1 / p.segment.scale;
    (void)sums;
    for (Index first = begin; first < end; first += CHUNK) {
        Index length = index_min(CHUNK, end - first);
        for (Index i = 0; i < length; i++)
            offset[i] = 0;
        for (int age = 0; age < p.terms; age++) {
            const float *advance = a->advances[slot_at(a, age)] + p.start + first;
            double gamma = p.gamma[age];
#pragma omp simd
            for (Index i = 0; i < length; i++)
                offset[i] -= gamma * advance[i];
        }
#pragma omp simd
        for (Index i = 0; i < length; i++) {
            kept[first + i] = (float)offset[i];
            p.segment.s[first + i] += unit * offset[i];
        }
    }
}

static Sums over_segments(const Anderson *a, Piece *piece, const double *gamma, int terms) {
    Sums total = {0};
    for (Index k = 0, start = 0; k < a->segment_count; start += a->segments[k++].size) {
        HistoryPass pass = {a, a->segments[k], start, gamma, terms};
        Sums sums = parallel_run(pass.segment.size, GRAIN, piece, &pass);
        for (int age = 0; age < a->count; age++)
            total.at[age] += sums.at[age];
    }
    return total;
}

static double product_at(const Anderson *a, int age, int other_age) {
    return a->gram[slot_at(a, age)][slot_at(a, other_age)];
}

/* gamma = argmin ||f - sum gamma_age (f_age - f_(age+1))||, with a ridge above the rounding. */
static bool fit(const Anderson *a, int n, double *gamma) {
    double normal[ANDERSON_MAX_MEMORY * ANDERSON_MAX_MEMORY];
    for (int j = 0; j < n; j++) {
        for (int i = 0; i <= j; i++)
            normal[i + j * n] = product_at(a, i, j) - product_at(a, i + 1, j) -
                                product_at(a, i, j + 1) + product_at(a, i + 1, j + 1);
        normal[j + j * n] += RIDGE * product_at(a, j + 1, j + 1);
        gamma[j] = product_at(a, 0, j) - product_at(a, 0, j + 1);
    }
    if (!lapack_cholesky(n, normal))
        return false;
    cholesky_solve(n, normal, gamma);
    double weight = vector_abs_sum(n, gamma), leap = weight * sqrt(product_at(a, 0, 0));
    return weight <= FREE_WEIGHT || (weight <= MOST_WEIGHT && leap <= LONGEST_LEAP);
}

static bool may_mix(Anderson *a, double norm) {
    if (a->steps++ == 0)
        a->first = norm;
    return a->steps % a->period == 0 && a->count > 1 &&
           norm * pow((double)a->mixes + 1, DECAY) <= ALLOWANCE * a->first;
}

double anderson_advance(Anderson *a) {
    a->newest = slot_at(a, -1);
    a->count += a->count < a->slots;
    Sums products = over_segments(a, record_piece, NULL, 0);
    for (int age = 0; age < a->count; age++)
        a->gram[a->newest][slot_at(a, age)] = a->gram[slot_at(a, age)][a->newest] =
            products.at[age];
    double norm = products.at[0] < 0 ? 0 : sqrt(products.at[0]);

    if (a->mixed && norm > MOST_GROWTH * a->least) {
        over_segments(a, mix_piece, (const double[]){1}, 1); /* back to the image before */
        anderson_restart(a);
        return norm;
    }
    a->least = fmin(a->least, norm);
    double gamma[ANDERSON_MAX_MEMORY];
    a->mixed = may_mix(a, norm) && fit(a, a->count - 1, gamma);
    a->mixes += a->mixed;
    if (a->mixed)
        over_segments(a, mix_piece, gamma, a->count - 1);
    return norm;
}
