#include "linalg/tall_qr.h"

#include "linalg/decompose.h"
#include "linalg/vector.h"

#include <lapacke.h>

/* A panel stays in cache while LAPACK sweeps it, BLOCK columns at a time. */
enum { PANEL_ROWS = 256, BLOCK = 8 };

/* Columns of unit length that leave a singular value below this are dependent. */
static const double DEPENDENT = 1e-11;

bool tall_qr_create(Index unknowns, Arena *arena, TallQr *qr) {
    Index cols = unknowns + 1;
    *qr = (TallQr){.unknowns = unknowns,
                   .r = arena_doubles(arena, cols * cols),
                   .panel = arena_doubles(arena, PANEL_ROWS * cols),
                   .reflectors = arena_doubles(arena, BLOCK * cols),
                   .work = arena_doubles(arena, BLOCK * cols)};
    return !arena->exhausted;
}

static void absorb_panel(TallQr *qr) {
    int cols = (int)qr->unknowns + 1, block = (int)index_min(BLOCK, cols);
    LAPACKE_dtpqrt_work(LAPACK_COL_MAJOR, (int)qr->waiting, cols, 0, block, qr->r, cols, qr->panel,
                        PANEL_ROWS, qr->reflectors, block, qr->work);
    qr->waiting = 0;
}

void tall_qr_add(TallQr *qr, const double *row, double value) {
    for (Index j = 0; j < qr->unknowns; j++)
        qr->panel[qr->waiting + j * PANEL_ROWS] = row[j];
    qr->panel[qr->waiting + qr->unknowns * PANEL_ROWS] = value;
    if (++qr->waiting == PANEL_ROWS)
        absorb_panel(qr);
}

bool tall_qr_solve(TallQr *qr, Arena *arena, double *x) {
    absorb_panel(qr);
    Index n = qr->unknowns, rows = n + 1;
    Matrix a = matrix_view((Shape){rows, n}, qr->r);
    const double *b = qr->r + n * rows;
    double *scales = arena_doubles(arena, n);
    if (!scales)
        return false;
    for (Index j = 0; j < n; j++) {
        double *column = a.values + j * rows, length = vector_norm(rows, column);
        scales[j] = length > 0 ? 1 / length : 0;
        vector_scale(rows, scales[j], column, column);
    }
    Factors svd;
    if (!decompose_svd(&a, arena, &svd))
        return false;
    vector_fill(n, 0, x);
    for (Index k = 0; k < n && svd.sigma[k] > DEPENDENT; k++)
        vector_combine(n, 1, x, vector_dot(rows, svd.u + k * rows, b) / svd.sigma[k], svd.v + k * n,
                       x);
    for (Index j = 0; j < n; j++)
        x[j] *= scales[j];
    return true;
}
