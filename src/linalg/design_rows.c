#include "linalg/design_rows.h"

#include "linalg/tile.h"
#include "linalg/vector.h"

#include <string.h>

enum { ROWS_A_GROUP = 256, MAX_PANEL = 1 << 21 }; /* in a panel, for dsyrk to run at full speed */

/* Threads share a small Gram matrix badly, so each sums its own rows, if that takes no more than so
 * many doubles. */
enum { MAX_LANE = 1 << 20 };

bool design_keep_rows(const Design *a, Index count, const Index *rows, Arena *arena, Design *kept) {
    Index n = a->shape.cols, entries = (Index)design_entries(a, (Subset){n, NULL});
    Column *columns = ARENA_NEW(arena, Column, n);
    double *values = arena_doubles(arena, entries);
    int32_t *indices = ARENA_NEW(arena, int32_t, entries);
    int32_t *place = ARENA_NEW(arena, int32_t, a->shape.rows); /* from 1 */
    if (arena->exhausted)
        return false;
    for (Index i = 0; i < count; i++)
        place[rows[i]] = (int32_t)(i + 1);
    for (Index j = 0; j < n; j++) {
        Column from = a->columns[j];
        Index stored = 0;
        for (; !from.rows && stored < count; stored++)
            values[stored] = from.values[rows[stored]];
        for (Index k = 0; from.rows && k < from.count; k++)
            if (place[from.rows[k]]) {
                indices[stored] = place[from.rows[k]] - 1;
                values[stored++] = from.values[k];
            }
        columns[j] = (Column){values, from.rows ? indices : NULL, stored};
        values += stored;
        indices += from.rows ? stored : 0;
    }
    *kept = (Design){{count, n}, columns};
    return true;
}

bool design_scale_rows(const Design *a, const double *factors, Arena *arena, Design *scaled) {
    Index n = a->shape.cols;
    Column *columns = ARENA_NEW(arena, Column, n);
    double *values = arena_doubles(arena, (Index)design_entries(a, (Subset){n, NULL}));
    if (!columns || !values)
        return false;
    for (Index j = 0; j < n; values += columns[j++].count) {
        Column from = a->columns[j];
        for (Index k = 0; k < from.count; k++)
            values[k] = from.values[k] * factors[from.rows ? from.rows[k] : k];
        columns[j] = (Column){values, from.rows, from.count};
    }
    *scaled = (Design){a->shape, columns};
    return true;
}

/* Consecutive rows of [A b], sorted by group. */
typedef struct {
    Index first, height;
    Index last;    /* where the lane's rows end */
    Index *ends;   /* of each group's rows */
    Index *places; /* of each row */
    Index *taken;  /* of each sparse column's values, by earlier panels */
    double *values, *grams;
} Panel;

static void sort_rows(Panel *p, Index groups, const Index *group_of) {
    for (Index g = 0; g < groups; g++)
        p->ends[g] = 0;
    for (Index i = 0; i < p->height; i++)
        p->ends[group_of ? group_of[p->first + i] : 0]++;
    for (Index g = 0, start = 0; g < groups; g++) {
        start += p->ends[g];
        p->ends[g] = start - p->ends[g];
    }
    for (Index i = 0; i < p->height; i++)
        p->places[i] = p->ends[group_of ? group_of[p->first + i] : 0]++;
}

static void fill_column(const Panel *p, Index j, Column from, bool in_order) {
    double *to = p->values + j * p->height;
    if (from.rows) {
        memset(to, 0, (size_t)p->height * sizeof *to);
        for (Index *k = &p->taken[j]; *k < from.count && from.rows[*k] < p->first + p->height; ++*k)
            if (from.rows[*k] >= p->first)
                to[p->places[from.rows[*k] - p->first]] = from.values[*k];
    } else if (in_order) {
        memcpy(to, from.values + p->first, (size_t)p->height * sizeof *to);
    } else {
        for (Index i = 0; i < p->height; i++)
            to[p->places[i]] = from.values[p->first + i];
    }
}

typedef struct {
    const Design *a;
    const double *b;
    Index groups;
    const Index *group_of;
    Panel *panels; /* one a lane */
} Summation;

static void sum_lane(void *context, int lane) {
    const Summation *s = context;
    Index m = s->a->shape.rows, n = s->a->shape.cols + 1;
    for (Panel p = s->panels[lane]; p.first < p.last; p.first += p.height) {
        p.height = index_min(p.height, p.last - p.first);
        sort_rows(&p, s->groups, s->group_of);
        for (Index j = 0; j < n; j++)
            fill_column(&p, j, j < n - 1 ? s->a->columns[j] : (Column){s->b, NULL, m},
                        !s->group_of);
        Tile all = tile_of(p.values, DOUBLE, p.height, n);
        for (Index g = 0, start = 0; g < s->groups; start = p.ends[g++])
            tile_add_gram(tile_rows(all, start, p.ends[g] - start), NULL, p.grams + g * n * n);
    }
}

double *design_grams(const Design *a, const double *b, Index groups, const Index *group_of,
                     Arena *arena) {
    Index m = a->shape.rows, n = a->shape.cols + 1, size = groups * n * n;
    Index tallest = index_max(ROWS_A_GROUP, index_min(ROWS_A_GROUP * groups, MAX_PANEL / n));
    int lanes = size > MAX_LANE ? 1 : (int)index_min(tile_lanes(), 1 + m / tallest);
    Arena scratch = arena_create(arena->error);
    double *grams = arena_doubles(arena, size);
    Summation s = {a, b, groups, group_of, ARENA_NEW(&scratch, Panel, lanes)};
    for (int lane = 0; s.panels && lane < lanes; lane++)
        s.panels[lane] = (Panel){.first = m * lane / lanes,
                                 .height = tallest,
                                 .last = m * (lane + 1) / lanes,
                                 .ends = ARENA_NEW(&scratch, Index, groups),
                                 .places = ARENA_NEW(&scratch, Index, tallest),
                                 .taken = ARENA_NEW(&scratch, Index, n),
                                 .values = arena_doubles(&scratch, tallest * n),
                                 .grams = lane == 0 ? grams : arena_doubles(&scratch, size)};
    arena->exhausted |= scratch.exhausted;
    if (s.panels && !arena->exhausted) {
        tile_run_lanes(lanes, sum_lane, &s);
        for (int lane = 1; lane < lanes; lane++)
            vector_combine(size, 1, grams, 1, s.panels[lane].grams, grams);
    }
    arena_free(&scratch);
    return arena->exhausted ? NULL : grams;
}
