/* The diagonal of K^T W K, which gives every column unit length. The steps are then the same in
 * whatever units the entries of x are stated. */
#include "linalg/vector.h"
#include "methods/lower/plan.h"
#include "model/units.h"

static bool suits(const Census *census, const Form *form, Lowering *lowering) {
    bool uneven = false;
    for (const Atom *a = form->atoms; census->scaled_proxes && a < form->atoms + form->atom_count;
         a++)
        uneven =
            uneven || (atom_keeps_dual(a) && expr_is_uneven(a->term->of, COLUMNS, lowering->arena));
    return uneven && !census->all_chains;
}

static double doubles(const Census *census) {
    return 2 * (double)census->primal_size;
}

static double *measure_columns(const Plan *plan, Arena *arena) {
    const Form *form = plan->form;
    Packed probe;
    double *squares = arena_doubles(arena, plan->primal_size);
    double *scratch = arena_doubles(arena, plan->dual_size);
    if (!squares || !scratch || !packed_create(form, arena, &probe))
        return NULL;
    for (const Block *b = plan->blocks; b < plan->blocks + plan->block_count; b++)
        atom_add_column_squares(b->atom, b->weight, scratch, &probe, squares);
    double largest = vector_abs_max(plan->primal_size, squares);
    for (Index j = 0; j < plan->unknown_count; j++)
        if (plan->unknowns[j].size)
            squares_tidy(form->model->variables[j].shape, largest,
                         squares + plan->unknowns[j].start);
    arena_release(arena, scratch);
    arena_release(arena, probe.all);
    return squares;
}

static bool create(Plan *plan) {
    Memo *memo = series_memo(plan->metric.lowering->series, &METRIC_JACOBI, plan->form);
    if (!memo || !metric_weigh_blocks(plan))
        return false;
    if (!memo->kept)
        memo->kept = measure_columns(plan, memo->arena);
    plan->metric.diagonal = memo->kept;
    return memo->kept && metric_tighten(plan, LANCZOS_MARGIN);
}

const MetricKind METRIC_JACOBI = {.description =
                                      "the diagonal of K'K, as its columns differ in size",
                                  .allows_prox = true,
                                  .suits = suits,
                                  .doubles = doubles,
                                  .create = create};
