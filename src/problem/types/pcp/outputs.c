/* What a robust PCA writes beside its variables, and what its summary says. */
#include "fit/low_rank/noise.h"
#include "linalg/vector.h"
#include "problem/refit.h"
#include "problem/types/pcp/pcp.h"

bool pcp_dense_data(const Pcp *pcp, Shape of_l, Arena *arena, Matrix *dense) {
    const Matrix *source = pcp->observed ? pcp->observed : pcp->data;
    *dense = *source;
    if (!source->positions && source->shape.is_complex == of_l.is_complex)
        return true;
    if (!matrix_create(of_l, arena, dense))
        return false;
    if (pcp->observed)
        vector_fill(matrix_doubles(dense), NAN, dense->values);
    for (Index k = 0; k < source->count; k++)
        entry_copy(shape_parts(of_l), source->values + k * shape_parts(source->shape), 0,
                   dense->values, matrix_position(source, k));
    return true;
}

static void add_units(const Pcp *pcp, Outputs *outputs) {
    Shape shape = pcp->data->shape;
    outputs_add(outputs, "column_offsets",
                matrix_view(shape_resized(shape, shape.cols, 1), pcp->units.offsets));
    outputs_add(outputs, "column_scales", matrix_view((Shape){shape.cols, 1}, pcp->units.scales));
}

static void foresee(const Problem *problem, Outputs *outputs) {
    static Index no_positions[1];
    const Pcp *pcp = problem->details->state;
    Shape shape = problem->model.variables[0].shape;
    if (pcp->units.scales) {
        outputs_promise(outputs, "L", shape);
        outputs_promise(outputs, "S", shape);
        add_units(pcp, outputs);
    }
    if (pcp->refits) {
        outputs_promise(outputs, "L_refit", shape);
        outputs_add(outputs, "outliers", (Matrix){.shape = shape, .positions = no_positions});
        factor_outputs_add(REFIT_FACTORS, &(Factors){.shape = shape}, outputs);
    }
}

/* A part that is only a difference from L has no offsets. */
static void add_in_units(const Pcp *pcp, const char *name, bool with_offsets, Matrix matrix,
                         Outputs *outputs) {
    if (pcp->units.scales)
        column_units_restore(
            (ColumnUnits){with_offsets ? pcp->units.offsets : NULL, pcp->units.scales}, &matrix);
    outputs_add(outputs, name, matrix);
}

static bool add_variables_in_units(const Pcp *pcp, const Point *point, Arena *arena,
                                   Outputs *outputs) {
    Matrix l, s;
    if (!value_to_dense(&point->variables[0], arena, &l) ||
        !value_to_dense(&point->variables[1], arena, &s))
        return false;
    add_in_units(pcp, "L", true, l, outputs);
    add_in_units(pcp, "S", false, s, outputs);
    add_units(pcp, outputs);
    return true;
}

static bool add_refit(const Pcp *pcp, Arena *arena, Outputs *outputs) {
    Arena scratch = arena_create(arena->error);
    Matrix data, l, outliers;
    double noise;
    bool made = pcp_dense_data(pcp, pcp->refit.shape, &scratch, &data) &&
                noise_about(&data, &pcp->refit, &scratch, &noise) &&
                factors_expand(&pcp->refit, arena, &l) &&
                noise_outliers(&data, &l, noise, arena, &outliers);
    arena_free_scratch(&scratch, arena);
    if (!made)
        return false;
    add_in_units(pcp, "L_refit", true, l, outputs);
    add_in_units(pcp, "outliers", false, outliers, outputs);
    factor_outputs_add(REFIT_FACTORS, &pcp->refit, outputs);
    return true;
}

static bool create(const Problem *problem, const Point *point, Arena *arena, Outputs *outputs) {
    const Pcp *pcp = problem->details->state;
    return (!pcp->units.scales || add_variables_in_units(pcp, point, arena, outputs)) &&
           (!pcp->refits || add_refit(pcp, arena, outputs));
}

static bool check(const Problem *problem, const Point *point, const Outputs *stored, Arena *arena,
                  const char **wrong) {
    return extras_check_by_creating(create, problem, point, stored, arena, wrong);
}

const Extras PCP_EXTRAS = {.foresee = foresee, .create = create, .check = check};

/* In dense matrices: the standardised D, and L and S in the user's units; the two of a refit, and D
 * with its gaps. */
double pcp_bytes(const Problem *problem, double of_solve) {
    const Pcp *pcp = problem->details->state;
    bool refits = pcp->refits || pcp->finds_penalty;
    double matrices = (pcp->units.scales ? 3 : 0) + (refits ? 2 + (pcp->observed != NULL) : 0);
    return of_solve + matrices * sizeof(double) * (double)shape_doubles(pcp->data->shape);
}

static bool assess_refit(const Pcp *pcp, const Outputs *outputs, Arena *arena, Figures *figures) {
    Arena scratch = arena_create(arena->error);
    Matrix data;
    double noise;
    bool measured = pcp_dense_data(pcp, pcp->refit.shape, &scratch, &data) &&
                    noise_about(&data, &pcp->refit, &scratch, &noise);
    arena_free_scratch(&scratch, arena);
    if (measured) {
        figures_add(figures, "refit.noise", noise);
        figures_add(figures, "refit.rank", (double)pcp->refit.rank);
        figures_add(figures, "refit.nonzeros",
                    (double)count_nonzeros(outputs_find(outputs, "outliers")));
    }
    return measured;
}

bool pcp_assess(Problem *problem, const Outputs *outputs, Arena *arena, Figures *figures) {
    const Pcp *pcp = problem->details->state;
    figures_add(figures, "lambda", pcp->lambda);
    if (pcp->finds_penalty)
        figures_add(figures, "noise", pcp->penalty / pcp_penalty_per_noise(problem));
    return (problem->details->type == &TYPE_PCP ||
            figures_add_shrinkage(problem, outputs, arena, figures)) &&
           (!pcp->refits || assess_refit(pcp, outputs, arena, figures));
}
