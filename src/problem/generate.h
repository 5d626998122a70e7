/* Seeded instances with a known answer. */
#ifndef FALC_PROBLEM_GENERATE_H
#define FALC_PROBLEM_GENERATE_H

#include "problem/outputs.h"

/* A size of 0 and a share or noise of NAN ask for the type's default. */
typedef struct {
    uint64_t seed;
    Index rows, cols, rank;
    double density, noise;
    bool is_complex;
} Recipe;

#define INSTANCE_DATA_FILE "data.mat"
#define INSTANCE_TRUTH_FILE "truth.mat"

typedef struct {
    const char *problem; /* the text of problem.json, which names the two files above */
    Outputs data, truth; /* the variables of each */
} Instance;

/* `type` is bp, pcp, spcp, completion or hankel. An error names the option, such as --rank. */
bool generate_instance(const char *type, Recipe recipe, Arena *arena, Instance *instance);

#endif
