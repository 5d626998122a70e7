#include "linalg/decompose.h"

#include "linalg/subspace.h"
#include "linalg/vector.h"

enum { SPARE = 12, MAX_STEPS = 40 };

static bool svd_into(const Matrix *matrix, Arena *arena, double *u, double *sigma, double *v) {
    Arena scratch = arena_create(arena->error);
    bool done =
        lapack_svd(&(Workspace){.arena = &scratch}, matrix->shape, matrix->values, u, sigma, v);
    arena_free(&scratch);
    return done || fail_system(arena->error, "a singular value decomposition failed");
}

bool decompose_svd(const Matrix *matrix, Arena *arena, Factors *factors) {
    return factors_create(matrix->shape, shape_short_side(matrix->shape), arena, factors) &&
           svd_into(matrix, arena, factors->u, factors->sigma, factors->v);
}

double *decompose_singular_values(const Matrix *matrix, Arena *arena) {
    double *sigma = arena_doubles(arena, shape_short_side(matrix->shape));
    return sigma && svd_into(matrix, arena, NULL, sigma, NULL) ? sigma : NULL;
}

/* Iterates until A v = sigma u holds to working accuracy for each wanted triplet. */
static bool converge(Subspace *subspace, const Action *action, Index rank) {
    Index height = shape_column(action->shape);
    if (!subspace_resize(subspace, rank + SPARE))
        return false;
    for (int step = 0; step < MAX_STEPS && subspace_step(subspace, action); step++) {
        Factors found = subspace_factors(subspace, rank);
        double *image = subspace->left.values, worst = 0;
        action->multiply(action, PLAIN, rank, found.v, image);
        for (Index j = 0; j < rank; j++) {
            double *column = image + j * height;
            vector_combine(height, 1, column, -found.sigma[j], found.u + j * height, column);
            worst += vector_norm(height, column);
        }
        if (worst <= 1e-12 * found.sigma[0])
            return true;
    }
    return false;
}

bool decompose_leading(const Matrix *matrix, Index rank, Arena *arena, Factors *factors) {
    Arena scratch = arena_create(arena->error);
    Action action = action_of_tall(matrix);
    Subspace subspace = {.workspace = &(Workspace){.arena = &scratch}, .shape = action.shape};
    Factors found;
    bool done = 8 * (rank + SPARE) < action.shape.cols && converge(&subspace, &action, rank);
    if (done) {
        found = subspace_factors(&subspace, rank);
        if (matrix->shape.rows < matrix->shape.cols)
            found = factors_transposed(found);
    } else {
        done = !scratch.exhausted && decompose_svd(matrix, &scratch, &found);
        found.rank = index_min(rank, action.shape.cols);
    }
    done = done && factors_copy(&found, arena, factors);
    arena_free(&scratch);
    return done;
}
