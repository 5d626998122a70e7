#include "methods/panels/small.h"

#include "base/ranks.h"
#include "linalg/lapack.h"
#include "linalg/vector.h"

#include <float.h>
#include <math.h>

static const double LEAST_EIGENVALUE = 1000; /* in rounding units of the largest */

static Tile create(Precision precision, Index rows, Index cols, Arena *arena) {
    return tile_of(arena_alloc(arena, rows * cols, precision), precision, rows, cols);
}

Tile small_create(Index rows, Index cols, Arena *arena) {
    return create(DOUBLE, rows, cols, arena);
}

Tile small_copy(Tile a, Precision precision, Arena *arena) {
    Tile copy = a.at ? create(precision, a.rows, a.cols, arena) : a;
    if (copy.at)
        tile_convert(1, a, copy);
    return copy;
}

Tile small_product(Tile a, Orientation of_a, Tile b, Orientation of_b, Arena *arena) {
    if (!a.at || !b.at)
        return (Tile){0};
    Tile c = small_create(of_a == PLAIN ? a.rows : a.cols, of_b == PLAIN ? b.cols : b.rows, arena);
    if (c.at)
        tile_product(1, a, of_a, b, of_b, 0, c);
    return c;
}

Tile small_symmetric(Tile upper) {
    double *a = upper.at;
    for (Index j = 0; a && j < upper.cols; j++)
        for (Index i = 0; i < j; i++)
            a[j + i * upper.stride] = a[i + j * upper.stride];
    return upper;
}

static Shape shape_of(Tile a) {
    return (Shape){a.rows, a.cols};
}

/* Sends the first rank's results, unless it failed. */
static bool publish(bool done, const Tile *results, Index count, Arena *arena) {
    if (!done)
        return fail_system(arena->error, "a matrix decomposition failed");
    for (Index i = 0; i < count; i++)
        if (!ranks_follow(tile_size(results[i]) * DOUBLE, results[i].at, arena->error))
            return false;
    return true;
}

double *small_roots(Tile gram, Arena *arena) {
    Tile roots = small_create(gram.cols, 1, arena);
    double *values = roots.at;
    if (!gram.at || !values)
        return NULL;
    vector_scale(tile_size(gram), -1, gram.at, gram.at);
    Arena scratch = arena_create(arena->error);
    bool done = !ranks_first() || lapack_eigen(&(Workspace){.arena = &scratch}, shape_of(gram),
                                               gram.at, values, true);
    arena_free(&scratch);
    for (Index i = 0; i < gram.cols; i++)
        values[i] = sqrt(fmax(-values[i], 0));
    return publish(done, (Tile[]){gram, roots}, 2, arena) ? values : NULL;
}

double *small_svd(Tile a, Arena *arena, Tile *left, Tile *right) {
    Index side = index_min(a.rows, a.cols);
    Tile parts[] = {small_create(side, 1, arena), small_create(a.rows, side, arena),
                    small_create(a.cols, side, arena)};
    if (!a.at || arena->exhausted)
        return NULL;
    Arena scratch = arena_create(arena->error);
    bool done = !ranks_first() || lapack_svd(&(Workspace){.arena = &scratch}, shape_of(a), a.at,
                                             parts[1].at, parts[0].at, parts[2].at);
    arena_free(&scratch);
    *left = parts[1];
    if (right)
        *right = parts[2];
    return publish(done, parts, right ? 3 : 2, arena) ? parts[0].at : NULL;
}

Tile small_qr(Tile a, Arena *arena) {
    Tile r = a.at ? small_create(a.cols, a.cols, arena) : a;
    if (!r.at || a.cols == 0)
        return r;
    bool done = !ranks_first() || lapack_qr(&(Workspace){.arena = arena}, shape_of(a), a.at, r.at);
    return publish(done, (Tile[]){a, r}, 2, arena) ? r : (Tile){0};
}

Tile small_whitening(Tile gram, Precision precision, Arena *arena) {
    Index n = gram.cols, kept = 0;
    Tile unit = small_copy(gram, DOUBLE, arena);
    double *scales = arena_doubles(arena, n), *w = unit.at;
    if (!scales || !w)
        return (Tile){0};
    for (Index i = 0; i < n; i++)
        scales[i] = w[i + i * n] > 0 ? 1 / sqrt(w[i + i * n]) : 0;
    for (Index j = 0; j < n; j++)
        for (Index i = 0; i < n; i++)
            w[i + j * n] = w[i + j * n] * scales[i] * scales[j];
    const double *roots = small_roots(unit, arena);
    if (!roots)
        return (Tile){0};
    double least = sqrt(LEAST_EIGENVALUE * precision_epsilon(precision));
    for (; kept < n && roots[kept] > least * roots[0]; kept++)
        for (Index i = 0; i < n; i++)
            w[i + kept * n] *= scales[i] / roots[kept];
    return tile_columns(unit, 0, kept);
}

double precision_epsilon(Precision precision) {
    return precision == SINGLE ? FLT_EPSILON : DBL_EPSILON;
}
