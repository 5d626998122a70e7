/* Least squares at the rank that stands out of the noise, which undoes the shrinkage of a nuclear
 * norm. These problems are not convex, and their answers are not proved. */
#ifndef FALC_FIT_LOW_RANK_REFIT_H
#define FALC_FIT_LOW_RANK_REFIT_H

#include "base/machine.h"
#include "engine/engine.h"
#include "fit/low_rank/value.h"

/* A direction stands out if its singular value is this many times the largest of the noise. */
#define STANDS_OUT 1.15

/* A refit may have so many parameters for each entry that it uses. */
#define MOST_PARAMETERS 0.75

/* A residual of more than so many noise levels is an outlier. */
#define OUTLIER_LEVELS 4.0

/* When a refit must stop with what it has. */
typedef struct {
    double time;            /* by clock_seconds */
    const Monitor *monitor; /* polled for an interrupt; or NULL */
    bool passed;
} Deadline;

static inline bool deadline_passed(Deadline *deadline) {
    const Monitor *monitor = deadline->monitor;
    deadline->passed |=
        clock_seconds() >= deadline->time || (monitor && !monitor->report(monitor->context, NULL));
    return deadline->passed;
}

/* The number of parameters in a matrix of this rank. */
static inline double degrees_of_freedom(Shape shape, Index rank) {
    return (double)rank * (double)(shape.rows + shape.cols - rank);
}

/* The highest rank that has no more parameters than that. */
static inline Index highest_rank_within(Shape shape, double parameters) {
    Index rank = 0;
    while (rank < shape_short_side(shape) && degrees_of_freedom(shape, rank + 1) <= parameters)
        rank++;
    return rank;
}

/* The largest singular value of noise of level 1 in so many entries, with 0 in the others. */
static inline double noise_edge(Shape shape, double entries) {
    double share = entries / (double)shape_size(shape);
    return sqrt(share) * (sqrt((double)shape.rows) + sqrt((double)shape.cols));
}

/* The most that a refit may have: the rank of a proved answer, else any. */
static inline Index refit_max_rank(const Solution *solution, const Factors *convex) {
    return solution->status == STATUS_OPTIMAL ? convex->rank : shape_short_side(convex->shape);
}

/* How the entries that a sparse matrix stores are spread. */
typedef struct {
    double entries;
    Shape seen;     /* the numbers of rows and of columns that have any */
    Index thinnest; /* the fewest entries in one of those */
} Coverage;

bool coverage_of(const Matrix *observed, Arena *arena, Coverage *coverage);

/* Both refits start from *factors, which may have rank 0, and replace them by factors of `arena`
 * whose rank is at most `max_rank`. */

/* Of the entries that a sparse matrix stores. */
bool refit_sampled(const Matrix *observed, Index max_rank, Deadline *deadline, Arena *arena,
                   Factors *factors);

/* Once the convex problem is solved too: finishes the refit if it `is_unfinished`, lowers its rank
 * to that of a proved answer, or starts anew from that answer if that halves the noise. */
bool refit_sampled_revise(const Matrix *observed, const Solution *solution, bool is_unfinished,
                          Deadline *deadline, Arena *arena, Factors *refit);

/* The noise level of those entries about the factors. */
bool refit_sampled_noise(const Matrix *observed, const Factors *factors, Arena *arena,
                         double *noise);

/* Of the entries of a dense matrix that are neither NaN nor outliers. */
bool refit_robust(const Matrix *data, Index max_rank, Deadline *deadline, Arena *arena,
                  Factors *factors);

/* The same from the first variable of a solution. */
bool refit_robust_solution(const Matrix *data, const Solution *solution, Deadline *deadline,
                           Arena *arena, Factors *factors);

#endif
