/* Labels, on their way from the data to the outputs that share an axis with it. */
#ifndef FALC_PROBLEM_LEGENDS_H
#define FALC_PROBLEM_LEGENDS_H

#include "io/labels.h"
#include "problem/builder.h"

/* That of the data under a key of the problem, once it is read. Blank if it has none. */
Legend legend_of_key(const Builder *builder, const char *key);

/* Gives an output its legend. A second call for one name replaces the first. */
bool legend_assign(Builder *builder, const char *output, Legend legend);

Legend legend_assigned(const Details *details, const char *output);

/* Gives every output its legend: what was assigned, and beyond that what the graph carries to the
 * variables, their factors and the duals. Labels that do not fit an output's shape are dropped. */
bool legends_attach(const Problem *problem, Arena *arena, Outputs *outputs);

#endif
