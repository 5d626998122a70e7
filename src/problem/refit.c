#include "problem/refit.h"

#include "linalg/lazy.h"
#include "linalg/vector.h"
#include "problem/legends.h"
#include "problem/stored.h"

Deadline refit_deadline_before(const Problem *problem, double started, const Monitor *monitor) {
    return (Deadline){started + problem->settings.time_limit / 2, monitor};
}

/* A solve under a limit of T ends by 1.2 T + 1 s. */
Deadline refit_deadline_after(const Problem *problem, double started, const Monitor *monitor) {
    return (Deadline){started + 1.1 * problem->settings.time_limit + 0.5, monitor};
}

bool refit_conclude(Problem *problem, const Factors *refit, double started,
                    const Deadline *deadline, Solution *solution) {
    solution->seconds = clock_seconds() - started;
    if (!deadline->passed)
        return refit->rank > 0 || solution->point.variables[0].factors.rank == 0 ||
               warnings_add(&problem->warnings,
                            "the refit has rank 0: no direction stands out of the noise; "
                            "\"refit\": false leaves the estimates to the convex answer");
    /* As for the solve itself, so that --resume takes the work up again. */
    bool in_time = clock_seconds() < deadline->time;
    if (solution->status == STATUS_OPTIMAL)
        solution->status = in_time ? STATUS_INTERRUPTED : STATUS_TIME_LIMIT;
    return warnings_add(&problem->warnings, "the refit was stopped before it had settled%s",
                        in_time ? "" : "; raise --time-limit");
}

bool refit_assign_legends(Builder *builder, Legend legend) {
    Legend of_u = legend;
    of_u.columns = NULL;
    of_u.bits = 0;
    return legend_assign(builder, REFIT_FACTORS.u, of_u) &&
           legend_assign(builder, REFIT_FACTORS.v, (Legend){.rows = legend.columns});
}

bool refit_recall(Problem *problem, const StoredResult *result, Arena *arena, Factors *factors) {
    NamedMatrix items[3];
    Outputs stored = {items, 0};
    factor_outputs_add(REFIT_FACTORS, &(Factors){0}, &stored);
    Value value = {0};
    bool agree = false;
    if (!stored_read(result->folder, arena, &stored) ||
        (stored.count == COUNT_OF(items) &&
         !(factor_outputs_take(REFIT_FACTORS, problem->model.variables[0].shape, &stored, arena,
                               &value.factors) &&
           factor_outputs_agree(&value, arena, &agree))))
        return false;
    *factors = value.factors;
    return agree ? warnings_add(&problem->details->unchecked,
                                "refit: that its rank and its factors fit best")
                 : fail_input(arena->error, "%s, %s and %s are not a singular value decomposition",
                              REFIT_FACTORS.u, REFIT_FACTORS.sigma, REFIT_FACTORS.v);
}

bool refit_read_for_apply(const Application *application, Arena *arena, Factors *factors,
                          Legend *legend) {
    FactorNames names =
        apply_has(application, REFIT_FACTORS.u) ? REFIT_FACTORS : (FactorNames){"U", "sigma", "V"};
    Array u, sigma, v;
    if (!apply_read_output(application, names.u, arena, &u) ||
        !apply_read_output(application, names.sigma, arena, &sigma) ||
        !apply_read_output(application, names.v, arena, &v))
        return false;
    NamedMatrix items[] = {{names.u, u.matrix}, {names.sigma, sigma.matrix}, {names.v, v.matrix}};
    Shape shape = {u.matrix.shape.rows, v.matrix.shape.rows,
                   u.matrix.shape.is_complex || v.matrix.shape.is_complex};
    *legend = u.legend;
    legend->columns = v.legend.rows;
    if (!factor_outputs_take(names, shape, &(Outputs){items, COUNT_OF(items)}, arena, factors))
        return fail_at(arena->error, "%s", application->result.folder);
    double size = vector_norm(matrix_doubles(&u.matrix), u.matrix.values) +
                  vector_norm(matrix_doubles(&v.matrix), v.matrix.values) +
                  vector_norm(factors->rank, factors->sigma);
    while (factors->rank > 0 && factors->sigma[factors->rank - 1] == 0)
        factors->rank--;
    return (isfinite(size) && shape_size(shape) > 0) ||
           apply_refuse_altered(application, "a factor", arena->error);
}

static bool measure_norm(const Matrix *matrix, Arena *arena, double *norm) {
    if (!matrix->lazy) {
        *norm = vector_norm(matrix_doubles(matrix), matrix->values);
        return true;
    }
    Pieces pieces = pieces_of(matrix, window_of_all(matrix->shape), arena);
    for (*norm = 0; pieces_next(&pieces);)
        *norm = hypot(*norm, vector_norm(shape_size(pieces.piece.shape), pieces.values));
    return !pieces.failed;
}

/* Under an l2 ball, residual = shrinkage x dual. Under the others the residuals are taken to be of
 * one size. No rank has all of a dual that they share. */
bool figures_add_shrinkage(const Problem *problem, const Outputs *outputs, Arena *arena,
                           Figures *figures) {
    const Term *terms = problem->model.terms, *fit = &terms[problem->details->residual_term];
    const FunctionSpec *ball = &fit->function;
    const Matrix *dual = outputs_find(outputs, "dual");
    double shrinkage = ball->kind == &FN_SUM_SQUARES ? terms[0].function.weight : 0, norm;
    if (ball->kind == &SET_BALL) {
        if (!dual || problem->details->tree->sharing == SHARES_HELD)
            return true;
        if (!measure_norm(dual, arena, &norm))
            return false;
        double power = ball->norm == &FN_LINF ? 0.5 : ball->norm == &FN_L1 ? -0.5 : 0;
        shrinkage = norm > 0 ? ball->radius * pow((double)dual->count, power) / norm : 0;
    }
    figures_add(figures, "shrinkage", shrinkage);
    return true;
}
