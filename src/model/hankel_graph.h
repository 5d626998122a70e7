/* The model min w |H(x)|_* + f(S x - c), where H(x) is a Hankel matrix, S picks entries of x, and f
 * is a sum of squares or a set around 0. It can be solved and proved without forming H(x). */
#ifndef FALC_MODEL_HANKEL_GRAPH_H
#define FALC_MODEL_HANKEL_GRAPH_H

#include "linalg/hankel.h"
#include "model/form.h"

typedef struct {
    HankelLayout layout;
    Index nuclear, fit; /* the two atoms */
    double weight;      /* w */
} HankelGraph;

/* Whether the form is such a model. It need not be compiled. */
bool hankel_graph_of(const Form *form, HankelGraph *graph);

/* The model with f for its only term, which can be compiled at any length of x. */
bool hankel_graph_fit_alone(const HankelGraph *graph, const Form *form, Arena *arena, Form *alone);

#endif
