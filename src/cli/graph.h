/* The operator graph of a problem, for a reader or for Graphviz. */
#ifndef FALC_CLI_GRAPH_H
#define FALC_CLI_GRAPH_H

#include "problem/problem.h"

#include <stdio.h>

/* The variables, then each term with its expression as an indented tree. */
void graph_write_text(const Model *model, FILE *stream);

void graph_write_dot(const Problem *problem, FILE *stream);

#endif
