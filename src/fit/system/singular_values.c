#include "fit/system/singular_values.h"

#include "base/machine.h"
#include "linalg/decompose.h"
#include "linalg/vector.h"

#include <math.h>

enum { FIRST_WIDTH = 14, SPARE = 2, MAX_STEPS = 50 };

/* A cautious figure for the long side times the square of the short one that a full decomposition
 * gets through in a second. */
static const double DENSE_SPEED = 1e9;

/* The most doubles of a matrix that is formed, or of the subspace that stands in for it. */
static const double MOST_DOUBLES = 1e8;

/* A value has settled once a step changes it by less than this share of the first. */
static const double SETTLED = 1e-8;

static bool find_all(HankelLayout layout, const double *x, Arena *scratch, Matrix *sigma) {
    Matrix matrix;
    if (!matrix_create(hankel_shape(layout), scratch, &matrix))
        return false;
    hankel_form(layout, x, 0, matrix.values);
    const double *values = decompose_singular_values(&matrix, scratch);
    if (values)
        vector_copy(sigma->count, values, sigma->values);
    return values != NULL;
}

static bool can_find_all(Shape shape, double deadline) {
    double work = (double)shape_doubles(shape) * (double)shape_short_side(shape);
    return work < DENSE_SPEED / 20 || ((double)shape_doubles(shape) <= MOST_DOUBLES &&
                                       clock_seconds() + work / DENSE_SPEED < deadline);
}

/* Takes the subspace's values, and counts the leading ones that have settled and are not
 * negligible. *complete tells whether the next one is negligible. */
static Index take_values(const Subspace *subspace, double negligible, double *sigma,
                         bool *complete) {
    const double *found = subspace->sigma.values;
    Index count = 0, usable = subspace->width - SPARE;
    while (count < usable && found[count] > negligible * found[0] &&
           fabs(found[count] - sigma[count]) <= SETTLED * found[0])
        count++;
    *complete =
        count < usable && found[count] <= negligible * found[0] && (count > 0 || found[0] == 0);
    vector_copy(subspace->width, found, sigma);
    return count;
}

static bool can_step(HankelLayout layout, Index width, double deadline) {
    enum { COPIES = 3 };
    Shape shape = hankel_shape(layout);
    double doubles = (double)((shape.rows + shape.cols) * shape_parts(shape)) * (double)width;
    return (width == FIRST_WIDTH || COPIES * doubles <= MOST_DOUBLES) &&
           clock_seconds() + hankel_step_seconds(layout, width) < deadline;
}

/* Subspace iteration, twice as wide whenever its last values are not negligible. */
static bool find_leading(HankelLayout layout, const double *x, SingularValueGoal goal,
                         Arena *scratch, Matrix *sigma, bool *complete) {
    vector_fill(sigma->count, NAN, sigma->values);
    if (!can_step(layout, FIRST_WIDTH, goal.deadline))
        return true;
    Hankel *hankel = hankel_create(layout, scratch);
    if (!hankel)
        return false;
    hankel_assign(hankel, x);
    Action action = hankel_action(hankel);
    Subspace subspace = {.workspace = &(Workspace){.arena = scratch}, .shape = action.shape};
    Index count = 0, width = FIRST_WIDTH;
    for (int step = 0; step < MAX_STEPS && !*complete && count < goal.wanted &&
                       can_step(layout, width, goal.deadline);
         step++) {
        if (!subspace_resize(&subspace, width) || !subspace_step(&subspace, &action))
            return fail_system(scratch->error, "a singular value decomposition failed");
        count = take_values(&subspace, goal.negligible, sigma->values, complete);
        if (step == 0 || !(sigma->values[width - 1 - SPARE] > goal.negligible * sigma->values[0]))
            continue;
        if (4 * width > sigma->count && can_find_all(action.shape, goal.deadline))
            break;
        width = index_min(2 * width, sigma->count);
    }
    vector_fill(sigma->count - count, *complete ? 0 : NAN, sigma->values + count);
    *complete |= count >= goal.wanted;
    return true;
}

bool hankel_singular_values(HankelLayout layout, const double *x, SingularValueGoal goal,
                            Arena *arena, Matrix *sigma) {
    Shape shape = hankel_shape(layout);
    if (!matrix_create((Shape){shape_short_side(shape), 1}, arena, sigma))
        return false;
    bool complete = false, done = true, is_tiny = sigma->count < FIRST_WIDTH;
    Arena scratch = arena_create(arena->error);
    if (!is_tiny && (goal.negligible > 0 || !can_find_all(shape, goal.deadline)))
        done = find_leading(layout, x, goal, &scratch, sigma, &complete);
    arena_free(&scratch);
    if (done && !complete && (is_tiny || can_find_all(shape, goal.deadline)))
        done = find_all(layout, x, &scratch, sigma);
    arena_free(&scratch);
    return done;
}
