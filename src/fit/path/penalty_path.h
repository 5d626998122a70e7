/* A regularisation path: one model solved at falling penalties, each from the answer before, and
 * perhaps cross-validated. The penalty multiplies the weight of every norm in the model. */
#ifndef FALC_FIT_PATH_PENALTY_PATH_H
#define FALC_FIT_PATH_PENALTY_PATH_H

#include "base/warnings.h"
#include "fit/path/columns.h"
#include "fit/path/folds.h"
#include "fit/sequence.h"

typedef struct PenaltyPath PenaltyPath;

/* The model on all the samples, or on those outside one fold. */
typedef struct {
    Model model;
    Series *series;
    double *unit_weights; /* of its terms, at a penalty of 1 */
    void *held_out;       /* of a fold: what the kind needs to score it */
    Index solved;         /* how many of the first penalties are in the table */
    Solution latest;
    Arena storage; /* of `latest` */
} PathFit;

/* What depends on the type of problem. */
typedef struct {
    Index default_count;
    bool is_low_rank; /* small penalties are dear, and the variables too large to keep for each */
    /* Sets path->origin, and *penalty to the least at which that is optimal. */
    bool (*find_origin)(PenaltyPath *path, Sequence *sequence, Arena *arena, double *penalty);
    /* For cross-validation; else NULL. `train` sets the fold's model, at a penalty of 1, and its
     * `held_out`. `score` is the weighted sum of the squared errors of its latest answer there. */
    bool (*train)(PenaltyPath *path, Index fold, Arena *arena);
    double (*score)(const PenaltyPath *path, Index fold);
} PathKind;

enum { MAX_PATH_VARIABLES = 2, LOW_RANK_PATH_COUNT = 20 };

/* The caller sets the fields up to `whole.model`, which is at a penalty of 1. Its terms stay shared
 * with the caller, so the caller's model follows the penalty. */
struct PenaltyPath {
    const PathKind *kind;
    const void *data;    /* the kind's own */
    Index residual_term; /* half the sum of squares of K x - b */
    bool is_factored;    /* the engine keeps the only variable as factors */
    Index count;
    double ratio;          /* of the last penalty to the first */
    bool within_one_error; /* choose the largest penalty within a standard error of the best */
    Folds folds;
    Warnings *warnings;
    PathFit whole, *training; /* one a fold */

    Point origin; /* the optimum when the penalty holds all that it acts on at 0 */

    Index rows;                  /* the penalties that every fit has solved */
    double *table[PATH_COLUMNS]; /* each `count` long, end to end */
    double *fold_errors;         /* count x folds: held-out mean squares; NaN until solved */
    bool keeps_fold_errors;      /* not without folds, nor if restored rows came without them */
    /* Unless of low rank: each variable's values, a column a penalty. */
    Matrix history[MAX_PATH_VARIABLES];
    Index history_count;

    Status status;      /* of the first solve that was not proved; else STATUS_OPTIMAL */
    Index unproved_row; /* its row */
    double chosen;      /* the penalty of the result */
};

/* For a nuclear norm of the first variable, and perhaps an l1 norm of the second. */
extern const PathKind PATH_OF_LOW_RANK;

/* Takes the room for the table. */
bool path_prepare(PenaltyPath *path, Arena *arena);

/* What it holds beside one solve: its history, and each fold's data and latest answer. */
double path_memory(const PenaltyPath *path, bool is_factored);

/* Solves what the table lacks, and leaves the model at the chosen penalty, which `solution` solves.
 * `start` may be NULL. It serves at the penalty nearest `start_penalty`, or if that is NAN, only
 * where there is no other answer to begin from. */
bool path_follow(PenaltyPath *path, Sequence *sequence, const Point *start, double start_penalty,
                 Arena *arena, Solution *solution);

typedef enum { PATH_AGREES, PATH_TABLE_DIFFERS, PATH_HISTORY_DIFFERS } PathVerdict;

/* Checks a table that was read from a result against `point`, which is the result's, and proves the
 * gap of every column of the history again. The folds are not solved again. */
bool path_check(PenaltyPath *path, const Settings *settings, const Point *point, Arena *arena,
                PathVerdict *verdict);

void path_fit_set_penalty(PathFit *fit, double penalty);

/* The rest is for the files of this folder. */

/* Makes a fit, whose model is set, ready for path_fit_set_penalty. */
bool path_fit_prepare(PathFit *fit, Arena *arena);

/* If the model is a lasso, solves as many of the missing rows as that method can prove. */
bool path_solve_as_lasso(PenaltyPath *path, Sequence *sequence, Error *error);

#endif
