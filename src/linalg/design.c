#include "linalg/design.h"

#include "base/parallel.h"
#include "base/vectorised.h"

/* A tile of 4 dense columns by 3 vectors keeps its sums in registers. Unlike dgemm it copies
 * nothing, so it runs near full speed on a few vectors and on columns that lie apart. */
enum { TILE = 4, TILE_WIDTH = 3, LANES = 4, PIECE_WORK = 1 << 16 };

typedef double Lanes __attribute__((vector_size(LANES * sizeof(double)), aligned(8), may_alias));

double design_entries(const Design *a, Subset subset) {
    Index entries = 0;
    for (Index k = 0; k < subset.count; k++)
        entries += a->columns[subset_at(subset, k)].count;
    return (double)entries;
}

typedef struct {
    const Column *columns;
    double *squares;
} Squaring;

VECTORISED static void squares_piece(const void *context, Index begin, Index end, Sums *sums) {
    const Squaring *s = context;
    (void)sums;
    for (Index j = begin; j < end; j++) {
        Column column = s->columns[j];
        s->squares[j] = column_dot((Column){column.values, NULL, column.count}, column.values);
    }
}

void design_squares(const Design *a, double *squares) {
    Index typical = a->columns[a->shape.cols / 2].count;
    parallel_run(a->shape.cols, 1 + PIECE_WORK / (1 + typical), squares_piece,
                 &(Squaring){a->columns, squares});
}

/* Whether the next columns are dense; if so, their values. */
static inline bool is_tile(const Design *a, Subset subset, Index first, Index end,
                           const double *tile[TILE]) {
    for (Index k = 0; k < TILE; k++) {
        const Column *column = first + k < end ? &a->columns[subset_at(subset, first + k)] : NULL;
        if (!column || column->rows)
            return false;
        tile[k] = column->values;
    }
    return true;
}

/* `width` is a constant where this is inlined. The `next` tile is fetched meanwhile. */
__attribute__((always_inline)) static inline void
correlate_tile(Index rows, const double *tile[TILE], const double *next[TILE], int width,
               const double *y, Index stride, double *out) {
    Lanes sums[TILE_WIDTH][TILE] = {0};
    Index whole = rows - rows % LANES;
    for (Index i = 0; i < whole; i += LANES)
        for (int k = 0; k < TILE; k++) {
            __builtin_prefetch(next[k] + i, 0, 2);
            for (int w = 0; w < width; w++)
                sums[w][k] += *(const Lanes *)(tile[k] + i) * *(const Lanes *)(y + w * rows + i);
        }
    for (int w = 0; w < width; w++)
        for (int k = 0; k < TILE; k++)
            out[k + w * stride] = sums[w][k][0] + sums[w][k][2] + (sums[w][k][1] + sums[w][k][3]);
    for (Index i = whole; i < rows; i++)
        for (int w = 0; w < width; w++)
            for (int k = 0; k < TILE; k++)
                out[k + w * stride] += tile[k][i] * y[w * rows + i];
}

typedef struct {
    const Design *a;
    Subset subset;
    Index width;
    const double *y;
    double *out;
} Correlation;

VECTORISED static void correlate_piece(const void *context, Index begin, Index end, Sums *sums) {
    const Correlation c = *(const Correlation *)context;
    Index rows = c.a->shape.rows, stride = c.subset.count;
    const double *tile[TILE], *coming[TILE];
    (void)sums;
    for (Index k = begin; k < end;) {
        Index w = 0;
        if (is_tile(c.a, c.subset, k, end, tile)) {
            const double **next = is_tile(c.a, c.subset, k + TILE, end, coming) ? coming : tile;
            for (; w + TILE_WIDTH <= c.width; w += TILE_WIDTH)
                correlate_tile(rows, tile, next, TILE_WIDTH, c.y + w * rows, stride,
                               c.out + k + w * stride);
            for (; w < c.width; w++)
                correlate_tile(rows, tile, next, 1, c.y + w * rows, stride, c.out + k + w * stride);
            k += TILE;
        } else {
            for (Column column = c.a->columns[subset_at(c.subset, k)]; w < c.width; w++)
                c.out[k + w * stride] = column_dot(column, c.y + w * rows);
            k++;
        }
    }
}

void design_correlate(const Design *a, Subset subset, Index width, const double *y, double *out) {
    if (subset.count == 0)
        return;
    Index typical = a->columns[subset_at(subset, subset.count / 2)].count;
    parallel_run(subset.count, index_max(4 * TILE, PIECE_WORK / (1 + typical * width)),
                 correlate_piece, &(Correlation){a, subset, width, y, out});
}

VECTORISED static void add_product(const Design *a, Subset subset, const double *x,
                                   double *restrict y) {
    const double *tile[TILE];
    for (Index k = 0; k < subset.count;) {
        if (is_tile(a, subset, k, subset.count, tile)) {
            double x0 = x[k], x1 = x[k + 1], x2 = x[k + 2], x3 = x[k + 3];
#pragma omp simd
            for (Index i = 0; i < a->shape.rows; i++)
                y[i] += x0 * tile[0][i] + x1 * tile[1][i] + x2 * tile[2][i] + x3 * tile[3][i];
            k += TILE;
        } else {
            column_add(a->columns[subset_at(subset, k)], x[k], y);
            k++;
        }
    }
}

void design_add_product(const Design *a, Subset subset, const double *x, double *y) {
    add_product(a, subset, x, y);
}

void design_add_sparse_product(const Design *a, Subset subset, const double *x, double *y) {
    enum { MOST = 16 * TILE };
    Index at[MOST] = {0}, held = 0;
    double values[MOST] = {0};
    for (Index k = 0; k < subset.count; k++) {
        at[held] = subset_at(subset, k);
        values[held] = x[at[held]];
        held += values[held] != 0;
        if (held == MOST || k == subset.count - 1) {
            add_product(a, (Subset){held, at}, values, y);
            held = 0;
        }
    }
}
