#include "linalg/packing.h"

#include "base/ranks.h"

#include <math.h>

enum { CHUNK = 1 << 10 }; /* entries read at once */

/* The segments of one column of a tall matrix, or all those of a wide one, make a run. */
static Index run_count(const Panels *p) {
    return p->wide ? 1 : p->cols;
}

static Window segment_window(const Panels *p, Index segment) {
    Window window = panel_window(p, segment % p->count);
    if (!p->wide) {
        window.col = segment / p->count;
        window.shape.cols = 1;
    }
    return window;
}

static bool count_segments(Packing *packing, Arena *arena) {
    const Panels *p = &packing->panels;
    double *values = arena_doubles(arena, panels_room(p));
    for (Index s = 0; values && s < packing->segments; s++) {
        Window window = segment_window(p, s);
        if (!matrix_read(&packing->data, window, 0, values))
            return matrix_fail_to_read(&packing->data, arena->error);
        for (Index i = 0; i < shape_size(window.shape); i++)
            packing->counts[s] += !isnan(values[i]);
    }
    arena_release(arena, values);
    return !arena->exhausted;
}

/* Within a run the ranks follow one another. */
static bool place_segments(Packing *packing, Arena *arena) {
    const Panels *p = &packing->panels;
    Ranks all = ranks();
    Index parts = run_count(p) * all.count;
    double *lengths = arena_doubles(arena, parts);
    for (Index s = 0; lengths && s < packing->segments; s++)
        lengths[s / p->count * all.count + all.own] += (double)packing->counts[s];
    if (!lengths || !ranks_sum(parts, lengths, arena->error))
        return false;
    for (Index part = 0, s = 0; part < parts; part++) {
        Index start = packing->observed;
        for (Index k = 0; part % all.count == all.own && k < p->count; k++, s++) {
            packing->starts[s] = start;
            start += packing->counts[s];
        }
        packing->observed += (Index)lengths[part];
    }
    arena_release(arena, lengths);
    return true;
}

bool packing_create(const Panels *p, const Matrix *data, Arena *arena, Packing *packing) {
    Index segments = run_count(p) * p->count;
    *packing = (Packing){.panels = *p,
                         .data = *data,
                         .segments = segments,
                         .starts = ARENA_NEW(arena, Index, segments),
                         .counts = ARENA_NEW(arena, Index, segments)};
    return !arena->exhausted && count_segments(packing, arena) && place_segments(packing, arena);
}

bool packing_read(const Packing *packing, Index k, const Matrix *column, const double *data,
                  double *spare, double *out) {
    const Panels *p = &packing->panels;
    double *next = spare;
    for (Index s = k; s < packing->segments; next += packing->counts[s], s += p->count)
        if (!matrix_read(column, (Window){packing->starts[s], 0, {packing->counts[s], 1}}, 0, next))
            return false;
    Shape shape = panel_window(p, k).shape;
    Index down = p->wide ? shape.cols : 1, across = p->wide ? 1 : shape.rows;
    for (Index j = 0; j < shape.cols; j++)
        for (Index i = 0, at = j * across; i < shape.rows; i++, at += down)
            out[at] = isnan(data[at]) ? 0 : *spare++;
    return true;
}

typedef struct {
    Lazy lazy;
    Packing packing;
    Matrix full;
} PackedColumn;

/* The first segment that ends after this place in the column. */
static Index segment_at(const Packing *packing, Index place) {
    Index low = 0, high = packing->segments;
    while (low < high) {
        Index middle = (low + high) / 2;
        if (packing->starts[middle] + packing->counts[middle] <= place)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Copies the observed entries of one column of a window, as far as their places lie in `wanted`. */
static bool pack_column(const PackedColumn *c, Window column, Window wanted, Index *place,
                        double *out) {
    double data[CHUNK], values[CHUNK];
    for (Index done = 0; done < column.shape.rows; done += CHUNK) {
        Index count = index_min(CHUNK, column.shape.rows - done);
        Window chunk = {column.row + done, column.col, {count, 1}};
        if (!matrix_read(&c->packing.data, chunk, 0, data) ||
            !matrix_read(&c->full, chunk, 0, values))
            return false;
        for (Index i = 0; i < count; i++) {
            Index at = *place - wanted.row;
            if (!isnan(data[i]) && at >= 0 && at < wanted.shape.rows)
                out[at] = values[i];
            *place += !isnan(data[i]);
        }
    }
    return true;
}

/* Several threads may read at once. */
static bool read_packed(const Lazy *lazy, Window window, double *out) {
    const PackedColumn *c = (const PackedColumn *)lazy;
    const Packing *packing = &c->packing;
    Index end = window.row + window.shape.rows;
    for (Index s = segment_at(packing, window.row);
         s < packing->segments && packing->starts[s] < end; s++) {
        Window segment = segment_window(&packing->panels, s);
        Window column = {segment.row, segment.col, {segment.shape.rows, 1}};
        for (Index place = packing->starts[s]; column.col < segment.col + segment.shape.cols;
             column.col++)
            if (!pack_column(c, column, window, &place, out))
                return false;
    }
    return true;
}

bool packing_pack(const Packing *packing, const Matrix *full, Arena *arena, Matrix *column) {
    const Panels *p = &packing->panels;
    PackedColumn *c = ARENA_NEW(arena, PackedColumn, 1);
    Window *runs = ARENA_NEW(arena, Window, run_count(p));
    if (!c || !runs)
        return false;
    for (Index run = 0; run < run_count(p); run++) {
        Index start = packing->starts[run * p->count], last = (run + 1) * p->count - 1;
        runs[run] = (Window){start, 0, {packing->starts[last] + packing->counts[last] - start, 1}};
    }
    *c = (PackedColumn){.lazy = {.read = read_packed, .shares = runs, .share_count = run_count(p)},
                        .packing = *packing,
                        .full = *full};
    *column = matrix_lazy((Shape){packing->observed, 1}, &c->lazy);
    return true;
}
