/* The `truth` object: known values, and a result's errors against them. */
#ifndef FALC_SPEC_TRUTH_H
#define FALC_SPEC_TRUTH_H

#include "spec/builder.h"

/* Once the graph is built and its outputs are named. */
bool truth_read(Builder *builder);

bool truth_measure(const Problem *problem, const Outputs *outputs, Arena *arena,
                   Findings *findings);

#endif
