#include "methods/bilinear/graph.h"

#include "base/parallel.h"
#include "base/vectorised.h"
#include "linalg/scalar.h"

#include <string.h>

enum {
    GROUP = 4,     /* edges that are taken at once */
    FORESIGHT = 8, /* edges by which a far node is fetched early */
    PIECE_EDGES = 4096,
    PART_DEGREE = 32, /* each part sums apart at the far nodes, so needs so many edges to each */
};

typedef float Lanes __attribute__((vector_size(GRAPH_LANES * sizeof(float)), may_alias));

static void cut_parts(Graph *g) {
    g->parts = 1;
    while (g->parts < GRAPH_MOST_PARTS && 2 * g->parts * PART_DEGREE * g->far_count <= g->count)
        g->parts *= 2;
    for (Index part = 1, i = 0; part < g->parts; part++) {
        while (g->starts[i] < g->count * part / g->parts)
            i++;
        g->cuts[part] = i;
    }
    g->cuts[g->parts] = g->near_count;
}

/* A counting sort, in which next[i] runs from the first of node i's edges to the end. */
bool graph_create(Shape shape, Index count, const Index *positions, Arena *arena, Graph *g) {
    Index m = shape.rows, n = shape.cols;
    bool by_rows = m > n;
    *g = (Graph){.shape = shape,
                 .nodes = m + n,
                 .count = count,
                 .first_near = by_rows ? 0 : m,
                 .near_count = index_max(m, n),
                 .first_far = by_rows ? m : 0,
                 .far_count = index_min(m, n),
                 .starts = ARENA_NEW(arena, Index, index_max(m, n) + 2),
                 .far = ARENA_NEW(arena, int32_t, count + GROUP + FORESIGHT),
                 .edges = by_rows ? ARENA_NEW(arena, Index, count) : NULL,
                 .has_edge = ARENA_NEW(arena, bool, m + n)};
    if (arena->exhausted)
        return false;
    Index *next = g->starts + 1;
    for (Index k = 0, j = 0; k < count; k++) {
        while (positions[k] >= (j + 1) * m)
            j++;
        next[(by_rows ? positions[k] - j * m : j) + 1]++;
    }
    for (Index i = 0; i < g->near_count; i++)
        next[i + 1] += next[i];
    for (Index k = 0, j = 0; k < count; k++) {
        while (positions[k] >= (j + 1) * m)
            j++;
        Index i = positions[k] - j * m;
        g->has_edge[i] = g->has_edge[m + j] = true;
        if (by_rows)
            g->edges[k] = next[i];
        g->far[next[by_rows ? i : j]++] = (int32_t)(by_rows ? j : i);
    }
    cut_parts(g);
    return true;
}

typedef struct {
    Graph graph;
    Index width;
    const float *z, *direction, *y;
    float *out, *spare, *square;
    const double *precise_z;
    double *entries;
} GraphPass;

static void over_near_nodes(const GraphPass *pass, Piece *piece) {
    const Graph *g = &pass->graph;
    parallel_run(g->near_count, 1 + PIECE_EDGES * g->near_count / (1 + g->count), piece, pass);
}

#define INLINE static inline __attribute__((always_inline))

/* -1 if the near nodes are columns, and so conjugated. */
INLINE float near_sign(const Graph *g) {
    return g->first_near == 0 ? 1 : -1;
}

/* Where a node's vector starts. */
INLINE Index near_at(const GraphPass *p, Index i) {
    return (p->graph.first_near + i) * p->width;
}

INLINE Index far_at(const GraphPass *p, Index edge) {
    return (p->graph.first_far + p->graph.far[edge]) * p->width;
}

#define LANES_AT(floats) (*(Lanes *)(floats))

/* Pairs of lanes as complex numbers, times i. */
#define TIMES_I(v)                                                                                 \
    ((Lanes){(v)[1], (v)[0], (v)[3], (v)[2], (v)[5], (v)[4], (v)[7], (v)[6]} *                     \
     (Lanes){-1, 1, -1, 1, -1, 1, -1, 1})

/* The sums of neighbouring lanes, first of a and then of b, in each half. */
#define PAIR_SUMS(a, b)                                                                            \
    ((Lanes){(a)[0], (a)[2], (b)[0], (b)[2], (a)[4], (a)[6], (b)[4], (b)[6]} +                     \
     (Lanes){(a)[1], (a)[3], (b)[1], (b)[3], (a)[5], (a)[7], (b)[5], (b)[7]})

/* totals[k stride] = the sum of the lanes of v[k], for k < count. */
INLINE void sum_lanes(const Lanes v[GROUP], Index count, Index stride, float *totals) {
    Lanes first = PAIR_SUMS(v[0], v[1]), second = PAIR_SUMS(v[2], v[3]);
    Lanes halves = PAIR_SUMS(first, second);
    halves += (Lanes){halves[4], halves[5], halves[6], halves[7],
                      halves[0], halves[1], halves[2], halves[3]};
    for (int k = 0; k < GROUP; k++)
        if (k < count)
            totals[k * stride] = halves[k];
}

/* The real (0) or imaginary (1) part for `count` edges of node i. A whole group is computed. */
INLINE void sample_group(const GraphPass *p, Index parts, Index part, Index i, Index edge,
                         Index count) {
    Lanes linear[GROUP] = {0}, square[GROUP] = {0};
    Index near = near_at(p, i), far[GROUP];
    for (int k = 0; k < GROUP; k++)
        far[k] = far_at(p, edge + k);
    for (Index c = 0; c < p->width; c += GRAPH_LANES) {
        const float *z = p->z + c, *d = p->direction + c;
        Lanes near_z = LANES_AT(z + near), near_d = LANES_AT(d + near);
        if (part == 1) {
            near_z = -near_sign(&p->graph) * TIMES_I(near_z);
            near_d = -near_sign(&p->graph) * TIMES_I(near_d);
        }
        for (int k = 0; k < GROUP; k++) {
            __builtin_prefetch(z + far_at(p, edge + k + FORESIGHT));
            __builtin_prefetch(d + far_at(p, edge + k + FORESIGHT));
            linear[k] += near_z * LANES_AT(d + far[k]);
            linear[k] += near_d * LANES_AT(z + far[k]);
            square[k] += near_d * LANES_AT(d + far[k]);
        }
    }
    sum_lanes(linear, count, parts, p->out + edge * parts + part);
    sum_lanes(square, count, parts, p->square + edge * parts + part);
}

FOR_EACH_FIELD void sample_lines(const GraphPass p, Index parts, Index begin, Index end) {
    for (Index i = begin; i < end; i++)
        for (Index part = 0; part < parts; part++) {
            Index edge = p.graph.starts[i], last = p.graph.starts[i + 1];
            for (; edge + GROUP <= last; edge += GROUP)
                sample_group(&p, parts, part, i, edge, GROUP);
            if (edge < last)
                sample_group(&p, parts, part, i, edge, last - edge);
        }
}

VECTORISED static void line_piece(const void *context, Index begin, Index end, Sums *sums) {
    const GraphPass *p = context;
    (void)sums;
    if (p->graph.shape.is_complex)
        sample_lines(*p, 2, begin, end);
    else
        sample_lines(*p, 1, begin, end);
}

void graph_sample_line(const Graph *g, Index width, const float *z, const float *direction,
                       float *linear, float *square) {
    over_near_nodes(&(GraphPass){*g, width, z, direction, .out = linear, .square = square},
                    line_piece);
}

/* Adds to both ends of `count` edges of node i. */
INLINE void multiply_group(const GraphPass *p, Index parts, Index i, Index edge, int count,
                           float *far_sums) {
    const float *far_z = p->z + p->graph.first_far * p->width;
    Index near = near_at(p, i), far[GROUP];
    float real[GROUP], imaginary[GROUP];
    for (int k = 0; k < count; k++) {
        far[k] = p->graph.far[edge + k] * p->width;
        real[k] = p->y[(edge + k) * parts];
        imaginary[k] = near_sign(&p->graph) * p->y[(edge + k + 1) * parts - 1];
    }
    for (Index c = 0; c < p->width; c += GRAPH_LANES) {
        Lanes near_z = LANES_AT(p->z + near + c), sum = {0}, turned_sum = {0};
        for (int k = 0; k < count; k++) {
            sum += real[k] * LANES_AT(far_z + far[k] + c);
            turned_sum += imaginary[k] * LANES_AT(far_z + far[k] + c);
            LANES_AT(far_sums + far[k] + c) += real[k] * near_z;
            if (parts == 2)
                LANES_AT(far_sums + far[k] + c) -= imaginary[k] * TIMES_I(near_z);
        }
        if (parts == 2)
            sum += TIMES_I(turned_sum);
        LANES_AT(p->out + near + c) += sum;
    }
}

FOR_EACH_FIELD void multiply_part(const GraphPass p, Index parts, Index part) {
    Index far_size = p.graph.far_count * p.width;
    float *far_sums =
        part == 0 ? p.out + p.graph.first_far * p.width : p.spare + (part - 1) * far_size;
    memset(far_sums, 0, (size_t)far_size * sizeof(float));
    for (Index i = p.graph.cuts[part]; i < p.graph.cuts[part + 1]; i++) {
        memset(p.out + near_at(&p, i), 0, (size_t)p.width * sizeof(float));
        Index edge = p.graph.starts[i], last = p.graph.starts[i + 1];
        for (; edge + GROUP <= last; edge += GROUP)
            multiply_group(&p, parts, i, edge, GROUP, far_sums);
        for (; edge < last; edge++)
            multiply_group(&p, parts, i, edge, 1, far_sums);
    }
}

VECTORISED static void multiply_piece(const void *context, Index begin, Index end, Sums *sums) {
    const GraphPass *p = context;
    (void)sums;
    for (Index part = begin; part < end; part++)
        if (p->graph.shape.is_complex)
            multiply_part(*p, 2, part);
        else
            multiply_part(*p, 1, part);
}

VECTORISED static void merge_piece(const void *context, Index begin, Index end, Sums *sums) {
    const GraphPass p = *(const GraphPass *)context;
    float *far_sums = p.out + p.graph.first_far * p.width;
    (void)sums;
    for (Index part = 1; part < p.graph.parts; part++)
        for (Index k = begin; k < end; k++)
            far_sums[k] += p.spare[(part - 1) * p.graph.far_count * p.width + k];
}

void graph_multiply(const Graph *g, Index width, const float *y, const float *z, float *spare,
                    float *out) {
    GraphPass pass = {*g, width, z, .y = y, .out = out, .spare = spare};
    parallel_run(g->parts, 1, multiply_piece, &pass);
    parallel_run(g->far_count * width, STREAMING_GRAIN, merge_piece, &pass);
}

VECTORISED static void sample_piece(const void *context, Index begin, Index end, Sums *sums) {
    typedef double Half __attribute__((vector_size(sizeof(Lanes)), may_alias));
    const GraphPass p = *(const GraphPass *)context;
    Index parts = shape_parts(p.graph.shape);
    (void)sums;
    for (Index i = begin; i < end; i++)
        for (Index edge = p.graph.starts[i]; edge < p.graph.starts[i + 1]; edge++) {
            const Half *near = (const Half *)(p.precise_z + near_at(&p, i));
            const Half *far = (const Half *)(p.precise_z + far_at(&p, edge));
            Half real = {0}, turned = {0};
            for (Index h = 0; h < 2 * p.width / GRAPH_LANES; h += 2)
                real += near[h] * far[h] + near[h + 1] * far[h + 1];
            p.entries[edge * parts] = (real[0] + real[2]) + (real[1] + real[3]);
            if (parts == 1)
                continue;
            for (Index h = 0; h < 2 * p.width / GRAPH_LANES; h++)
                turned += (Half){near[h][1], near[h][0], near[h][3], near[h][2]} * far[h];
            p.entries[2 * edge + 1] =
                near_sign(&p.graph) * ((turned[0] + turned[2]) - (turned[1] + turned[3]));
        }
}

void graph_sample(const Graph *g, Index width, const double *z, double *entries) {
    over_near_nodes(&(GraphPass){*g, width, .precise_z = z, .entries = entries}, sample_piece);
}

/* out += y z, where y is real or complex as the numbers are. */
static void add_multiple(Index parts, Index width, Scalar y, const double *z, double *out) {
    for (Index c = 0; c < width; c++)
        out[c] += creal(y) * z[c];
    for (Index c = 0; parts == 2 && c < width; c += 2) {
        out[c] -= cimag(y) * z[c + 1];
        out[c + 1] += cimag(y) * z[c];
    }
}

void graph_add_product(const Graph *g, Index width, const double *y, const double *z, double *out) {
    const GraphPass p = {*g, width};
    Index parts = shape_parts(g->shape);
    for (Index i = 0; i < g->near_count; i++)
        for (Index edge = g->starts[i]; edge < g->starts[i + 1]; edge++) {
            Scalar value = scalar_at(parts, y, edge);
            value = near_sign(g) > 0 ? value : conj(value);
            add_multiple(parts, width, value, z + far_at(&p, edge), out + near_at(&p, i));
            add_multiple(parts, width, conj(value), z + near_at(&p, i), out + far_at(&p, edge));
        }
}
