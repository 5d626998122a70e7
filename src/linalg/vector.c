#include "linalg/vector.h"

#include "base/parallel.h"
#include "base/vectorised.h"

#include <math.h>

typedef struct {
    double alpha, beta;
    const double *a, *b;
    double *out;
} Operands;

static double run(Index n, Piece *piece, Operands operands) {
    return parallel_run(n, STREAMING_GRAIN, piece, &operands).at[0];
}

VECTORISED static void dot_piece(const void *context, Index begin, Index end, Sums *sums) {
    const Operands v = *(const Operands *)context;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (Index i = begin; i < end; i++)
        sum += v.a[i] * v.b[i];
    sums->at[0] = sum;
}

double vector_dot(Index n, const double *a, const double *b) {
    return run(n, dot_piece, (Operands){.a = a, .b = b});
}

VECTORISED static void abs_dot_piece(const void *context, Index begin, Index end, Sums *sums) {
    const Operands v = *(const Operands *)context;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (Index i = begin; i < end; i++)
        sum += fabs(v.a[i] * v.b[i]);
    sums->at[0] = sum;
}

double vector_abs_dot(Index n, const double *a, const double *b) {
    return run(n, abs_dot_piece, (Operands){.a = a, .b = b});
}

double vector_norm(Index n, const double *a) {
    return sqrt(vector_dot(n, a, a));
}

VECTORISED static void distance_piece(const void *context, Index begin, Index end, Sums *sums) {
    const Operands v = *(const Operands *)context;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (Index i = begin; i < end; i++)
        sum += (v.a[i] - v.b[i]) * (v.a[i] - v.b[i]);
    sums->at[0] = sum;
}

double vector_distance(Index n, const double *a, const double *b) {
    return sqrt(run(n, distance_piece, (Operands){.a = a, .b = b}));
}

VECTORISED static void abs_sum_piece(const void *context, Index begin, Index end, Sums *sums) {
    const Operands v = *(const Operands *)context;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (Index i = begin; i < end; i++)
        sum += fabs(v.a[i]);
    sums->at[0] = sum;
}

double vector_abs_sum(Index n, const double *a) {
    return run(n, abs_sum_piece, (Operands){.a = a});
}

/* A maximum drops NaN, which a proof must not: the sum of 0 x entry carries it through. */
VECTORISED static double abs_max(Index n, const double *a) {
    double largest = 0, poison = 0;
#pragma omp simd reduction(max : largest) reduction(+ : poison)
    for (Index i = 0; i < n; i++) {
        largest = greater(fabs(a[i]), largest);
        poison += 0 * a[i];
    }
    return largest + poison;
}

double vector_abs_max(Index n, const double *a) {
    return abs_max(n, a);
}

VECTORISED static void combine_piece(const void *context, Index begin, Index end, Sums *sums) {
    const Operands v = *(const Operands *)context;
    (void)sums;
#pragma omp simd
    for (Index i = begin; i < end; i++)
        v.out[i] = v.alpha * v.a[i] + v.beta * v.b[i];
}

void vector_combine(Index n, double alpha, const double *a, double beta, const double *b,
                    double *out) {
    run(n, combine_piece, (Operands){alpha, beta, a, b, out});
}

void vector_scale(Index n, double alpha, const double *a, double *out) {
    vector_combine(n, alpha, a, 0, a, out);
}

void vector_copy(Index n, const double *a, double *out) {
    if (a != out)
        vector_scale(n, 1, a, out);
}

VECTORISED static void fill_piece(const void *context, Index begin, Index end, Sums *sums) {
    const Operands v = *(const Operands *)context;
    (void)sums;
    for (Index i = begin; i < end; i++)
        v.out[i] = v.alpha;
}

void vector_fill(Index n, double value, double *out) {
    run(n, fill_piece, (Operands){.alpha = value, .out = out});
}
