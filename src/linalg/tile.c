#include "linalg/tile.h"

#include "base/machine.h"
#include "base/parallel.h"
#include "base/vectorised.h"

#include <cblas.h>
#include <math.h>

static enum CBLAS_TRANSPOSE flag(Orientation orientation) {
    return orientation == TRANSPOSED ? CblasTrans : CblasNoTrans;
}

static int leading(Tile tile) {
    return (int)index_max(tile.stride, 1);
}

void tile_product(double alpha, Tile a, Orientation of_a, Tile b, Orientation of_b, double beta,
                  Tile c) {
    int inner = (int)(of_a == PLAIN ? a.cols : a.rows);
    if (c.precision == SINGLE)
        cblas_sgemm(CblasColMajor, flag(of_a), flag(of_b), (int)c.rows, (int)c.cols, inner,
                    (float)alpha, a.at, leading(a), b.at, leading(b), (float)beta, c.at,
                    leading(c));
    else
        cblas_dgemm(CblasColMajor, flag(of_a), flag(of_b), (int)c.rows, (int)c.cols, inner, alpha,
                    a.at, leading(a), b.at, leading(b), beta, c.at, leading(c));
}

VECTORISED static void add_singles(Index count, const float *terms, double *sums) {
    for (Index i = 0; i < count; i++)
        sums[i] += terms[i];
}

void tile_add_product(Tile a, Tile b, void *spare, double *sums) {
    bool direct = a.precision == DOUBLE;
    Tile product = tile_of(direct ? sums : spare, a.precision, a.cols, b.cols);
    tile_product(1, a, TRANSPOSED, b, PLAIN, direct, product);
    if (!direct)
        add_singles(tile_size(product), spare, sums);
}

void tile_add_gram(Tile a, void *spare, double *sums) {
    int n = (int)a.cols;
    if (n == 0)
        return;
    if (a.precision == DOUBLE) {
        cblas_dsyrk(CblasColMajor, CblasUpper, CblasTrans, n, (int)a.rows, 1, a.at, leading(a), 1,
                    sums, n);
        return;
    }
    cblas_ssyrk(CblasColMajor, CblasUpper, CblasTrans, n, (int)a.rows, 1, a.at, leading(a), 0,
                spare, n);
    for (Index j = 0; j < n; j++)
        add_singles(j + 1, (const float *)spare + j * n, sums + j * n);
}

#define CONVERSION(name, From, To)                                                                 \
    VECTORISED static void name(double scale, Tile from, Tile to) {                                \
        for (Index j = 0; j < to.cols; j++)                                                        \
            for (Index i = 0; i < to.rows; i++)                                                    \
                ((To *)to.at)[i + j * to.stride] =                                                 \
                    (To)(scale * ((const From *)from.at)[i + j * from.stride]);                    \
    }

CONVERSION(single_to_single, float, float)
CONVERSION(single_to_double, float, double)
CONVERSION(double_to_single, double, float)
CONVERSION(double_to_double, double, double)

void tile_convert(double scale, Tile from, Tile to) {
    if (from.precision == SINGLE)
        (to.precision == SINGLE ? single_to_single : single_to_double)(scale, from, to);
    else
        (to.precision == SINGLE ? double_to_single : double_to_double)(scale, from, to);
}

void tile_transpose(double scale, Tile from, Tile to) {
    double *out = to.at;
    for (Index j = 0; j < to.cols; j++)
        for (Index i = 0, at = j; i < to.rows; i++, at += from.stride)
            out[i + j * to.stride] =
                scale * (from.precision == SINGLE ? ((const float *)from.at)[at]
                                                  : ((const double *)from.at)[at]);
}

/* Each lane takes one more of OpenBLAS's large buffers, and it waits for ever for one that a ulimit
 * refuses. */
int tile_lanes(void) {
    return isinf(machine_ulimit()) ? parallel_threads() : 1;
}

void tile_run_lanes(int lanes, void (*work)(void *context, int lane), void *context) {
    int threads = openblas_get_num_threads();
    if (lanes > 1)
        openblas_set_num_threads(1);
    parallel_each(lanes, work, context);
    openblas_set_num_threads(threads);
}
