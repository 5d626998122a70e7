#include "methods/bilinear/graph.h"

#include "base/parallel.h"
#include "base/vectorised.h"

enum {
    GROUP = 4,     /* edges taken at once, since each waits for its far node */
    FORESIGHT = 8, /* edges by which that node is fetched early */
    CACHE_LINE = 64 / sizeof(float),
    PIECE_EDGES = 4096,
};

typedef float Lanes __attribute__((vector_size(GRAPH_LANES * sizeof(float)), may_alias));

bool graph_create(Shape shape, Index count, const Index *positions, const double *values,
                  double scale, Arena *arena, Graph *g) {
    Index m = shape.rows, nodes = m + shape.cols;
    *g = (Graph){shape, nodes, ARENA_NEW(arena, Index, nodes + 2),
                 ARENA_NEW(arena, Edge, 2 * count + FORESIGHT)};
    if (!g->starts || !g->edges)
        return false;
    Index *next = g->starts + 1;
    for (Index k = 0; k < count; k++) {
        next[positions[k] % m + 1]++;
        next[m + positions[k] / m + 1]++;
    }
    for (Index i = 0; i < nodes; i++)
        next[i + 1] += next[i];
    for (Index k = 0; k < count; k++) {
        Index row = positions[k] % m, column = m + positions[k] / m;
        float value = (float)(scale * values[k]);
        g->edges[next[row]++] = (Edge){(int32_t)column, value};
        g->edges[next[column]++] = (Edge){(int32_t)row, value};
    }
    return true;
}

typedef struct {
    const Graph *graph;
    Index width;
    const float *z, *direction;
    float *out;
    Index first; /* of the nodes that the pass covers */
} Pass;

typedef enum { ROWS, COLUMNS } Side;

static Sums run_pass(Pass pass, Side side, Piece *piece) {
    const Graph *g = pass.graph;
    Index count = side == ROWS ? g->shape.rows : g->shape.cols;
    pass.first = side == ROWS ? 0 : g->shape.rows;
    return parallel_run(count, 1 + PIECE_EDGES * count / (1 + g->starts[g->shape.rows]), piece,
                        &pass);
}

#define INLINE __attribute__((always_inline)) static inline

INLINE const Lanes *node_of(const float *all, Index width, Index node) {
    return (const Lanes *)(all + node * width);
}

INLINE void fetch_early(const float *all, Index width, const Edge *edge) {
    for (Index c = 0; c < width; c += CACHE_LINE)
        __builtin_prefetch(all + edge[FORESIGHT].to * width + c);
}

INLINE float total(const Lanes *v) {
    typedef float Half __attribute__((vector_size(sizeof(Lanes) / 2), may_alias));
    Half half = ((const Half *)v)[0] + ((const Half *)v)[1];
    half += (Half){half[2], half[3], half[2], half[3]};
    return half[0] + half[1];
}

/* Adds the pull of `count` edges to a node's gradient, and returns their squared errors. */
INLINE float add_pull(const Pass *p, const Edge *edges, int count, const Lanes *own, Lanes *sum) {
    const Lanes *far[GROUP];
    Lanes products[GROUP] = {0};
    float errors[GROUP], squares = 0;
    for (int k = 0; k < count; k++) {
        far[k] = node_of(p->z, p->width, edges[k].to);
        fetch_early(p->z, p->width, edges + k);
    }
    for (Index c = 0; c < p->width / GRAPH_LANES; c++)
        for (int k = 0; k < count; k++)
            products[k] += own[c] * far[k][c];
    for (int k = 0; k < count; k++) {
        errors[k] = total(&products[k]) - edges[k].value;
        squares += errors[k] * errors[k];
    }
    for (Index c = 0; c < p->width / GRAPH_LANES; c++) {
        Lanes pull = errors[0] * far[0][c];
        for (int k = 1; k < count; k++)
            pull += errors[k] * far[k][c];
        sum[c] += pull;
    }
    return squares;
}

VECTORISED static void gradient_piece(const void *context, Index begin, Index end, Sums *sums) {
    const Pass p = *(const Pass *)context;
    double squares = 0;
    for (Index i = p.first + begin; i < p.first + end; i++) {
        const Lanes *own = node_of(p.z, p.width, i);
        Lanes *sum = (Lanes *)(p.out + i * p.width);
        for (Index c = 0; c < p.width / GRAPH_LANES; c++)
            sum[c] = own[c];
        Index k = p.graph->starts[i], last = p.graph->starts[i + 1];
        for (; k + GROUP <= last; k += GROUP)
            squares += add_pull(&p, p.graph->edges + k, GROUP, own, sum);
        for (; k < last; k++)
            squares += add_pull(&p, p.graph->edges + k, 1, own, sum);
    }
    sums->at[0] += squares;
}

double graph_gradient(const Graph *g, Index width, const float *z, float *gradient) {
    Pass pass = {g, width, z, .out = gradient};
    run_pass(pass, COLUMNS, gradient_piece);
    return run_pass(pass, ROWS, gradient_piece).at[0];
}

VECTORISED static void curvature_piece(const void *context, Index begin, Index end, Sums *sums) {
    const Pass p = *(const Pass *)context;
    (void)sums;
    for (Index i = p.first + begin; i < p.first + end; i++) {
        Lanes *sum = (Lanes *)(p.out + i * p.width);
        for (Index c = 0; c < p.width / GRAPH_LANES; c++)
            sum[c] = (Lanes){0} + 1;
        for (Index k = p.graph->starts[i]; k < p.graph->starts[i + 1]; k++) {
            const Lanes *far = node_of(p.z, p.width, p.graph->edges[k].to);
            fetch_early(p.z, p.width, p.graph->edges + k);
            for (Index c = 0; c < p.width / GRAPH_LANES; c++)
                sum[c] += far[c] * far[c];
        }
    }
}

void graph_curvature(const Graph *g, Index width, const float *z, float *curvature) {
    for (Side side = ROWS; side <= COLUMNS; side++)
        run_pass((Pass){g, width, z, .out = curvature}, side, curvature_piece);
}

/* Along the line, an edge's error is e + linear t + square t^2. */
VECTORISED static void quartic_piece(const void *context, Index begin, Index end, Sums *sums) {
    const Pass p = *(const Pass *)context;
    double second = 0, third = 0, fourth = 0;
    for (Index i = p.first + begin; i < p.first + end; i++) {
        const Lanes *z = node_of(p.z, p.width, i), *d = node_of(p.direction, p.width, i);
        for (Index k = p.graph->starts[i]; k < p.graph->starts[i + 1]; k++) {
            const Edge *edge = p.graph->edges + k;
            const Lanes *far_z = node_of(p.z, p.width, edge->to);
            const Lanes *far_d = node_of(p.direction, p.width, edge->to);
            fetch_early(p.z, p.width, edge);
            fetch_early(p.direction, p.width, edge);
            Lanes products[4] = {0};
            for (Index c = 0; c < p.width / GRAPH_LANES; c++) {
                products[0] += z[c] * far_z[c];
                products[1] += z[c] * far_d[c];
                products[2] += d[c] * far_z[c];
                products[3] += d[c] * far_d[c];
            }
            products[1] += products[2];
            double error = total(&products[0]) - edge->value;
            double linear = total(&products[1]), square = total(&products[3]);
            second += linear * linear / 2 + error * square;
            third += linear * square;
            fourth += square * square / 2;
        }
    }
    *sums = (Sums){{0, 0, second, third, fourth}};
}

/* From the longer side, so that the far nodes are the fewer, and stay in the cache. */
void graph_add_quartic(const Graph *g, Index width, const float *z, const float *direction,
                       double quartic[5]) {
    Side side = g->shape.rows >= g->shape.cols ? ROWS : COLUMNS;
    Sums sums = run_pass((Pass){g, width, z, direction}, side, quartic_piece);
    for (int power = 2; power <= 4; power++)
        quartic[power] += sums.at[power];
}
