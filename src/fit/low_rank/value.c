#include "fit/low_rank/value.h"

#include "linalg/decompose.h"
#include "linalg/entry.h"
#include "linalg/vector.h"

#include <float.h>

bool value_to_dense(const Value *value, Arena *arena, Matrix *dense) {
    *dense = value->dense;
    if (dense->lazy)
        return matrix_make_dense(dense, arena);
    if (!dense->values)
        return factors_expand(&value->factors, arena, dense);
    if (!matrix_create(value->dense.shape, arena, dense))
        return false;
    vector_copy(matrix_doubles(dense), value->dense.values, dense->values);
    return true;
}

bool value_to_factors(const Value *value, Arena *arena, Factors *factors) {
    *factors = value->factors;
    if (factors->sigma)
        return true;
    if (!decompose_svd(&value->dense, arena, factors))
        return false;
    double noise = (double)factors->rank * DBL_EPSILON * factors->sigma[0];
    while (factors->rank > 0 && factors->sigma[factors->rank - 1] <= noise)
        factors->rank--;
    return true;
}
