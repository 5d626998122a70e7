/* The key `path`: one model solved at falling penalties, each from the answer before, and perhaps
 * cross-validated. The penalty multiplies the weight of every norm in the model. */
#ifndef FALC_PROBLEM_PATH_PATH_H
#define FALC_PROBLEM_PATH_PATH_H

#include "problem/course.h"
#include "problem/path/columns.h"
#include "problem/path/folds.h"

typedef struct Path Path;

/* The model on all the data, or on all but one fold. */
typedef struct {
    Model model;
    Series *series;
    double *unit_weights; /* of its terms, at a penalty of 1 */
    double *squares;      /* of a fold: at each penalty, its sum of squared held-out errors */
    void *held_out;       /* of a fold: the kind's own */
    Solution latest;
    Arena storage; /* of `latest` */
} PathFit;

/* Where a path begins: the least penalty that leaves all it acts on at 0, and the optimum there. */
typedef struct {
    double penalty;
    Point point;
} Origin;

/* What a problem type adds to the loop. */
typedef struct {
    Index default_count;
    bool is_low_rank; /* small penalties are dear, and the variables too large to keep for each */
    bool (*find_origin)(Course *course, Arena *arena, Origin *origin);
    /* For folds; else NULL. The first sets fit->model, at a penalty of 1, and fit->held_out. The
     * second is the sum of the squared errors of fit->latest on the fold. */
    bool (*train)(const Problem *problem, Index fold, Arena *arena, PathFit *fit);
    double (*score)(const Problem *problem, const PathFit *fit);
} PathKind;

enum { MAX_PATH_VARIABLES = 2, LOW_RANK_PATH_COUNT = 20 };

struct Path {
    const PathKind *kind;
    Index count;
    double ratio;
    bool within_one_error; /* choose the largest penalty that is as good as the best, within that */
    Folds folds;

    Origin origin;
    PathFit whole, *fits; /* one a fold */

    Index rows;                  /* the penalties that are done, folds and all */
    double *table[PATH_COLUMNS]; /* `count` long; the penalties are set before any is solved */
    /* Unless of low rank: each variable's values, a column a penalty. */
    Matrix history[MAX_PATH_VARIABLES];
    const char *history_names[MAX_PATH_VARIABLES];
    Index history_count;

    Status flaw;      /* of the first solve that was not proved; else STATUS_OPTIMAL */
    Index flawed_row; /* its row */
    double chosen;    /* the penalty of the result */
};

Check check_path_key;

/* clang-format off */
#define PATH_KEY {"path", check_path_key, OPTIONAL}
/* clang-format on */

/* Once the model is built, at a penalty of 1. Does nothing without the key. `samples` is NULL for
 * a kind without folds. */
bool path_read(Builder *builder, const PathKind *kind, const Samples *samples);

/* What it holds beside one solve: its history, and each fold's data and latest answer. */
double path_bytes(const Problem *problem);

/* For the types whose variables all vanish together. */
extern const PathKind PATH_OF_LOW_RANK;

/* The rest is for the files of this folder, and for the kinds. */

extern const Steering PATH_STEERING;

/* Makes `fit` ready for path_fit_set_penalty. The terms stay shared with whoever built them. */
bool path_fit_prepare(PathFit *fit, Arena *arena);

void path_fit_set_penalty(PathFit *fit, double penalty);

#endif
