#include "fit/low_rank/auto_penalty.h"

#include "base/random.h"
#include "fit/low_rank/noise.h"
#include "linalg/vector.h"

/* The solve is repeated while the refit's noise level departs by this factor from the one used. */
static const double DEPARTURE = 1.5;
enum { MAX_SOLVES = 4 };

/* The first estimate takes a tenth of the long side; but at least this, and twice the short side.
 */
enum { PILOT_LENGTH = 600 };

/* Its rank is at most this, or a third of the short side. Video has ever weaker directions and no
 * floor of noise beneath them, so the rank would grow on. */
enum { PILOT_RANK = 16 };

/* Exact data get this share of L's root mean square as their noise level, which is too little to
 * show in the answer. */
static const double LEAST_NOISE = 1e-6;

void auto_penalty_set(NoisyPcp *problem, double penalty) {
    problem->penalty = penalty;
    problem->model->terms[0].function.weight = penalty;
    problem->model->terms[1].function.weight = penalty * problem->lambda;
}

/* Data that are all 0 have the same answer at any level. */
static bool find_noise(const Matrix *data, const Factors *l, Arena *arena, double *noise) {
    double size = vector_norm(l->rank, l->sigma) / sqrt((double)shape_size(l->shape));
    if (!noise_about(data, l, arena, noise))
        return false;
    *noise = *noise > 0 ? fmax(*noise, LEAST_NOISE * size) : 1;
    return true;
}

/* Of a very tall matrix, some rows at random; of a very wide one, some columns. */
static bool shorten(const Matrix *data, Arena *arena, Matrix *shortened) {
    Shape shape = data->shape;
    Index whole = index_max(shape.rows, shape.cols);
    Index length = index_max(whole / 10, index_max(PILOT_LENGTH, 2 * shape_short_side(shape)));
    bool is_tall = shape.rows >= shape.cols;
    *shortened = *data;
    if (whole <= length)
        return true;
    Index *kept = ARENA_NEW(arena, Index, length);
    Shape smaller = is_tall ? shape_resized(shape, length, shape.cols)
                            : shape_resized(shape, shape.rows, length);
    if (!kept || !matrix_create(smaller, arena, shortened))
        return false;
    Random random = {0};
    for (Index k = 0; k < length; k++)
        kept[k] = k * whole / length + random_below(&random, whole / length);
    for (Index j = 0; j < smaller.cols; j++)
        for (Index i = 0; i < smaller.rows; i++)
            entry_copy(shape_parts(shape), data->values,
                       is_tall ? kept[i] + j * shape.rows : i + kept[j] * shape.rows,
                       shortened->values, i + j * smaller.rows);
    return true;
}

static bool estimate_noise(const Matrix *data, Deadline *deadline, Arena *arena, double *noise) {
    Arena scratch = arena_create(arena->error);
    Matrix pilot;
    bool found = shorten(data, &scratch, &pilot);
    Factors l = {.shape = pilot.shape};
    Index max_rank = index_max(shape_short_side(data->shape) / 3, PILOT_RANK);
    found = found && refit_robust(&pilot, max_rank, deadline, &scratch, &l) &&
            find_noise(&pilot, &l, &scratch, noise);
    arena_free_scratch(&scratch, arena);
    return found;
}

static void release_arenas(void *pair) {
    arena_free(pair);
    arena_free((Arena *)pair + 1);
}

bool auto_penalty_solve(NoisyPcp *problem, Sequence *sequence, Deadline *before, Deadline *after,
                        const Point *start, Arena *arena, Solution *solution) {
    const Matrix *data = &problem->data;
    double noise, found;
    Arena *pair = ARENA_NEW(arena, Arena, 2); /* in turn that of a solve and that of its start */
    if (!pair || !arena_defer(arena, release_arenas, pair) ||
        !estimate_noise(data, before, arena, &noise))
        return false;
    Point last;
    for (Index k = 0;; k++) {
        Arena *own = &pair[k % 2];
        *own = arena_create(arena->error);
        auto_penalty_set(problem, noise * auto_penalty_per_noise(data->shape, problem->entries));
        if (!sequence_solve(sequence, problem->model, NULL, start, own, solution))
            return false;
        arena_free(&pair[(k + 1) % 2]);
        if (!refit_robust_solution(data, solution, after, own, &problem->refit) ||
            !find_noise(data, &problem->refit, own, &found))
            return false;
        if (k + 1 == MAX_SOLVES || fmax(found / noise, noise / found) <= DEPARTURE ||
            solution->status != STATUS_OPTIMAL || after->passed || !sequence_continues(sequence))
            return true;
        noise = found;
        last = solution->point;
        start = &last;
    }
}
