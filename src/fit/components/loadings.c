#include "fit/components/loadings.h"

#include "linalg/entry.h"
#include "linalg/vector.h"
#include "ops/coefficient.h"

#include <math.h>

void loading_tidy(Index count, double *loading) {
    double largest = 0;
    for (Index i = 0; i < count; i++)
        largest = fabs(loading[i]) > fabs(largest) ? loading[i] : largest;
    for (Index i = 0; i < count; i++)
        loading[i] = fabs(loading[i]) < 1e-12 ? 0 : copysign(1, largest) * loading[i];
}

double total_variance(const Matrix *sigma) {
    double trace = 0;
    for (Index i = 0; i < sigma->shape.rows; i++)
        trace += matrix_entry(sigma, i * (sigma->shape.rows + 1));
    return trace > 0 ? trace : 1;
}

/* Cholesky's pivots, from the lower triangle. A component that adds nothing is passed over. */
static void eliminate(Index r, double *covariance, double *pivots) {
    for (Index k = 0; k < r; k++) {
        const double *column = covariance + k * r;
        pivots[k] = column[k] > NO_VARIANCE ? column[k] : 0;
        for (Index j = k + 1; pivots[k] > 0 && j < r; j++) {
            double *later = covariance + j * (r + 1);
            vector_combine(r - j, 1, later, -column[j] / pivots[k], column + j, later);
        }
    }
}

bool loadings_explain(const Matrix *sigma, const Matrix *loadings, Arena *arena,
                      Matrix *explained) {
    Index n = sigma->shape.rows, r = loadings->count / n;
    double *image = arena_doubles(arena, n * r), *covariance = arena_doubles(arena, r * r);
    Coefficient product;
    if (!image || !covariance || !coefficient_create(sigma, arena, &product) ||
        !matrix_create((Shape){r, 1}, arena, explained))
        return false;
    coefficient_add_left(&product, PLAIN, r, loadings->values, image);
    blas_gemm(TRANSPOSED, PLAIN, (Shape){r, r}, n, 1 / total_variance(sigma), loadings->values,
              image, 0, covariance);
    eliminate(r, covariance, explained->values);
    return true;
}
