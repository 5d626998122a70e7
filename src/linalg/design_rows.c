#include "linalg/design_rows.h"

#include "linalg/vector.h"

#include <cblas.h>

enum { ROWS_A_GROUP = 256, MAX_PANEL = 1 << 21 }; /* in a panel, for dsyrk to run at full speed */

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

/* Consecutive rows of [A b], sorted by group. */
typedef struct {
    Index first, height;
    Index *ends;   /* of each group's rows */
    Index *places; /* of each row */
    Index *taken;  /* of each sparse column's values, by earlier panels */
    double *values;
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
        vector_fill(p->height, 0, to);
        for (Index *k = &p->taken[j]; *k < from.count && from.rows[*k] < p->first + p->height; ++*k)
            to[p->places[from.rows[*k] - p->first]] = from.values[*k];
    } else if (in_order) {
        vector_copy(p->height, from.values + p->first, to);
    } else {
        for (Index i = 0; i < p->height; i++)
            to[p->places[i]] = from.values[p->first + i];
    }
}

double *design_grams(const Design *a, const double *b, Index groups, const Index *group_of,
                     Arena *arena) {
    Index m = a->shape.rows, n = a->shape.cols + 1;
    Index tallest = index_max(ROWS_A_GROUP, index_min(ROWS_A_GROUP * groups, MAX_PANEL / n));
    double *grams = arena_doubles(arena, groups * n * n);
    Panel p = {.ends = ARENA_NEW(arena, Index, groups),
               .places = ARENA_NEW(arena, Index, tallest),
               .taken = ARENA_NEW(arena, Index, n),
               .values = arena_doubles(arena, tallest * n)};
    for (; !arena->exhausted && p.first < m; p.first += p.height) {
        p.height = index_min(tallest, m - p.first);
        sort_rows(&p, groups, group_of);
        for (Index j = 0; j < n; j++)
            fill_column(&p, j, j < n - 1 ? a->columns[j] : (Column){b, NULL, m}, !group_of);
        for (Index g = 0, start = 0; g < groups; start = p.ends[g++])
            cblas_dsyrk(CblasColMajor, CblasUpper, CblasTrans, (int)n, (int)(p.ends[g] - start), 1,
                        p.values + start, (int)p.height, 1, grams + g * n * n, (int)n);
    }
    arena_release(arena, p.values);
    return arena->exhausted ? NULL : grams;
}
