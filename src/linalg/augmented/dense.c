/* N as a dense matrix. The long columns of A are gathered into panels for BLAS. */
#include "linalg/augmented/augmented.h"
#include "linalg/augmented/normal.h"
#include "linalg/lapack.h"
#include "linalg/vector.h"

#include <cblas.h>
#include <math.h>

enum { PANEL = 256 }; /* columns: enough for BLAS to reach its pace */

static double blocked_work(const Sparse *a) {
    return BLOCKED_PACE * (double)a->shape.rows * (double)a->shape.rows / 2 + (double)a->shape.rows;
}

static double scattered_work(const Sparse *a, Index column) {
    double count = (double)sparse_column_count(a, column);
    return SCATTERED_PACE * count * count / 2;
}

static bool analyse(Augmented *system, double ceiling) {
    (void)ceiling;
    const Sparse *a = system->a;
    double n = (double)a->shape.rows, work = BLOCKED_PACE * n * n * n / 6 + n * n;
    for (Index j = 0; j < a->shape.cols; j++)
        work += fmin(blocked_work(a), scattered_work(a, j));
    system->expense = (Expense){work, sizeof(double) * n * (n + PANEL)};
    return true;
}

static void add_panel(Index n, Index cols, const double *panel, double *normal) {
    cblas_dsyrk(CblasColMajor, CblasUpper, CblasNoTrans, (int)n, (int)cols, 1, panel, (int)n, 1,
                normal, (int)n);
}

static bool factorise(Augmented *system) {
    const Sparse *a = system->a;
    Index n = a->shape.rows, held = 0;
    if (!system->state && !(system->state = arena_doubles(system->arena, n * (n + PANEL))))
        return false;
    double *normal = system->state, *panel = normal + n * n;
    vector_fill(n * n, 0, normal);
    for (Index j = 0; j < a->shape.cols; j++) {
        if (scattered_work(a, j) < blocked_work(a)) {
            normal_add_column(a, j, n, normal);
            continue;
        }
        ordered_expand_column(a, j, panel + held * n);
        held = (held + 1) % PANEL;
        if (held == 0)
            add_panel(n, PANEL, panel, normal);
    }
    add_panel(n, held, panel, normal);
    for (Index i = 0; i < n; i++)
        normal[i + i * n] += system->diagonal[i];
    return lapack_cholesky(n, normal);
}

static void solve_normal(const Augmented *system, double *u) {
    cholesky_solve(system->a->shape.rows, system->state, u);
}

const Factorisation FACTOR_DENSE = {
    .name = "dense", .analyse = analyse, .factorise = factorise, .solve_normal = solve_normal};
