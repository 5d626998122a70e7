/* What a method is given to work on. The engine owns it and keeps it up to date. */
#ifndef FALC_METHODS_TASK_H
#define FALC_METHODS_TASK_H

#include "methods/aim.h"
#include "methods/presolve/presolve.h"
#include "proof/prover.h"
#include "proof/scales.h"

typedef struct PathTask PathTask;

typedef struct {
    Settings *settings;
    Series *series; /* or NULL */
    Arena *arena;   /* freed when the solve ends */
    Arena *answers; /* the caller's, for a point that is not copied there */
    FunctionContext context;
    Reduction given;      /* the user's form */
    const Form *form;     /* the same */
    Reduction *presolved; /* after the steps that help every method; see task_presolve */
    Prover *prover;       /* for its facts of the data; the loop alone gives it points to prove */
    PathTask *path;       /* if the model is to be solved at many penalties; else NULL */

    const Point *start;    /* the caller's, or where the method before left off; or NULL */
    const Point *position; /* for a finisher: where the steps stand, or NULL */
    Aim aim;
    double tol, feas_tol; /* to steer by: the user's, or less where the aim needs that */
    Index steps;          /* so far, by all methods */
    bool check_follows;   /* the coming step */
    bool is_final;        /* the method will not advance after this proposal */
} Task;

/* Makes the form ready to evaluate. Does nothing the second time. */
bool task_compile(Task *task);

/* Compiles it, and sets `presolved`. Does nothing the second time. */
bool task_presolve(Task *task);

/* The user's form's. NULL on an error. */
const Scales *task_scales(Task *task);

/* What a proof would find of it, at a fraction of the cost; NAN on an error. */
double task_infeasibility(Task *task, const Point *point);

/* Whether the data are in memory, and there is room for FALC's dense arrays. */
bool task_can_be_dense(const Task *task);

#endif
