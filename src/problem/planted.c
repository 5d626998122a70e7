#include "problem/planted.h"

#include "linalg/blas.h"
#include "linalg/decompose.h"
#include "linalg/scalar.h"
#include "linalg/vector.h"

#include <math.h>

void planted_add_within(double radius, Random *random, Matrix *matrix, Index k) {
    if (!matrix->shape.is_complex) {
        matrix->values[k] += random_within(random, radius);
        return;
    }
    double modulus = radius * sqrt(random_uniform(random)), phase = random_within(random, M_PI);
    scalar_put(2, scalar_at(2, matrix->values, k) + modulus * cexp(I * phase), matrix->values, k);
}

bool planted_gaussian(Shape shape, Random *random, Arena *arena, Matrix *matrix) {
    if (!matrix_create(shape, arena, matrix))
        return false;
    random_normals(random, matrix_doubles(matrix), matrix->values);
    if (shape.is_complex)
        vector_scale(matrix_doubles(matrix), M_SQRT1_2, matrix->values, matrix->values);
    return true;
}

/* Takes each of `size` positions with the given chance, by jumping from one to the next. Returns
 * how many, or -1 if they exceed the room. */
static Index draw_positions(Index size, double chance, Random *random, Index room,
                            Index *positions) {
    double per_position = log1p(-chance);
    Index count = 0;
    for (Index next = 0;; next++) {
        double jump = floor(log1p(-random_uniform(random)) / per_position);
        if (jump >= (double)(size - next))
            return count;
        if (count == room)
            return -1;
        next += (Index)jump;
        positions[count++] = next;
    }
}

/* Draws a few too many, then thins them to the exact count by selection sampling. */
bool planted_pattern(Shape shape, Index count, Random *random, Arena *arena, Matrix *pattern) {
    Index size = shape_size(shape), spare = 10 + 4 * (Index)sqrt((double)count), drawn = -1;
    Index room = count + 2 * spare;
    if (!matrix_create_sparse(shape, room, arena, pattern))
        return false;
    double chance = fmin(1, (double)(count + spare) / (double)size);
    while (drawn < count)
        drawn = draw_positions(size, chance, random, room, pattern->positions);
    pattern->count = 0;
    for (Index k = 0; k < drawn; k++)
        if (random_below(random, drawn - k) < count - pattern->count)
            pattern->positions[pattern->count++] = pattern->positions[k];
    return true;
}

/* With P = A S B^T and Q B S = V sigma W^T, the product P Q^T is (A W) sigma V^T. Q B is as
 * Gaussian as Q, so it is drawn in its place. */
bool planted_low_rank(Shape shape, Index rank, Random *random, Arena *arena, Factors *factors) {
    Matrix p, q;
    Factors left, right;
    if (!planted_gaussian(shape_resized(shape, shape.rows, rank), random, arena, &p) ||
        !planted_gaussian(shape_resized(shape, shape.cols, rank), random, arena, &q) ||
        !decompose_svd(&p, arena, &left))
        return false;
    scale_columns(q.shape, q.values, left.sigma, q.values);
    if (!decompose_svd(&q, arena, &right))
        return false;
    blas_gemm(PLAIN, PLAIN, p.shape, rank, 1, left.u, right.v, 0, p.values);
    *factors = (Factors){shape, rank, p.values, right.sigma, right.u};
    return true;
}

/* Spectral lines, each in a band of its own. */
static void add_lines(Index order, Index samples, Random *random, Matrix *x) {
    for (Index line = 0; line < order; line++) {
        double decay = (3 + random_within(random, 1)) / (double)samples;
        double frequency = 2 * M_PI * ((double)line + random_within(random, 0.25)) / (double)order;
        double amplitude = 1 + random_within(random, 0.5), phase = random_within(random, M_PI);
        for (Index k = 0; k < x->count; k++) {
            Scalar sample = amplitude * cexp((I * frequency - decay) * (double)k + I * phase);
            scalar_put(2, scalar_at(2, x->values, k) + sample, x->values, k);
        }
    }
}

/* Damped oscillations, each in a band of its own and of order 2, and a plain decay if one order is
 * left over. */
static void add_modes(Index order, Index samples, Random *random, Matrix *x) {
    Index pairs = order / 2;
    for (Index mode = 0; mode < order - pairs; mode++) {
        double decay = (6 + random_within(random, 2)) / (double)samples;
        double amplitude = 1 + random_within(random, 0.5), frequency = 0, phase = 0;
        if (mode < pairs) {
            frequency =
                M_PI / 2 * ((double)mode + 0.6 + random_within(random, 0.3)) / (double)pairs;
            phase = random_within(random, M_PI);
        }
        for (Index k = 0; k < x->count; k++)
            x->values[k] +=
                amplitude * exp(-decay * (double)k) * cos(frequency * (double)k + phase);
    }
}

void planted_response(Index order, Index samples, Random *random, Matrix *x) {
    (x->shape.is_complex ? add_lines : add_modes)(order, samples, random, x);
}

double planted_noise(double deviation, Random *random, Matrix *data) {
    enum { BATCH = 256 };
    double draws[BATCH], squares = 0;
    deviation /= sqrt((double)shape_parts(data->shape));
    for (Index k = 0; deviation > 0 && k < matrix_doubles(data); k++) {
        if (k % BATCH == 0)
            random_normals(random, BATCH, draws);
        data->values[k] += deviation * draws[k % BATCH];
        squares += draws[k % BATCH] * draws[k % BATCH];
    }
    return deviation * sqrt(squares);
}
