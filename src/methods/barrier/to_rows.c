/* For wide models. The rows on one variable are eliminated first, and leave a diagonal P on the
 * variables, which go next: A = (the other rows) P^(-1/2), v = -P^(1/2) dx. The rows of a curved
 * cone, with H = R^T R, are multiplied by R^-T. */
#include "linalg/vector.h"
#include "methods/barrier/schur.h"

typedef struct {
    Index row, variable;
    double coefficient, inverse; /* its entry of K, and 1 / H */
} Singleton;

typedef struct {
    const Sparse *k;
    Singleton *singletons;
    Index *kept, singleton_count, kept_count;
    const Cone **cones; /* of each kept row, the curved cone that it belongs to; or NULL */
    Sparse unscaled;
    double *weights, *u; /* P^(-1/2); dy of the kept rows */
    double *scratch;     /* with curved cones, whose rows the caller's refinement takes as solved */
} Rows;

/* A cone's zeros are kept, so that each column has all of its rows or none. */
static void list_kept(const void *source, Listing listing) {
    const Rows *rows = source;
    const Sparse *k = rows->k;
    for (Index i = 0; i < rows->kept_count; i++)
        for (Index e = k->starts[rows->kept[i]]; e < k->starts[rows->kept[i] + 1]; e++)
            listing_put(listing, i, k->rows[e], k->values[e]);
}

/* Returns whether P or H has an entry that is 0 by structure. */
static bool sort_rows(const Schur *schur, Rows *rows) {
    const Program *p = schur->program;
    const Sparse *k = &p->k;
    const Cone *cone = p->cones + 1, *end = p->cones + p->cone_count;
    bool has_zeros = false;
    for (Index i = 0; i < p->rows; i++) {
        cone += cone < end && i == cone->block.first_row + cone->block.rows;
        bool is_curved = cone < end && i >= cone->block.first_row;
        if (is_curved || sparse_column_count(k, i) != 1) {
            rows->cones[rows->kept_count] = is_curved ? cone : NULL;
            rows->kept[rows->kept_count++] = i;
            continue;
        }
        Index e = k->starts[i];
        rows->singletons[rows->singleton_count++] = (Singleton){i, k->rows[e], k->values[e], 0};
        rows->weights[k->rows[e]] = 1;
        has_zeros |= schur->h[i] == 0;
    }
    return has_zeros || vector_abs_sum(p->variables, rows->weights) < (double)p->variables;
}

/* Curved cones leave no digits to spare for dividing by regularised zeros. */
static bool prepare(Schur *schur, Arena *arena) {
    const Program *p = schur->program;
    const Sparse *k = &p->k;
    Rows *rows = schur->state = ARENA_NEW(arena, Rows, 1);
    if (rows)
        *rows = (Rows){.k = k,
                       .singletons = ARENA_NEW(arena, Singleton, p->rows),
                       .kept = ARENA_NEW(arena, Index, p->rows),
                       .cones = ARENA_NEW(arena, const Cone *, p->rows),
                       .weights = arena_doubles(arena, p->variables),
                       .u = arena_doubles(arena, p->rows)};
    if (!rows || arena->exhausted)
        return false;
    schur->divides_by_zeros = sort_rows(schur, rows);
    schur->keeps_cones = p->cone_count > 1;
    if (schur->divides_by_zeros && schur->keeps_cones)
        return true;
    if (schur->keeps_cones &&
        !(rows->scratch = arena_doubles(arena, 2 * rows->kept_count + p->variables)))
        return false;
    Shape shape = {.rows = rows->kept_count, .cols = p->variables};
    if (!assembly_from_list(shape, list_kept, rows, arena, &rows->unscaled))
        return false;
    schur->a = rows->unscaled;
    return true;
}

static void whiten_cones(const Rows *rows, double *values) {
    for (Index e = 0; e < sparse_count(&rows->unscaled);) {
        const Cone *cone = rows->cones[rows->unscaled.rows[e]];
        if (cone)
            cone->kind->whiten(cone, 1, values + e);
        e += cone ? cone->block.rows : 1;
    }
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
        schur->d[i] =
            rows->cones[i] ? 1 : regularised(schur->h[rows->kept[i]], delta.y * delta.zero);
    ordered_scale_columns(&rows->unscaled, weights, schur->values);
    if (schur->keeps_cones)
        whiten_cones(rows, schur->values);
}

static void solve(const Schur *schur, const Augmented *system, Pair pair) {
    const Rows *rows = schur->state;
    const Singleton *end = rows->singletons + rows->singleton_count;
    const Cone *curved = schur->program->cones + 1;
    const Cone *last = schur->program->cones + schur->program->cone_count - 1;
    Index n = schur->program->variables;
    for (const Cone *cone = curved; cone <= last; cone++)
        cone->kind->whiten(cone, 1, pair.y + cone->block.first_row);
    for (const Singleton *s = rows->singletons; s < end; s++)
        pair.x[s->variable] += s->coefficient * s->inverse * pair.y[s->row];
    for (Index j = 0; j < n; j++)
        pair.x[j] *= rows->weights[j];
    for (Index i = 0; i < rows->kept_count; i++)
        rows->u[i] = -pair.y[rows->kept[i]];
    if (schur->keeps_cones)
        augmented_solve_refined(system, schur->d, rows->u, pair.x, rows->scratch);
    else
        augmented_solve(system, rows->u, pair.x);
    for (Index i = 0; i < rows->kept_count; i++)
        pair.y[rows->kept[i]] = rows->u[i];
    for (const Cone *cone = curved; cone <= last; cone++)
        cone->kind->unwhiten(cone, pair.y + cone->block.first_row);
    for (Index j = 0; j < n; j++)
        pair.x[j] *= -rows->weights[j];
    for (const Singleton *s = rows->singletons; s < end; s++)
        pair.y[s->row] = (s->coefficient * pair.x[s->variable] - pair.y[s->row]) * s->inverse;
}

const SchurKind TO_ROWS = {prepare, update, solve};
