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
    bool is_from_keys; /* errors then say generate.rank, and not --rank */
} Recipe;

#define INSTANCE_DATA_FILE "data.mat"
#define INSTANCE_TRUTH_FILE "truth.mat"

typedef struct {
    const char *problem; /* the text of problem.json, which names the two files above */
    Outputs data, truth; /* the variables of each */
    double delta;        /* the radius of the ball that holds the noise */
} Instance;

/* What the instances of a type put in their problem. The lists of names end with NULL. */
typedef struct {
    const char *data[3], *truth[4];
    const char *norm; /* of the ball; NULL if there is none */
} InstanceKeys;

/* `type` is bp, pcp, spcp, completion or hankel. */
const InstanceKeys *instance_keys(const char *type, Error *error);
bool generate_instance(const char *type, Recipe recipe, Arena *arena, Instance *instance);

#endif
