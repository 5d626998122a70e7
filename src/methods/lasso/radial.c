#include "methods/lasso/radial.h"

#include "linalg/vector.h"
#include "methods/lasso/gap.h"
#include "methods/lasso/sweeps.h"

enum { MAX_CHECKS = 2, MAX_CONJUGATE_STEPS = 40, MOST_FACTORED = 1000, MAX_EXACT_STEPS = 5 };
static const double FEW_ENTRIES = 1e6;

bool radial_create(const Lasso *lasso, Arena *arena, RadialLasso *r) {
    Index count = lasso->blocks.count;
    *r = (RadialLasso){.arena = arena,
                       .blocks.at = ARENA_NEW(arena, Index, count),
                       .directions = arena_doubles(arena, lasso->a.shape.cols),
                       .columns = ARENA_NEW(arena, Column, count),
                       .regularisers = ARENA_NEW(arena, Regulariser, count),
                       .lengths = arena_doubles(arena, count),
                       .norms = arena_doubles(arena, count),
                       .scratch = arena_doubles(arena, lasso->a.shape.cols)};
    return active_set_create(count, arena, &r->active);
}

bool radial_is_affordable(const RadialLasso *r, const Lasso *lasso) {
    double entries = 0;
    for (Index k = 0; k < r->blocks.count; k++)
        entries += design_entries(&lasso->a, block_members(&lasso->blocks, r->blocks.at[k]));
    return (double)(lasso->a.shape.rows * r->blocks.count) <= fmax(entries, FEW_ENTRIES);
}

/* Scales the direction d of block k to a weighted length of 1, and sets the column to P A d. A lone
 * entry keeps its sign and its regulariser. */
static void set_column(RadialLasso *r, const FreeProjection *projection, const Estimate *e, Index k,
                       double *column) {
    const Lasso *lasso = e->lasso;
    Subset members = block_members(&lasso->blocks, r->blocks.at[k]);
    if (members.count == 1) {
        Index j = members.at[0];
        r->directions[j] = 1;
        r->lengths[k] = e->x[j];
        r->regularisers[k] = lasso->regularisers[j];
    } else {
        BlockState block = block_state_of_group(lasso, members, e->x, r->directions);
        double length = block_state_of_group(lasso, members, r->directions, r->directions).size;
        for (const Index *j = members.at; length > 0 && j < members.at + members.count; j++)
            r->directions[*j] /= length;
        r->lengths[k] = block.size;
        r->regularisers[k] = (Regulariser){1, block.ridge, true};
    }
    for (Index i = 0; i < members.count; i++)
        r->scratch[i] = r->directions[members.at[i]];
    vector_fill(lasso->a.shape.rows, 0, column);
    design_add_product(&lasso->a, members, r->scratch, column);
    projection_apply(projection, column);
    r->columns[k] = (Column){column, NULL, lasso->a.shape.rows};
    r->norms[k] = sqrt(vector_dot(lasso->a.shape.rows, column, column));
}

static double measure_gap(const RadialLasso *r, const Estimate *radial) {
    Subset all = {r->blocks.count, NULL};
    design_correlate(&radial->lasso->a, all, 1, radial->residual, r->scratch);
    LassoSums sums = lasso_estimate(radial->lasso, all, radial->penalty, radial->x,
                                    radial->residual, r->scratch);
    return lasso_gap_to_close(&sums);
}

/* The columns are new each time, and so is the factor. */
static void solve_exactly(RadialLasso *r, Estimate *radial, double aim) {
    active_set_clear(&r->active);
    if (!active_set_begin(&r->active, radial, (Subset){r->blocks.count, NULL}))
        return;
    for (Index step = 0; step < MAX_EXACT_STEPS; step++)
        if (active_set_advance(&r->active, radial, aim / 2) != UNFINISHED)
            return;
}

/* Sweeps let blocks come and go, and conjugate gradients do the rest. Where they fail, the columns
 * are nearly dependent, and take a factor. */
static double descend(RadialLasso *r, Estimate *radial, double aim) {
    Subset all = {r->blocks.count, NULL};
    double gap = INFINITY;
    for (Index check = 0; check < MAX_CHECKS && gap > aim; check++) {
        lasso_sweep(radial, all, 1);
        if (!lasso_conjugate_steps(radial, all, MAX_CONJUGATE_STEPS, aim / 2, r->arena))
            return NAN;
        gap = measure_gap(r, radial);
    }
    if (gap <= aim || all.count > MOST_FACTORED)
        return gap;
    solve_exactly(r, radial, aim);
    return r->arena->exhausted ? NAN : measure_gap(r, radial);
}

double radial_solve(RadialLasso *r, const FreeProjection *projection, Estimate *e, double gap,
                    double *step) {
    Index rows = e->lasso->a.shape.rows, count = r->blocks.count;
    double *values = buffer_reserve(&r->values, rows * count + 1, r->arena);
    if (!values)
        return NAN;
    for (Index k = 0; k < count; k++)
        set_column(r, projection, e, k, values + k * rows);
    Lasso lasso = {.a = {{rows, count}, r->columns},
                   .regularisers = r->regularisers,
                   .blocks.count = count,
                   .norms = r->norms};
    gap = descend(r, &(Estimate){&lasso, e->penalty, r->lengths, e->residual}, gap);
    for (Index k = 0; k < count; k++) {
        Subset members = block_members(&e->lasso->blocks, r->blocks.at[k]);
        for (const Index *j = members.at; j < members.at + members.count; j++) {
            double x = r->lengths[k] == 0 ? 0 : r->lengths[k] * r->directions[*j];
            step[*j] = x - e->x[*j];
            e->x[*j] = x;
        }
    }
    return gap;
}
