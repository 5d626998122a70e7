/* [A^T; diag(sqrt d)] = Q R where R is a band, by Givens's rotations. The rows are taken in the
 * order of their first entries, so that each is gone after as many rotations as the band is wide.
 * Long runs of high differences need this: their N is singular to rounding. */
#include "linalg/augmented/augmented.h"
#include "linalg/augmented/normal.h"
#include "linalg/vector.h"

#include <math.h>

static const double ROTATION_WORK = 30; /* of finding one */

typedef struct {
    double cosine, sine;
} Rotation;

/* A row to be rotated is a column of A, or from A's count of columns on, an entry of d. */
typedef struct {
    Index side;               /* the diagonals of R */
    Sparse schedule;          /* column j lists the rows that start at j */
    double *r;                /* entry (i, i + k) is at i side + k */
    Rotation *rotations;      /* `side` for each row, in the schedule's order */
    double *row, *top, *rest; /* scratch: one row; Q^T g in R's rows, and in the rotated ones */
} Givens;

static bool analyse(Augmented *system, double ceiling) {
    (void)ceiling;
    double n = (double)system->a->shape.rows, m = n + (double)system->a->shape.cols;
    double side = (double)normal_bandwidth(system->a) + 1;
    if (m <= (double)MAX_DIMENSION)
        system->expense = (Expense){m * side * (ROTATION_WORK + 2 * side),
                                    sizeof(double) * (2 * m + n) * (side + 2)};
    return true;
}

static void list_starts(const void *source, Listing listing) {
    const Sparse *a = source;
    for (Index j = 0; j < a->shape.cols; j++)
        if (sparse_column_count(a, j) > 0)
            listing_add(listing, j, a->rows[a->starts[j]], 1);
    for (Index i = 0; i < a->shape.rows; i++)
        listing_add(listing, a->shape.cols + i, i, 1);
}

static Givens *create(const Sparse *a, Arena *arena) {
    Index n = a->shape.rows, m = n + a->shape.cols, side = normal_bandwidth(a) + 1;
    Givens *g = ARENA_NEW(arena, Givens, 1);
    if (!g)
        return NULL;
    *g = (Givens){.side = side,
                  .r = arena_doubles(arena, (n + side) * side),
                  .rotations = ARENA_NEW(arena, Rotation, m * side),
                  .row = arena_doubles(arena, side),
                  .top = arena_doubles(arena, n + side),
                  .rest = arena_doubles(arena, m)};
    bool made = assembly_from_list((Shape){m, n}, list_starts, a, arena, &g->schedule);
    return made && !arena->exhausted ? g : NULL;
}

static void rotate(Rotation by, double *kept, double *gone) {
    double before = *kept;
    *kept = by.cosine * before + by.sine * *gone;
    *gone = by.cosine * *gone - by.sine * before;
}

static void load_row(const Augmented *system, Index row, Index start, double *out) {
    const Sparse *a = system->a;
    if (row >= a->shape.cols)
        out[0] = sqrt(system->diagonal[start]);
    else
        for (Index k = a->starts[row]; k < a->starts[row + 1]; k++)
            out[a->rows[k] - start] = a->values[k];
}

/* Leaves zeros in the scratch row. */
static void absorb_row(const Givens *g, Index start, Rotation *rotations) {
    for (Index k = 0; k < g->side; k++) {
        double *r = g->r + (start + k) * g->side,
               length = sqrt(r[0] * r[0] + g->row[k] * g->row[k]);
        rotations[k] =
            length > 0 ? (Rotation){r[0] / length, g->row[k] / length} : (Rotation){1, 0};
        for (Index l = k; l < g->side; l++)
            rotate(rotations[k], &r[l - k], &g->row[l]);
        g->row[k] = 0;
    }
}

static bool factorise(Augmented *system) {
    if (!system->state && !(system->state = create(system->a, system->arena)))
        return false;
    const Givens *g = system->state;
    Index n = system->a->shape.rows;
    vector_fill(n * g->side, 0, g->r);
    for (Index j = 0; j < n; j++) {
        for (Index e = g->schedule.starts[j]; e < g->schedule.starts[j + 1]; e++) {
            load_row(system, g->schedule.rows[e], j, g->row);
            absorb_row(g, j, g->rotations + e * g->side);
        }
        if (!isnormal(g->r[j * g->side]))
            return false;
    }
    return true;
}

static void apply_transposed_q(const Givens *g, Index n) {
    for (Index j = 0; j < n; j++)
        for (Index e = g->schedule.starts[j]; e < g->schedule.starts[j + 1]; e++)
            for (Index k = 0; k < g->side; k++)
                rotate(g->rotations[e * g->side + k], &g->top[j + k],
                       &g->rest[g->schedule.rows[e]]);
}

/* A rotation is undone by changing the places of its two entries. */
static void apply_q(const Givens *g, Index n) {
    for (Index j = n - 1; j >= 0; j--)
        for (Index e = g->schedule.starts[j + 1] - 1; e >= g->schedule.starts[j]; e--)
            for (Index k = g->side - 1; k >= 0; k--)
                rotate(g->rotations[e * g->side + k], &g->rest[g->schedule.rows[e]],
                       &g->top[j + k]);
}

static void divide_by_transposed_r(const Givens *g, Index n, double *u) {
    for (Index i = 0; i < n; i++) {
        const double *r = g->r + i * g->side;
        u[i] /= r[0];
        for (Index k = 1; k < g->side && i + k < n; k++)
            u[i + k] -= r[k] * u[i];
    }
}

static void divide_by_r(const Givens *g, Index n, double *u) {
    for (Index i = n - 1; i >= 0; i--) {
        const double *r = g->r + i * g->side;
        for (Index k = 1; k < g->side && i + k < n; k++)
            u[i] -= r[k] * u[i + k];
        u[i] /= r[0];
    }
}

/* With Q^T g = (top, rest) and t = R^-T f: u = R^-1 (t + top) and v = Q (t, -rest). */
static void solve(const Augmented *system, double *u, double *v) {
    const Givens *g = system->state;
    Index n = system->a->shape.rows, cols = system->a->shape.cols;
    vector_fill(n + g->side, 0, g->top);
    vector_copy(cols, v, g->rest);
    vector_fill(n, 0, g->rest + cols);
    apply_transposed_q(g, n);
    divide_by_transposed_r(g, n, u);
    for (Index i = 0; i < n; i++) {
        double t = u[i];
        u[i] += g->top[i];
        g->top[i] = t;
    }
    divide_by_r(g, n, u);
    vector_scale(n + cols, -1, g->rest, g->rest);
    apply_q(g, n);
    vector_copy(cols, g->rest, v);
}

const Factorisation FACTOR_ROTATIONS = {
    .name = "rotations", .analyse = analyse, .factorise = factorise, .solve = solve};
