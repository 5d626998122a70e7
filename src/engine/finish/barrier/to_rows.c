/* For wide models without cones. The rows on one variable are eliminated first, and leave a
 * diagonal P on the variables, which go next: A = (the other rows) P^(-1/2), v = -P^(1/2) dx. */
#include "engine/finish/barrier/schur.h"
#include "linalg/vector.h"

typedef struct {
    Index row, variable;
    double coefficient, inverse; /* its entry of K, and 1 / H */
} Singleton;

typedef struct {
    const Sparse *k;
    Singleton *singletons;
    Index *kept, singleton_count, kept_count;
    Sparse unscaled;
    double *weights, *u; /* P^(-1/2); dy of the kept rows */
} Rows;

static void list_kept(const void *source, Listing listing) {
    const Rows *rows = source;
    const Sparse *k = rows->k;
    for (Index i = 0; i < rows->kept_count; i++)
        for (Index e = k->starts[rows->kept[i]]; e < k->starts[rows->kept[i] + 1]; e++)
            listing_add(listing, i, k->rows[e], k->values[e]);
}

static bool prepare(Schur *schur, Arena *arena) {
    const Program *p = schur->program;
    const Sparse *k = &p->k;
    if (p->cone_count > 1)
        return true;
    Rows *rows = schur->state = ARENA_NEW(arena, Rows, 1);
    if (rows)
        *rows = (Rows){.k = k,
                       .singletons = ARENA_NEW(arena, Singleton, p->rows),
                       .kept = ARENA_NEW(arena, Index, p->rows),
                       .weights = arena_doubles(arena, p->variables),
                       .u = arena_doubles(arena, p->rows)};
    if (arena->exhausted)
        return false;
    for (Index i = 0; i < p->rows; i++) {
        Index e = k->starts[i];
        if (sparse_column_count(k, i) != 1) {
            rows->kept[rows->kept_count++] = i;
            continue;
        }
        rows->singletons[rows->singleton_count++] = (Singleton){i, k->rows[e], k->values[e], 0};
        rows->weights[k->rows[e]] = 1;
        schur->divides_by_zeros |= schur->h[i] == 0;
    }
    schur->divides_by_zeros |= vector_abs_sum(p->variables, rows->weights) < (double)p->variables;
    Shape shape = {.rows = rows->kept_count, .cols = p->variables};
    if (!assembly_from_list(shape, list_kept, rows, arena, &rows->unscaled))
        return false;
    schur->a = rows->unscaled;
    return true;
}

static void update(const Schur *schur, Regularisation delta) {
    const Rows *rows = schur->state;
    Index n = schur->program->variables;
    double *weights = rows->weights;
    vector_fill(n, 0, weights);
    for (Singleton *s = rows->singletons; s < rows->singletons + rows->singleton_count; s++) {
        s->inverse = 1 / regularised(schur->h[s->row], delta.y * delta.pivot);
        weights[s->variable] += s->coefficient * s->coefficient * s->inverse;
    }
    for (Index j = 0; j < n; j++)
        weights[j] = 1 / sqrt(regularised(weights[j], delta.x * delta.pivot));
    for (Index i = 0; i < rows->kept_count; i++)
        schur->d[i] = regularised(schur->h[rows->kept[i]], delta.y * delta.zero);
    ordered_scale_columns(&rows->unscaled, weights, schur->values);
}

static void solve(const Schur *schur, const Augmented *system, Pair pair) {
    const Rows *rows = schur->state;
    const Singleton *end = rows->singletons + rows->singleton_count;
    Index n = schur->program->variables;
    for (const Singleton *s = rows->singletons; s < end; s++)
        pair.x[s->variable] += s->coefficient * s->inverse * pair.y[s->row];
    for (Index j = 0; j < n; j++)
        pair.x[j] *= rows->weights[j];
    for (Index i = 0; i < rows->kept_count; i++)
        rows->u[i] = -pair.y[rows->kept[i]];
    augmented_solve(system, rows->u, pair.x);
    for (Index i = 0; i < rows->kept_count; i++)
        pair.y[rows->kept[i]] = rows->u[i];
    for (Index j = 0; j < n; j++)
        pair.x[j] *= -rows->weights[j];
    for (const Singleton *s = rows->singletons; s < end; s++)
        pair.y[s->row] = (s->coefficient * pair.x[s->variable] - pair.y[s->row]) * s->inverse;
}

const SchurKind TO_ROWS = {prepare, update, solve};
