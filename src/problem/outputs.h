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

/* NaN if there is none of that name. */
double figures_find(const Figures *figures, const char *name);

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

/* What a result holds: the variables, what the type derives from them, the duals, lambda
 * and any ray. The matrices borrow from the point and the problem. */
bool outputs_create(const Problem *problem, const Point *point, Arena *arena, Outputs *outputs);

/* NULL if there is none of that name. */
const Matrix *outputs_find(const Outputs *outputs, const char *name);

/* The output that holds variable j's part of the ray of an unbounded model. NULL on failure. */
const char *outputs_ray_name(const Model *model, Index j, Arena *arena);

/* Of a lazy matrix, those that its maker has counted. */
Index count_nonzeros(const Matrix *matrix);

bool outputs_measure(Problem *problem, const Point *point, const Outputs *outputs, Arena *arena,
                     Statistics *statistics);

/* The same after a solve. It also adds to problem->warnings what is odd about the answer. */
bool outputs_assess(Problem *problem, const Solution *solution, const Outputs *outputs,
                    Arena *arena, Statistics *statistics);

typedef enum {
    READ_TO_START,  /* takes what is there, and needs one variable */
    READ_TO_VERIFY, /* needs every variable */
} ReadPurpose;

/* Those of the problem's outputs that a result folder holds, in any format. It fails if the files
 * cannot be read or hold no variable, and does not look at shapes or values. */
bool outputs_read(const Problem *problem, const char *folder, Arena *arena, Outputs *stored);

/* The point in what outputs_read gave. It fails on a wrong shape, and on NaN or infinity. */
bool outputs_take_point(const Problem *problem, const char *folder, const Outputs *stored,
                        ReadPurpose purpose, Arena *arena, Point *point);

/* Both steps. */
bool outputs_read_point(const Problem *problem, const char *folder, ReadPurpose purpose,
                        Arena *arena, Point *point);

/* Adds a discrepancy for each of a result's other matrices and figures that does not follow from
 * its point, and to details->unchecked what it cannot tell. False only on an error. */
bool outputs_check(Problem *problem, const StoredResult *result, const Outputs *stored,
                   const Point *point, Arena *arena, Warnings *discrepancies);

#endif
