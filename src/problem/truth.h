/* The `truth` object: known values, and a result's errors against them. */
#ifndef FALC_PROBLEM_TRUTH_H
#define FALC_PROBLEM_TRUTH_H

#include "problem/builder.h"

/* Once the graph is built and its outputs are named. A large truth is read now to find its faults
 * and again for the measure, so that it takes no memory during the solve. */
bool truth_check(Builder *builder);

/* A truth that can no longer be read costs a warning, not the result. */
bool truth_measure(Problem *problem, const Outputs *outputs, Arena *arena, Statistics *statistics);

#endif
