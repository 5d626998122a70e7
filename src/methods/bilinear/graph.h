/* A matrix's observed entries as a bipartite graph: a node for each row and then each column, and
 * an edge for each entry. Node i has `width` numbers z_i, and an edge the error
 * e_ij = <z_i, z_j> - value_ij. Each edge is listed at both ends, so that a pass writes only to the
 * node at hand, and any number of threads can share it. */
#ifndef FALC_METHODS_BILINEAR_GRAPH_H
#define FALC_METHODS_BILINEAR_GRAPH_H

#include "linalg/matrix.h"

enum { GRAPH_LANES = 8 }; /* every width is a multiple of this */

typedef struct {
    int32_t to;
    float value;
} Edge;

typedef struct {
    Shape shape;
    Index nodes;
    Index *starts; /* of each node's edges, and the end */
    Edge *edges;
} Graph;

/* The positions ascend. The values are multiplied by `scale`. */
bool graph_create(Shape shape, Index count, const Index *positions, const double *values,
                  double scale, Arena *arena, Graph *graph);

/* gradient_i = z_i + sum_j e_ij z_j. Returns the sum of the squared errors. */
double graph_gradient(const Graph *graph, Index width, const float *z, float *gradient);

/* curvature_i = 1 + sum_j z_j^2, entry by entry: the diagonal of that gradient's derivative. */
void graph_curvature(const Graph *graph, Index width, const float *z, float *curvature);

/* Half the sum of the squared errors at z + t direction is a quartic in t. Adds its coefficients of
 * t^2, t^3 and t^4 to those places of `quartic`. */
void graph_add_quartic(const Graph *graph, Index width, const float *z, const float *direction,
                       double quartic[5]);

#endif
