#include "problem/factor_outputs.h"

#include "linalg/compare.h"
#include "linalg/entry.h"
#include "linalg/lazy.h"
#include "problem/types/type.h"
#include "proof/panels/evaluator.h"

static Matrix factor_of(Shape shape, double *values, const Lazy *lazy) {
    return lazy ? matrix_lazy(shape, lazy) : matrix_view(shape, values);
}

void factor_outputs_add(FactorNames names, const Factors *factors, Outputs *outputs) {
    outputs_add(outputs, names.u, factor_of(factors_left(factors), factors->u, factors->lazy_u));
    outputs_add(outputs, names.sigma, matrix_view((Shape){factors->rank, 1}, factors->sigma));
    outputs_add(outputs, names.v, factor_of(factors_right(factors), factors->v, factors->lazy_v));
}

/* A text table cannot tell one empty shape from another, so any will do for rank 0. */
static bool gather_one(const Outputs *outputs, const char *name, Shape shape, Arena *arena,
                       double **values) {
    const Matrix *matrix = outputs_find(outputs, name);
    if (shape_size(matrix->shape) + shape_size(shape) > 0 && !shapes_agree(matrix->shape, shape))
        return fail_input(arena->error, "%s is " PRI_SHAPE ", but this problem needs " PRI_SHAPE,
                          name, SHAPE_SIDES(matrix->shape), SHAPE_SIDES(shape));
    if (matrix->shape.is_complex && !shape.is_complex)
        return fail_input(arena->error, "%s is complex, but this problem needs a real one", name);
    if (matrix->lazy && matrix->lazy->shares)
        return fail_input(arena->error, "no rank has all of %s; give the truth as a matrix", name);
    Matrix dense = *matrix;
    if (!matrix_make_dense(&dense, arena) ||
        (shape.is_complex && !matrix_make_complex(&dense, arena)))
        return false;
    *values = dense.values;
    return true;
}

bool factor_outputs_gather(const Problem *problem, const Outputs *outputs, Arena *arena,
                           Factors *factors) {
    return factor_outputs_take(problem->details->factor_names, problem->model.variables[0].shape,
                               outputs, arena, factors);
}

bool factor_outputs_take(FactorNames names, Shape shape, const Outputs *outputs, Arena *arena,
                         Factors *factors) {
    Shape given = outputs_find(outputs, names.sigma)->shape;
    Index rank = shape_size(given) ? index_max(given.rows, given.cols) : 0;
    *factors = (Factors){.shape = shape, .rank = rank};
    return gather_one(outputs, names.sigma, (Shape){rank, 1}, arena, &factors->sigma) &&
           gather_one(outputs, names.u, factors_left(factors), arena, &factors->u) &&
           gather_one(outputs, names.v, factors_right(factors), arena, &factors->v);
}

bool factor_outputs_agree(const Value *value, Arena *arena, bool *agree) {
    const Factors *factors = &value->factors;
    if (value->dense.lazy)
        return panels_verify_factors(value, arena, agree);
    double skew, difference = 0;
    if (!compare_with_orthonormal(factors, arena, &skew) ||
        (value->dense.values &&
         !compare_factors_with_matrix(factors, &value->dense, arena, &difference)))
        return false;
    *agree = skew <= ROUNDING && difference <= ROUNDING;
    for (Index k = 0; k < factors->rank; k++)
        *agree &= factors->sigma[k] >= (k + 1 < factors->rank ? factors->sigma[k + 1] : 0);
    return true;
}
