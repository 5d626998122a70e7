/* Eliminates every multiplier: with H = R^T R, A = K^T R^-1 and v = R dy. For tall models. */
#include "linalg/vector.h"
#include "methods/barrier/schur.h"

typedef struct {
    Sparse unscaled; /* K^T, with one pattern for all the rows of each cone */
    double *weights; /* R^-1 outside the cones, and 1 in them */
} VariableSchur;

/* The entries of K whose variables a row has in A: its own, or all those of its direct cone. `cone`
 * follows the rows as they ascend. */
typedef struct {
    Index first, last;
} EntryRange;

static EntryRange pattern_of(const Program *p, Index row, const Cone **cone) {
    const Cone *c = *cone = program_next_cone(p, *cone, row);
    const Index *starts = p->k.starts;
    return c && c->is_direct && row >= c->block.first_row
               ? (EntryRange){starts[c->block.first_row],
                              starts[c->block.first_row + c->block.rows]}
               : (EntryRange){starts[row], starts[row + 1]};
}

static bool survey(Schur *schur, Arena *arena) {
    const Program *p = schur->program;
    const Cone *cone = p->cones;
    ColumnTally tally = {0};
    (void)arena;
    for (Index i = 0; i < p->rows; i++) {
        EntryRange range = pattern_of(p, i, &cone);
        column_tally_add(&tally, 1, (double)(range.last - range.first));
        schur->divides_by_zeros |= schur->h[i] == 0 && !(cone && i >= cone->block.first_row);
    }
    schur->least_work = augmented_least_work(tally);
    return true;
}

static void list_rows(const void *source, Listing listing) {
    const Program *p = source;
    const Cone *cone = p->cones;
    for (Index i = 0; i < p->rows; i++) {
        EntryRange range = pattern_of(p, i, &cone);
        for (Index e = range.first; e < range.last; e++) {
            bool is_own = e >= p->k.starts[i] && e < p->k.starts[i + 1];
            listing_put(listing, p->k.rows[e], i, is_own ? p->k.values[e] : 0);
        }
    }
}

static bool prepare(Schur *schur, Arena *arena) {
    const Program *p = schur->program;
    VariableSchur *s = schur->state = ARENA_NEW(arena, VariableSchur, 1);
    if (!s)
        return false;
    *s = (VariableSchur){p->k, arena_doubles(arena, p->rows)};
    if (p->has_direct_cones && !assembly_from_list(p->k.shape, list_rows, p, arena, &s->unscaled))
        return false;
    schur->a = s->unscaled;
    return s->weights != NULL;
}

static void update(const Schur *schur, Regularisation delta) {
    const Program *p = schur->program;
    const Cone *end = p->cones + p->cone_count;
    const VariableSchur *s = schur->state;
    const Sparse *k = &s->unscaled;
    const double *h = schur->h;
    double *weights = s->weights;
    vector_fill(p->variables, delta.x * delta.zero, schur->d);
    for (Index i = 0; i < p->rows; i++)
        weights[i] = 1 / sqrt(regularised(h[i], delta.y * delta.pivot));
    for (const Cone *cone = p->cones + 1; cone < end; cone++)
        vector_fill(cone->block.rows, 1, weights + cone->block.first_row);
    ordered_scale_columns(k, weights, schur->values);
    for (const Cone *cone = p->cones + 1; cone < end; cone++)
        cone->kind->whiten(cone, sparse_column_count(k, cone->block.first_row),
                           schur->values + k->starts[cone->block.first_row]);
}

static double solve(const Schur *schur, const Augmented *system, Pair pair) {
    const Program *p = schur->program;
    const Cone *end = p->cones + p->cone_count;
    const double *weights = ((const VariableSchur *)schur->state)->weights;
    for (Index i = 0; i < p->rows; i++)
        pair.y[i] *= weights[i];
    for (const Cone *cone = p->cones + 1; cone < end; cone++)
        cone->kind->whiten(cone, 1, pair.y + cone->block.first_row);
    augmented_solve(system, pair.x, pair.y);
    for (Index i = 0; i < p->rows; i++)
        pair.y[i] *= weights[i];
    for (const Cone *cone = p->cones + 1; cone < end; cone++)
        cone->kind->unwhiten(cone, pair.y + cone->block.first_row);
    return 0;
}

const SchurKind TO_VARIABLES = {survey, prepare, update, solve};
