#include "engine/lasso/descent.h"

#include "base/vectorised.h"

VECTORISED static Index sweep(Estimate *e, Subset columns) {
    const Lasso *lasso = e->lasso;
    Index nonzeros = 0;
    for (Index k = 0; k < columns.count; k++) {
        Index j = subset_at(columns, k);
        Charge charge = lasso->charges[j];
        double square = e->norms[j] * e->norms[j], threshold = estimate_threshold(e, j);
        double pull = square * e->x[j] - column_dot(lasso->a.columns[j], e->residual);
        double excess = pull - clamp(pull, charge.nonnegative ? -INFINITY : -threshold, threshold);
        double x = excess == 0 ? 0 : excess / (square + charge.ridge);
        if (x != e->x[j])
            column_add(lasso->a.columns[j], x - e->x[j], e->residual);
        e->x[j] = x;
        nonzeros += x != 0;
    }
    return nonzeros;
}

Index descent_sweep(Estimate *e, Subset columns, Index sweeps) {
    Index nonzeros = 0;
    for (Index k = 0; k < sweeps; k++)
        nonzeros = sweep(e, columns);
    return nonzeros;
}
