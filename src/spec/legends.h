/* Labels, on their way from the data to the outputs that share an axis with it. */
#ifndef FALC_SPEC_LEGENDS_H
#define FALC_SPEC_LEGENDS_H

#include "io/labels.h"
#include "spec/builder.h"

/* That of the data under a key of the problem, once it is read. Blank if it has none. */
Legend legend_of_key(const Builder *builder, const char *key);

/* Gives an output its legend. A second call for one name replaces the first. */
bool legend_assign(Builder *builder, const char *output, Legend legend);

/* What was assigned to an output, as far as it fits the shape. The factors of the first variable
 * take their rows from that. */
Legend legend_of_output(const Problem *problem, const char *output, Shape shape);

#endif
