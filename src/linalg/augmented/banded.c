/* N as a band, in the order given. Entry (i, j) of the upper triangle is at width + i + j width. */
#include "base/vectorised.h"
#include "linalg/augmented/augmented.h"
#include "linalg/augmented/normal.h"
#include "linalg/vector.h"

#include <lapacke.h>
#include <math.h>

/* Below this width LAPACK spends its time on calls, and plain loops are several times faster. */
enum { NARROW = 32 };
/* Up to this width, a solve keeps what it waits for in registers. */
enum { SLIM = 4 };

typedef struct {
    Index width; /* the diagonals above the main one */
    double *values;
} Band;

static bool analyse(Augmented *system, double ceiling) {
    (void)ceiling;
    const Sparse *a = system->a;
    Band *band = system->state = ARENA_NEW(system->arena, Band, 1);
    if (!band)
        return false;
    band->width = normal_bandwidth(a);
    double n = (double)a->shape.rows, side = (double)band->width + 1;
    if (n * side <= (double)MAX_DIMENSION) /* LAPACK's offsets have 32 bits */
        system->expense = (Expense){SCATTERED_PACE * (normal_tally(a).products + 4 * n * side) +
                                        2 * BLOCKED_PACE * n * side * side / 2,
                                    sizeof(double) * n * side};
    return true;
}

/* N = U^T D U for a unit triangle U, whose diagonal holds D^-1. */
static bool factorise_narrow(Index n, Index width, double *upper) {
    for (Index j = 0; j < n; j++) {
        double *column = upper + j * width, pivot = column[j];
        Index first = index_max(0, j - width);
        for (Index i = first + 1; i < j; i++)
            for (Index k = first; k < i; k++)
                column[i] -= upper[k + i * width] * column[k];
        for (Index i = first; i < j; i++) {
            double entry = column[i] * upper[i + i * width];
            pivot -= entry * column[i];
            column[i] = entry;
        }
        if (!(pivot > 0))
            return false;
        column[j] = 1 / pivot;
    }
    return true;
}

static void solve_narrow(Index n, Index width, const double *upper, double *u) {
    for (Index j = 0; j < n; j++) {
        double sum = u[j];
        for (Index i = index_max(0, j - width); i < j; i++)
            sum -= upper[i + j * width] * u[i];
        u[j] = sum;
    }
    for (Index i = n - 1; i >= 0; i--) {
        double sum = u[i] * upper[i + i * width];
        for (Index j = index_min(n - 1, i + width); j > i; j--)
            sum -= upper[i + j * width] * u[j];
        u[i] = sum;
    }
}

/* For a constant width. The entries above the first row are 0. */
static inline void solve_slim(Index n, Index width, const double *upper, double *restrict u) {
    double near[SLIM + 1] = {0}; /* the last entries found; then what to take from the next ones */
    for (Index j = 0; j < n; j++) {
        double sum = u[j];
        for (Index k = width; k > 0; k--) {
            sum -= upper[j - k + j * width] * near[k];
            near[k] = near[k - 1];
        }
        u[j] = near[1] = sum;
    }
    for (Index k = 0; k <= width; k++)
        near[k] = 0;
    for (Index j = n - 1; j >= 0; j--) {
        u[j] = u[j] * upper[j + j * width] + near[0];
        for (Index k = 1; k <= width; k++)
            near[k - 1] = near[k] - upper[j - k + j * width] * u[j];
    }
}

VECTORISED static void solve_plainly(Index n, Index width, const double *upper, double *u) {
    switch (width) {
    case 1:
        solve_slim(n, 1, upper, u);
        break;
    case 2:
        solve_slim(n, 2, upper, u);
        break;
    case 3:
        solve_slim(n, 3, upper, u);
        break;
    case SLIM:
        solve_slim(n, SLIM, upper, u);
        break;
    default:
        solve_narrow(n, width, upper, u);
    }
}

static bool factorise(Augmented *system) {
    const Sparse *a = system->a;
    Band *band = system->state;
    Index n = a->shape.rows, width = band->width, size = n * (width + 1);
    if (!band->values && !(band->values = arena_doubles(system->arena, size)))
        return false;
    double *upper = band->values + width;
    vector_fill(size, 0, band->values);
    for (Index j = 0; j < a->shape.cols; j++)
        normal_add_column(a, j, width, upper);
    for (Index i = 0; i < n; i++)
        upper[i + i * width] += system->diagonal[i];
    if (width < NARROW)
        return factorise_narrow(n, width, upper);
    return LAPACKE_dpbtrf_work(LAPACK_COL_MAJOR, 'U', (int)n, (int)width, band->values,
                               (int)width + 1) == 0;
}

static void solve_normal(const Augmented *system, double *u) {
    const Band *band = system->state;
    int n = (int)system->a->shape.rows, width = (int)band->width;
    if (width < NARROW)
        solve_plainly(n, width, band->values + width, u);
    else
        LAPACKE_dpbtrs_work(LAPACK_COL_MAJOR, 'U', n, width, 1, band->values, width + 1, u, n);
}

const Factorisation FACTOR_BANDED = {
    .name = "banded", .analyse = analyse, .factorise = factorise, .solve_normal = solve_normal};
