/* With h_j the charge on x_j, and y scaled by s so that every conjugate h_j* is finite, the
 * objective less the bound is a sum of terms that are each at least 0:
 *     |A x - b - s y|^2 / 2 + sum_j (h_j(x_j) + h_j*(-s g_j) + s g_j x_j),   g = A^T y. */
#include "methods/lasso/gap.h"

#include "base/vectorised.h"
#include "linalg/vector.h"
#include "proof/tolerances.h"

/* What the blur may hide: the error of g_j is at most this times blur |a_j|, and that of the
 * objective its square times the blur. */
static double uncancelled_size(const Estimate *e, Subset columns) {
    double size = vector_norm(e->lasso->a.shape.rows, e->lasso->b);
    for (Index k = 0; k < columns.count; k++)
        size += fabs(e->x[subset_at(columns, k)]) * e->norms[subset_at(columns, k)];
    return size;
}

static double least_share(const double terms[3], double objective) {
    double least = 1;
    for (int k = 0; k < 3; k++)
        if (terms[k] > LEAST_TERM_SHARE * objective)
            least = fmin(least, terms[k] / objective);
    return least;
}

LassoGap lasso_gap(const Estimate *e, Subset columns, const double *gradient,
                   const double *misfit) {
    const Lasso *lasso = e->lasso;
    Index rows = lasso->a.shape.rows;
    double size = lasso->blur > 0 ? uncancelled_size(e, columns) : 0, doubt = lasso->blur * size;
    double rounding = COLUMN_BALANCE * vector_norm(rows, e->residual);
    double scale = 1, norms = 0, ridge = 0, conjugates = 0, pairing = 0;
    bool balanced = true;
    for (Index k = 0; k < columns.count; k++) {
        Index j = subset_at(columns, k);
        Charge charge = lasso->charges[j];
        double threshold = estimate_threshold(e, j), x = e->x[j];
        double pull = charge_pull(charge, gradient[k]) + doubt * e->norms[j];
        if (x != 0) {
            norms += threshold * fabs(x);
            ridge += charge.ridge * x * x / 2;
            pairing += gradient[k] * x;
        }
        if (pull <= threshold)
            continue;
        if (charge.ridge > 0) /* at s = 1, which bounds it for any less */
            conjugates += (pull - threshold) * (pull - threshold) / (2 * charge.ridge);
        else if (threshold > 0 && !isnan(pull))
            scale = lesser(threshold / pull, scale);
        else
            balanced &= pull <= (rounding + doubt) * e->norms[j];
    }
    double apart = 0;
    for (Index i = 0; i < rows; i++)
        apart += (misfit[i] - scale * e->residual[i]) * (misfit[i] - scale * e->residual[i]);
    double fit = vector_dot(rows, misfit, misfit) / 2, objective = fit + norms + ridge;
    double gap = apart / 2 + fabs(norms + ridge + conjugates + scale * pairing) + 2 * doubt * size;
    return (LassoGap){objective, relative(gap, objective),
                      least_share((double[]){fit, norms, ridge}, objective), doubt * size,
                      balanced};
}

bool lasso_gap_holds(LassoGap found, double tol) {
    return found.balanced && isfinite(found.objective) && found.gap <= tol &&
           found.gap <= fmax(TERM_PROMISE, TERM_TOLS * tol) * found.least_term;
}

double lasso_gap_to_close(LassoGap found) {
    static const double MOST_MAGNIFIED = 1e3; /* more would often ask for what rounding hides */
    return found.gap * clamp(1 / (TERM_TOLS * found.least_term), 1, MOST_MAGNIFIED);
}
