/* The state of a robust PCA, shared by its parts. */
#ifndef FALC_PROBLEM_TYPES_PCP_PCP_H
#define FALC_PROBLEM_TYPES_PCP_PCP_H

#include "fit/low_rank/spread.h"
#include "problem/driver.h"

typedef struct {
    const Matrix *data;     /* what L + S fits: D, or D standardised. May be sparse or lazy */
    const Matrix *observed; /* sparse, if some of it is not; else NULL */
    double entries;         /* how many are observed */
    double lambda;
    ColumnUnits units; /* zeroed unless standardised */

    bool finds_penalty;
    double penalty; /* the one found */

    bool refits;
    Factors refit; /* of L, in the units of `data` */
} Pcp;

static inline double pcp_default_lambda(Shape shape) {
    return 1 / sqrt((double)index_max(shape.rows, shape.cols));
}

/* The data as a dense matrix in the field of L, with NaN in its gaps. It borrows what it can. */
bool pcp_dense_data(const Pcp *pcp, Shape of_l, Arena *arena, Matrix *dense);

/* The penalty that "auto" takes for noise of level 1. */
double pcp_penalty_per_noise(const Problem *problem);

/* As ProblemType's hooks of those names. */
bool spcp_solve(Problem *problem, const Start *start, const Monitor *monitor, Arena *arena,
                Solution *solution);
bool spcp_recall(Problem *problem, const StoredResult *result, Arena *arena);
double pcp_bytes(const Problem *problem, double of_solve);
bool pcp_assess(Problem *problem, const Outputs *outputs, Arena *arena, Figures *figures);

extern const Driver SPCP_PENALTY_FINDER;
extern const Extras PCP_EXTRAS;
extern const Applier PCP_APPLIER;

#endif
