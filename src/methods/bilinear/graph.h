/* A matrix's observed entries as a bipartite graph: a node for each row and then each column, and
 * an edge for each entry. Node i has a vector z_i of `width` real numbers, and the entry of an edge
 * is <z_i, z_j>. For a complex matrix the numbers are pairs, and the column's are conjugated.
 *
 * The edges are listed by the nodes of the longer side, called near. The far nodes, which a pass
 * reads at random, are then the fewer, and stay in the cache. */
#ifndef FALC_METHODS_BILINEAR_GRAPH_H
#define FALC_METHODS_BILINEAR_GRAPH_H

#include "linalg/matrix.h"

enum {
    GRAPH_LANES = 8,     /* every width is a multiple of this */
    GRAPH_MOST_PARTS = 8 /* into which the edges are cut, for threads */
};

typedef struct {
    Shape shape;
    Index nodes, count; /* of edges */
    Index first_near, near_count, first_far, far_count;
    Index *starts;  /* of each near node's edges, and the end */
    int32_t *far;   /* each edge's far node, counted from the first */
    Index *edges;   /* the edge of each position; NULL if they are in that order */
    bool *has_edge; /* for each node */
    Index parts, cuts[GRAPH_MOST_PARTS + 1]; /* among the near nodes */
} Graph;

/* The positions ascend. */
bool graph_create(Shape shape, Index count, const Index *positions, Arena *arena, Graph *graph);

/* entries_ij = <z_i, z_j> */
void graph_sample(const Graph *graph, Index width, const double *z, double *entries);

/* At z + t direction, an entry has changed by t linear + t^2 square. */
void graph_sample_line(const Graph *graph, Index width, const float *z, const float *direction,
                       float *linear, float *square);

/* out_i = sum_j y_ij z_j, where y_ji is the conjugate of y_ij. `spare` has room for a vector for
 * each far node and each part but one. */
void graph_multiply(const Graph *graph, Index width, const float *y, const float *z, float *spare,
                    float *out);

/* out += the same, in double precision and on one thread. */
void graph_add_product(const Graph *graph, Index width, const double *y, const double *z,
                       double *out);

#endif
