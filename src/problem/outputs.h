/* From a solver's point to the named matrices of a result, and back. */
#ifndef FALC_PROBLEM_OUTPUTS_H
#define FALC_PROBLEM_OUTPUTS_H

#include "io/write.h"
#include "problem/problem.h"

/* In a result folder of the format mat, the one file that holds the outputs. */
#define SOLUTION_FILE "solution.mat"

/* The output that holds the penalty parameter, for a warm start to go on with. */
#define LAMBDA_NAME "dual_lambda"

typedef struct {
    NamedMatrix *items;
    Index count;
} Outputs;

typedef struct {
    const char *name;
    double value;
} NamedNumber;

/* How far an output lies from its truth. */
typedef struct {
    const char *name;
    double relative, rmse;
} OutputError;

enum { MAX_FIGURES = 24 };

typedef struct {
    NamedNumber items[MAX_FIGURES];
    Index count;
} Figures;

/* A name such as "refit.noise" is a member of an object in the summary. */
static inline void figures_add(Figures *figures, const char *name, double value) {
    figures->items[figures->count++] = (NamedNumber){name, value};
}

/* What a summary says beyond the certificate. */
typedef struct {
    Index rank, nonzeros; /* -1 where they do not apply */
    Figures figures;      /* the type's own */
    OutputError *errors;
    Index error_count;
} Statistics;

/* Before a solve: the names a result may hold, with `shape` and `count` set but no values, and
 * `positions` if sparse. A side that only the solve decides, such as a rank, is given as 0. */
bool outputs_foresee(const Problem *problem, Arena *arena, Outputs *outputs);

/* What a result holds: the variables, what the type derives from them, the duals and
 * lambda. The matrices borrow from the point and the problem. */
bool outputs_create(const Problem *problem, const Point *point, Arena *arena, Outputs *outputs);

/* NULL if there is none of that name. */
const Matrix *outputs_find(const Outputs *outputs, const char *name);

/* Also adds to problem->warnings what is odd about an optimal answer. */
bool outputs_assess(Problem *problem, const Solution *solution, const Outputs *outputs,
                    Arena *arena, Statistics *statistics);

typedef enum {
    READ_TO_START,  /* takes what is there, and needs one variable */
    READ_TO_VERIFY, /* needs every variable */
} ReadPurpose;

/* The point of a result folder in any format. */
bool outputs_read_point(const Problem *problem, const char *folder, ReadPurpose purpose,
                        Arena *arena, Point *point);

/* Whether a result's other matrices, and its type's figures, follow from its point. *discrepancy is
 * NULL if they do, else a sentence on the first that does not. False only on an error. */
bool outputs_check(Problem *problem, const StoredResult *result, const Point *point, Arena *arena,
                   const char **discrepancy);

#endif
