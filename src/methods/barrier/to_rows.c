/* For wide models: the variables are eliminated, and the rows E that couple them are kept.
 *
 * Rows on a single variable leave a diagonal P = K^T H^-1 K on it, and A has the column E P^(-1/2).
 * A direct cone, whose K is diagonal, leaves P^-1 = T T^T with T = K^-1 B^T W^-1, and A has the
 * columns E T, one for each of its places. The rows of any other curved cone are kept, and with
 * H = R^T R they are multiplied by R^-T. */
#include "linalg/vector.h"
#include "methods/barrier/schur.h"

typedef struct {
    Index row, variable;
    double coefficient, inverse; /* its entry of K, and 1 / H */
} Singleton;

typedef struct {
    const Program *program;
    Singleton *singletons;
    Index *kept, singleton_count, kept_count;
    const Cone **cones;  /* of each kept row, the curved cone that it belongs to; or NULL */
    const Cone **owners; /* of each variable, its direct cone; or NULL */
    Index *last_row;     /* of each cone, the last kept row that was seen to meet it */
    Index columns;       /* of A: one for each variable, then one for each slack if need be */
    Sparse unscaled;     /* A with P = I and W = I */
    double *weights;     /* P^(-1/2), and 1 for a place */
    double *u, *v;
    double *x, *places; /* scratch: all zeros between uses; as long as the slacks */
    double *refinement;
    bool keeps_cones;
} RowSchur;

/* The column of A for a direct cone's first place. */
static Index first_column(const RowSchur *s, const Cone *cone) {
    return s->program->variables + cone->block.first_place;
}

/* The direct cone of a variable in kept row i, if this is the first of that cone's in the row. */
static const Cone *newly_met(const RowSchur *s, Index i, Index variable) {
    const Cone *cone = s->owners[variable];
    if (!cone || s->last_row[cone - s->program->cones] == i)
        return NULL;
    s->last_row[cone - s->program->cones] = i;
    return cone;
}

static void forget_meetings(const RowSchur *s) {
    for (Index c = 0; c < s->program->cone_count; c++)
        s->last_row[c] = NONE;
}

/* Returns whether P or H has an entry that is 0 by structure. */
static bool sort_rows(const Schur *schur, RowSchur *s) {
    const Program *p = schur->program;
    const Sparse *k = &p->k;
    const Cone *cone = p->cones;
    bool has_zeros = false;
    for (const Cone *c = p->cones + 1; c < p->cones + p->cone_count; c++)
        for (Index r = 0; c->is_direct && r < c->block.rows; r++) {
            Index variable = k->rows[k->starts[c->block.first_row + r]];
            s->owners[variable] = c;
            s->weights[variable] = 1;
        }
    for (Index i = 0; i < p->rows; i++) {
        cone = program_next_cone(p, cone, i);
        bool is_curved = cone && i >= cone->block.first_row;
        Index e = k->starts[i];
        if (is_curved && cone->is_direct)
            continue;
        if (is_curved || sparse_column_count(k, i) != 1 || s->owners[k->rows[e]]) {
            s->keeps_cones |= is_curved;
            s->cones[s->kept_count] = is_curved ? cone : NULL;
            s->kept[s->kept_count++] = i;
            continue;
        }
        s->singletons[s->singleton_count++] = (Singleton){i, k->rows[e], k->values[e], 0};
        s->weights[k->rows[e]] = 1;
        has_zeros |= schur->h[i] == 0;
    }
    return has_zeros || vector_abs_sum(p->variables, s->weights) < (double)p->variables;
}

/* The lengths of A's columns are counted in v. A direct cone's are all as long as its first. */
static ColumnTally tally_columns(const RowSchur *s) {
    const Program *p = s->program;
    ColumnTally tally = {0};
    forget_meetings(s);
    for (Index i = 0; i < s->kept_count; i++)
        for (Index e = p->k.starts[s->kept[i]]; e < p->k.starts[s->kept[i] + 1]; e++) {
            Index j = p->k.rows[e];
            const Cone *cone = newly_met(s, i, j);
            s->v[cone ? first_column(s, cone) : j] += cone || !s->owners[j];
        }
    for (Index j = 0; j < p->variables; j++)
        column_tally_add(&tally, 1, s->v[j]);
    for (const Cone *cone = p->cones + 1; cone < p->cones + p->cone_count; cone++)
        if (cone->is_direct)
            column_tally_add(&tally, (double)cone->block.places, s->v[first_column(s, cone)]);
    return tally;
}

/* The rows of curved cones leave no digits to spare for dividing by regularised zeros. */
static bool survey(Schur *schur, Arena *arena) {
    const Program *p = schur->program;
    RowSchur *s = schur->state = ARENA_NEW(arena, RowSchur, 1);
    if (s)
        *s = (RowSchur){.program = p,
                        .singletons = ARENA_NEW(arena, Singleton, p->rows),
                        .kept = ARENA_NEW(arena, Index, p->rows),
                        .cones = ARENA_NEW(arena, const Cone *, p->rows),
                        .owners = ARENA_NEW(arena, const Cone *, p->variables),
                        .last_row = ARENA_NEW(arena, Index, p->cone_count),
                        .columns = p->variables + (p->has_direct_cones ? p->slacks : 0),
                        .weights = arena_doubles(arena, p->variables + p->slacks),
                        .u = arena_doubles(arena, p->rows),
                        .v = arena_doubles(arena, p->variables + p->slacks),
                        .x = arena_doubles(arena, p->variables),
                        .places = arena_doubles(arena, p->slacks)};
    if (!s || arena->exhausted)
        return false;
    schur->divides_by_zeros = sort_rows(schur, s);
    bool applies = p->is_polyhedral || !(schur->divides_by_zeros && s->keeps_cones);
    schur->least_work = applies ? augmented_least_work(tally_columns(s)) : INFINITY;
    return true;
}

/* Entry `place` of B K^-1 x, for a direct cone. */
static double place_of(const Program *p, Index place, const double *x) {
    Index e = p->k.starts[p->places[place].row];
    return p->places[place].coefficient * x[p->k.rows[e]] / p->k.values[e];
}

/* Zeros are listed too, so that each column has all of a kept cone's rows or none, and each row all
 * of a direct cone's columns or none. */
static void list_kept(const void *source, Listing listing) {
    const RowSchur *s = source;
    const Sparse *k = &s->program->k;
    forget_meetings(s);
    for (Index i = 0; i < s->kept_count; i++) {
        Index first = k->starts[s->kept[i]], last = k->starts[s->kept[i] + 1];
        for (Index e = first; e < last; e++)
            if (s->owners[k->rows[e]])
                s->x[k->rows[e]] = k->values[e];
            else
                listing_put(listing, i, k->rows[e], k->values[e]);
        for (Index e = first; s->program->has_direct_cones && e < last; e++) {
            const Cone *cone = newly_met(s, i, k->rows[e]);
            for (Index r = 0; cone && r < cone->block.places; r++)
                listing_put(listing, i, first_column(s, cone) + r,
                            place_of(s->program, cone->block.first_place + r, s->x));
        }
        for (Index e = first; s->program->has_direct_cones && e < last; e++)
            s->x[k->rows[e]] = 0;
    }
}

static bool prepare(Schur *schur, Arena *arena) {
    RowSchur *s = schur->state;
    vector_fill(s->columns, 1, s->weights);
    if (!(s->refinement = arena_doubles(arena, 2 * s->kept_count + s->columns)) ||
        !assembly_from_list((Shape){s->kept_count, s->columns}, list_kept, s, arena, &s->unscaled))
        return false;
    schur->a = s->unscaled;
    return true;
}

/* Each row of the cone's columns, which are one dense block, is multiplied by W^-T. */
static void scale_direct_cone(const RowSchur *s, const Cone *cone, double *values) {
    Index count = sparse_column_count(&s->unscaled, first_column(s, cone));
    double *block = values + s->unscaled.starts[first_column(s, cone)];
    for (Index i = 0; i < count; i++) {
        for (Index r = 0; r < cone->block.places; r++)
            s->places[r] = block[i + r * count];
        cone->kind->scale(cone, s->places);
        for (Index r = 0; r < cone->block.places; r++)
            block[i + r * count] = s->places[r];
    }
}

static void whiten_kept_cones(const RowSchur *s, double *values) {
    for (Index e = 0; e < sparse_count(&s->unscaled);) {
        const Cone *cone = s->cones[s->unscaled.rows[e]];
        if (cone)
            cone->kind->whiten(cone, 1, values + e);
        e += cone ? cone->block.rows : 1;
    }
}

static void update(const Schur *schur, Regularisation delta) {
    const RowSchur *s = schur->state;
    const Program *p = s->program;
    vector_fill(p->variables, 0, s->weights);
    for (Singleton *r = s->singletons; r < s->singletons + s->singleton_count; r++) {
        r->inverse = 1 / regularised(schur->h[r->row], delta.y * delta.pivot);
        s->weights[r->variable] += r->coefficient * r->coefficient * r->inverse;
    }
    for (Index j = 0; j < p->variables; j++)
        s->weights[j] =
            s->owners[j] ? 0 : 1 / sqrt(regularised(s->weights[j], delta.x * delta.pivot));
    for (Index i = 0; i < s->kept_count; i++)
        schur->d[i] = s->cones[i] ? 1 : regularised(schur->h[s->kept[i]], delta.y * delta.zero);
    ordered_scale_columns(&s->unscaled, s->weights, schur->values);
    for (const Cone *cone = p->cones + 1; cone < p->cones + p->cone_count; cone++)
        if (cone->is_direct)
            scale_direct_cone(s, cone, schur->values);
    if (s->keeps_cones)
        whiten_kept_cones(s, schur->values);
}

/* On the direct cones: v = T^T f, x = K^-1 g, and all of g loses K x. */
static void eliminate_direct_cones(const RowSchur *s, Pair pair) {
    const Program *p = s->program;
    for (const Cone *cone = p->cones + 1; cone < p->cones + p->cone_count; cone++) {
        if (!cone->is_direct)
            continue;
        double *v = s->v + first_column(s, cone);
        for (Index r = 0; r < cone->block.places; r++)
            v[r] = place_of(p, cone->block.first_place + r, pair.x);
        cone->kind->scale(cone, v);
        for (Index i = cone->block.first_row; i < cone->block.first_row + cone->block.rows; i++)
            s->x[p->k.rows[p->k.starts[i]]] = pair.y[i] / p->k.values[p->k.starts[i]];
    }
    ordered_subtract_from_transposed(&p->k, s->x, pair.y);
    vector_scale(p->rows, -1, pair.y, pair.y);
}

/* On the direct cones: dx = x - T v, and K^T dy = f - E^T dy, where pair.x still holds f. */
static void restore_direct_cones(const RowSchur *s, Pair pair) {
    const Program *p = s->program;
    const Sparse *k = &p->k;
    for (Index i = 0; i < s->kept_count; i++)
        for (Index e = k->starts[s->kept[i]]; e < k->starts[s->kept[i] + 1]; e++)
            pair.x[k->rows[e]] -= k->values[e] * pair.y[s->kept[i]];
    for (const Cone *cone = p->cones + 1; cone < p->cones + p->cone_count; cone++) {
        if (!cone->is_direct)
            continue;
        for (Index i = cone->block.first_row; i < cone->block.first_row + cone->block.rows; i++) {
            Index e = k->starts[i], j = k->rows[e];
            pair.y[i] = pair.x[j] / k->values[e];
            pair.x[j] = s->x[j];
            s->x[j] = 0;
        }
        double *v = s->v + first_column(s, cone);
        cone->kind->unscale(cone, v);
        for (Index r = 0; r < cone->block.places; r++) {
            Index e = k->starts[cone->places[r].row];
            pair.x[k->rows[e]] -= cone->places[r].coefficient * v[r] / k->values[e];
        }
    }
}

/* The caller's refinement takes the rows of cones as solved, so the kept ones are refined here. */
static double solve(const Schur *schur, const Augmented *system, Pair pair) {
    const RowSchur *s = schur->state;
    const Program *p = s->program;
    const Singleton *last = s->singletons + s->singleton_count;
    const Cone *curved = p->cones + 1, *end = p->cones + p->cone_count;
    if (p->has_direct_cones)
        eliminate_direct_cones(s, pair);
    for (const Cone *cone = curved; cone < end; cone++)
        if (!cone->is_direct)
            cone->kind->whiten(cone, 1, pair.y + cone->block.first_row);
    for (const Singleton *r = s->singletons; r < last; r++)
        pair.x[r->variable] += r->coefficient * r->inverse * pair.y[r->row];
    for (Index j = 0; j < p->variables; j++)
        s->v[j] = s->weights[j] * pair.x[j];
    for (Index i = 0; i < s->kept_count; i++)
        s->u[i] = -pair.y[s->kept[i]];

    double error = 0;
    if (s->keeps_cones)
        error = augmented_solve_refined(system, schur->d, s->u, s->v, s->refinement);
    else
        augmented_solve(system, s->u, s->v);

    for (Index i = 0; i < s->kept_count; i++)
        pair.y[s->kept[i]] = s->u[i];
    for (const Cone *cone = curved; cone < end; cone++)
        if (!cone->is_direct)
            cone->kind->unwhiten(cone, pair.y + cone->block.first_row);
    if (p->has_direct_cones)
        restore_direct_cones(s, pair);
    for (Index j = 0; j < p->variables; j++)
        pair.x[j] = s->owners[j] ? pair.x[j] : -s->weights[j] * s->v[j];
    for (const Singleton *r = s->singletons; r < last; r++)
        pair.y[r->row] = (r->coefficient * pair.x[r->variable] - pair.y[r->row]) * r->inverse;
    return error;
}

const SchurKind TO_ROWS = {survey, prepare, update, solve, .eliminates_direct_cones = true};
