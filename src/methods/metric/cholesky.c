/* K^T W K itself, by its dense Cholesky factor. */
#include "linalg/blas.h"
#include "linalg/lapack.h"
#include "linalg/vector.h"
#include "methods/lower/plan.h"
#include "model/units.h"

enum { MOST_UNKNOWNS = 4000, MOST_ENTRIES = 40000000 };
/* Added to the diagonal to keep a singular K^T W K factorable: a share of each entry, and if that
 * fails, as it does on columns that are only rounding errors, of the largest. */
static const double RIDGE = 1e-11;
static const double EMPTY_COLUMN = 1e-22; /* a squared length that is only rounding */

/* A lone block with orthonormal rows is projected on exactly, which no metric improves on; a lone
 * equality gets such rows by whitening. A prox is given up only once the steps have proved slow,
 * and never over uneven columns, which its atom could not follow as a block. */
static bool suits(const Census *c, const Form *form, Lowering *lowering) {
    const Atom *lone = c->lone;
    if (c->all_chains || c->primal_size > MOST_UNKNOWNS ||
        (lone && (lone->unit_rows || (lone->traits.origin && isinf(lone->cap)))))
        return false;
    if (c->has_prox && METRIC_JACOBI.suits(c, form, lowering))
        return false;
    double n = (double)c->primal_size, cost = n * c->step_cost + n * n * n / 30;
    if (!c->has_prox || lowering->heavy)
        return lowering_affords(lowering, cost);
    lowering->deferred += cost;
    return false;
}

static double doubles(const Census *c) {
    return (double)c->primal_size * (double)c->primal_size;
}

/* The upper triangle of K^T W K, from W^(1/2) K as a matrix. False where that would be slower than
 * a product with K and K^T for each column, or too large. */
static bool gram_of_columns(const Plan *plan, double *gram) {
    Shape k = {plan->dual_size, plan->primal_size};
    double entries = (double)k.rows * (double)k.cols;
    if (entries > fmin(MOST_ENTRIES, plan->census.step_cost))
        return false;
    Arena scratch = arena_create(&(Error){0});
    double *columns = arena_doubles(&scratch, shape_size(k)),
           *unit = arena_doubles(&scratch, k.cols);
    bool has_room = columns && unit;
    for (Index j = 0; has_room && j < k.cols; j++) {
        double *column = columns + j * k.rows;
        unit[j] = 1;
        plan_apply(plan, unit, column);
        unit[j] = 0;
        for (const Block *b = plan->blocks; b < plan->blocks + plan->block_count; b++)
            vector_scale(b->size, sqrt(b->weight), column + b->start, column + b->start);
    }
    if (has_room)
        blas_gram(TRANSPOSED, k, columns, gram);
    arena_free(&scratch);
    return has_room;
}

/* Returns the largest entry of the diagonal. */
static double fill_gram(const Plan *plan, double shift, double *z, double *gram) {
    Index n = plan->primal_size;
    double largest = 0;
    bool is_formed = gram_of_columns(plan, gram);
    for (Index j = 0; j < n; j++) {
        double *column = gram + j * n;
        if (!is_formed) {
            vector_fill(n, 0, column);
            column[j] = 1;
            metric_apply_gram(plan, column, z, column);
        }
        largest = fmax(largest, column[j]);
        column[j] = column[j] > 0 ? column[j] * (1 + RIDGE) + shift : 1;
    }
    return largest;
}

static double *factorise(const Plan *plan, Arena *arena) {
    Index n = plan->primal_size;
    double *gram = arena_doubles(arena, n * n), *z = arena_doubles(arena, plan->dual_size);
    if (!gram || !z)
        return NULL;
    double largest = fill_gram(plan, 0, z, gram);
    bool factorised = lapack_cholesky(n, gram);
    if (!factorised) {
        fill_gram(plan, RIDGE * largest, z, gram);
        factorised = lapack_cholesky(n, gram);
    }
    arena_release(arena, z);
    if (!factorised)
        error_set(arena->error, ERROR_SYSTEM, "a Cholesky factorisation failed");
    return factorised ? gram : NULL;
}

/* A variable's own atom weighs 1 on each entry. Beside it, a block with uneven columns does best if
 * its typical column weighs as much: at unit norm, all but its largest would count for nothing. */
static bool weigh_by_typical_column(const Plan *plan, Block *b, Arena *scratch) {
    Packed probe;
    double *squares = arena_doubles(scratch, plan->primal_size);
    double *image = arena_doubles(scratch, b->size), logs = 0, count = 0;
    if (!squares || !image || !packed_create(plan->form, scratch, &probe))
        return false;
    atom_add_column_squares(b->atom, b->weight, image, &probe, squares);
    for (Index j = 0; j < plan->primal_size; j++)
        if (squares[j] > EMPTY_COLUMN)
            logs += log(squares[j]), count++;
    b->weight /= count > 0 ? exp(logs / count) : 1;
    return true;
}

static bool weigh_blocks(Plan *plan) {
    Arena *arena = plan->metric.lowering->arena, scratch = arena_create(arena->error);
    bool weighed = metric_weigh_blocks(plan), has_own = census_of(plan->form, true).has_prox;
    for (Block *b = plan->blocks; weighed && has_own && b < plan->blocks + plan->block_count; b++)
        if (!b->atom->implied && expr_is_uneven(b->atom->term->of, COLUMNS, &scratch))
            weighed = weigh_by_typical_column(plan, b, &scratch);
    arena_free_scratch(&scratch, arena);
    return weighed;
}

static bool create(Plan *plan) {
    Memo *memo = series_memo(plan->metric.lowering->series, &METRIC_CHOLESKY, plan->form);
    if (!memo || !weigh_blocks(plan))
        return false;
    if (!memo->kept)
        memo->kept = factorise(plan, memo->arena);
    plan->metric.state = memo->kept;
    plan->metric.exact = plan->metric.tight = true;
    return memo->kept != NULL;
}

static void solve(const Plan *plan, double *x) {
    cholesky_solve(plan->primal_size, plan->metric.state, x);
}

const MetricKind METRIC_CHOLESKY = {.description = "the Cholesky factor of K'K",
                                    .suits = suits,
                                    .doubles = doubles,
                                    .create = create,
                                    .solve = solve};
