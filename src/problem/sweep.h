/* The key `sweep`: the values that some keys take, and the steps that run through all their
 * combinations, the last key fastest. */
#ifndef FALC_PROBLEM_SWEEP_H
#define FALC_PROBLEM_SWEEP_H

#include "problem/json.h"

typedef struct ProblemTree ProblemTree;

typedef struct {
    const char *key; /* dotted */
    Index count;
    double *list;    /* the values, or NULL for a range */
    double from, to; /* of a range */
    bool logarithmic;
    Index stride; /* the steps from one value to the next */
    cJSON *node;  /* the number that stands in the key's place */
} SweepAxis;

typedef struct {
    SweepAxis *axes;
    Index axis_count;
    Index count;       /* of steps; 0 without a sweep */
    const char *title; /* the keys, for a message */
    /* The steps of a grid, its cells, are solved apart and in any order; those of another sweep in
     * turn, each from the answer before. A grid has several keys, or makes new data at each step.
     */
    bool is_grid;
} Sweep;

bool check_sweep(ProblemTree *tree, const cJSON *node);

/* Fills tree->sweep, if there is the key, and puts a number in the place of each key. */
bool sweep_read(ProblemTree *tree);

/* Runs `check` on the tree for the values of each key, and last for step 0. */
bool sweep_check_values(ProblemTree *tree, bool (*check)(ProblemTree *tree));

/* Steps count from 0. */
double sweep_value(const SweepAxis *axis, Index step);

/* "lambda = 0.2, delta = 1" */
JsonText sweep_describe(const Sweep *sweep, Index step);

/* Sets the swept numbers of the tree to those of the step. */
void sweep_select(const Sweep *sweep, Index step);

/* The steps to load before any solve, in order to find bad input: all, or of a large grid a few
 * that are evenly spread. The first is step 0. */
Index sweep_sample_count(const Sweep *sweep);
Index sweep_sample(const Sweep *sweep, Index k);

#endif
