#include "proof/columns.h"

#include "base/random.h"
#include "linalg/blas.h"
#include "linalg/vector.h"
#include "proof/tolerances.h"

enum { NULL_REFINEMENTS = 8 };

const TwofoldMap *twofold_map_of(TwofoldMaps *m, Index atom) {
    Arena *arena = m->form->context->workspace.arena;
    if (!m->maps && !(m->maps = ARENA_NEW(arena, TwofoldMap *, m->form->atom_count)))
        return NULL;
    if (!m->maps[atom])
        m->maps[atom] = twofold_map_create(m->form->atoms[atom].term->of, arena);
    return m->maps[atom];
}

/* Without the rows whose weight is 0. */
static Shape shape_of(const Form *form, Submatrix of) {
    Shape shape = {0};
    for (Index i = 0; i < form->atom_count; i++)
        for (Index k = 0; of.weights[i] && k < form->atoms[i].size; k++)
            shape.rows += of.weights[i][k] != 0;
    for (Index j = 0, size = form_start_of(form, form->variable_count); j < size; j++)
        shape.cols += of.chosen[j] != 0;
    return shape;
}

static double work_of(Shape shape) {
    return (double)shape.rows * (double)shape.cols * (double)shape_short_side(shape);
}

bool column_factor_is_affordable(const Form *form, Submatrix of) {
    Shape shape = shape_of(form, of);
    double data = 0, least = form_has_cone(form) ? LEAST_FACTOR_WORK_WITH_CONES : LEAST_FACTOR_WORK;
    for (Index i = 0; i < form->atom_count; i++)
        data += of.weights[i] ? expr_data_entries(form->atoms[i].term->of) : 0;
    return fmax((double)shape.rows, 1) * (double)shape.cols <= MOST_FACTOR_ENTRIES &&
           work_of(shape) <= clamp(FACTOR_WORK_PER_DATUM * data, least, MOST_FACTOR_WORK);
}

/* The submatrix while it is being factorised. */
typedef struct {
    ColumnFactor *f;
    TwofoldMaps *maps;
    Arena *arena;
    Shape shape;
    double *entries;         /* each column at unit length, or 0 */
    double *image, *rounded; /* as large as any atom */
} Factoring;

/* Appends an atom's weighted rows to a column. */
static double *append_rows(const Factoring *g, Index atom, const double *rows, double *out) {
    const double *weights = g->f->of.weights[atom];
    for (Index k = 0; k < g->f->form->atoms[atom].size; k++)
        if (weights[k] != 0)
            *out++ = weights[k] * rows[k];
    return out;
}

static void read_columns(const Factoring *g) {
    ColumnFactor *f = g->f;
    vector_fill(f->z.size, 0, f->z.all);
    for (Index j = 0; j < f->count; j++) {
        double *column = g->entries + j * g->shape.rows, *end = column;
        f->z.all[f->positions[j]] = 1;
        for (Index i = 0; i < f->form->atom_count; i++)
            if (f->of.weights[i]) {
                linear_map_apply(f->form->atoms[i].map, f->z.of, g->image);
                end = append_rows(g, i, g->image, end);
            }
        f->z.all[f->positions[j]] = 0;
        double length = vector_norm(g->shape.rows, column);
        f->lengths[j] = length > 0 ? length : 1;
        vector_scale(g->shape.rows, 1 / f->lengths[j], column, column);
    }
}

/* |R11^-1| in the Frobenius norm, which is at least the spectral one. */
static double inverse_norm(const Factoring *g) {
    Index n = g->f->rank;
    double *inverse = arena_doubles(g->arena, n * n);
    if (!inverse)
        return NAN;
    vector_copy(n * n, g->f->r, inverse);
    return n == 0 || lapack_invert_triangular((Shape){n, n}, inverse) ? vector_norm(n * n, inverse)
                                                                      : INFINITY;
}

/* The Cholesky factor of the Gram matrix is R, at a tenth of the cost, unless squaring spoils it.
 */
static bool factorise_gram(const Factoring *g) {
    ColumnFactor *f = g->f;
    if (g->shape.rows < f->count)
        return false;
    f->rank = f->count;
    blas_gram(TRANSPOSED, g->shape, g->entries, f->r);
    return lapack_cholesky(f->count, f->r) &&
           (f->condition = inverse_norm(g)) <= MODERATE_CONDITION;
}

static bool factorise_pivoted(const Factoring *g) {
    ColumnFactor *f = g->f;
    Index k = shape_short_side(g->shape), n = f->count;
    Index *order = ARENA_NEW(g->arena, Index, n), *positions = ARENA_NEW(g->arena, Index, n);
    if (!order || !positions ||
        !lapack_pivoted_qr(&(Workspace){.arena = g->arena}, g->shape, g->entries, f->r, order))
        return false;
    for (f->rank = 0; f->rank < k && fabs(f->r[f->rank * (k + 1)]) > LEAST_PIVOT;)
        f->rank++;
    for (Index j = 0; j < n; j++) {
        positions[j] = f->positions[j];
        f->scratch[j] = f->lengths[j];
    }
    for (Index j = 0; j < n; j++) {
        f->positions[j] = positions[order[j]];
        f->lengths[j] = f->scratch[order[j]];
        for (Index i = 0; i < f->rank; i++)
            f->r[i + j * f->rank] = f->r[i + j * k];
    }
    f->condition = fmax(inverse_norm(g), 1);
    return true;
}

/* w += W K z for the factor's z, in twice the precision. Returns the norm of the part of it that is
 * owed to entries which may have been rounded when they were stored. */
static double add_image(const Factoring *g, double *w, double *scratch) {
    const ColumnFactor *f = g->f;
    double rounded = 0;
    for (Index i = 0; i < f->form->atom_count; i++) {
        const TwofoldMap *map = f->of.weights[i] ? twofold_map_of(g->maps, i) : NULL;
        if (!map)
            continue;
        twofold_map_apply_data(map, f->z.of, g->image, g->rounded);
        Index rows = append_rows(g, i, g->rounded, scratch) - scratch;
        rounded = hypot(rounded, vector_norm(rows, scratch));
        append_rows(g, i, g->image, scratch);
        vector_combine(rows, 1, w, 1, scratch, w);
        w += rows;
    }
    return rounded;
}

/* Whether the columns beyond the rank lie in the span of the others. The QR's own rounding errors
 * cover their distance, so a random mix z of their null vectors is refined until K z shows it. */
static bool is_null(const Factoring *g, Random *random, double *v, double *w, double *scratch) {
    const ColumnFactor *f = g->f;
    Index m = g->shape.rows;
    for (Index j = f->rank; j < f->count; j++)
        v[f->positions[j]] =
            (1 + random_uniform(random)) * (random_bits(random) & 1 ? 1 : -1) / f->lengths[j];
    column_factor_null_vector(f, v);
    vector_fill(m, 0, w);
    double allowed = DATA_ROUNDING * add_image(g, w, scratch);
    allowed += TWOFOLD_ROUNDINGS * DBL_EPSILON *
               fmax(vector_norm(m, w), DBL_EPSILON * sqrt((double)f->count));
    for (int round = 0; round < NULL_REFINEMENTS && vector_norm(m, w) > allowed; round++) {
        blas_gemv(TRANSPOSED, (Shape){m, f->rank}, -1, g->entries, w, 0, scratch);
        column_factor_combine(f, scratch);
        add_image(g, w, scratch);
    }
    return vector_norm(m, w) <= allowed;
}

static bool test_dependence(const Factoring *g) {
    ColumnFactor *f = g->f;
    Index m = g->shape.rows;
    double *v = arena_doubles(g->arena, f->z.size), *w = arena_doubles(g->arena, 2 * m);
    Random random = {0};
    for (int k = 0; v && w && k < NULL_PROBES && isfinite(f->condition); k++)
        if (!is_null(g, &random, v, w, w + m))
            f->condition = INFINITY;
    return v && w;
}

static bool factorise(Factoring *g) {
    ColumnFactor *f = g->f;
    Index largest = form_largest_atom(f->form);
    g->entries = arena_doubles(g->arena, shape_size(g->shape));
    g->image = arena_doubles(g->arena, largest);
    g->rounded = arena_doubles(g->arena, largest);
    if (g->arena->exhausted)
        return false;
    read_columns(g);
    if (shape_size(g->shape) == 0 || factorise_gram(g))
        return true;
    if (!factorise_pivoted(g))
        f->condition = INFINITY, f->rank = 0;
    return f->rank == shape_short_side(g->shape) || test_dependence(g);
}

bool column_factor_create(TwofoldMaps *maps, Submatrix of, Arena *arena, ColumnFactor *f) {
    const Form *form = maps->form;
    Shape shape = shape_of(form, of);
    *f = (ColumnFactor){.form = form,
                        .of = of,
                        .count = shape.cols,
                        .positions = ARENA_NEW(arena, Index, shape.cols),
                        .lengths = arena_doubles(arena, shape.cols),
                        .r = arena_doubles(arena, shape_short_side(shape) * shape.cols),
                        .condition = 1,
                        .scratch = arena_doubles(arena, shape.cols)};
    if (!packed_create(form, arena, &f->z) || arena->exhausted)
        return false;
    for (Index j = 0, count = 0; j < f->z.size; j++)
        if (of.chosen[j] != 0)
            f->positions[count++] = j;
    if (!blas_can_finish(4 * work_of(shape), form->context->workspace.deadline)) {
        f->condition = NAN;
        return true;
    }
    Arena scratch = arena_create(arena->error);
    bool factorised = factorise(&(Factoring){f, maps, &scratch, shape});
    arena_free_scratch(&scratch, arena);
    return factorised && !arena->exhausted && !form->context->workspace.arena->exhausted;
}

/* z = R11^-1 scratch on the independent columns, in the variables' own units. */
static void substitute_back(const ColumnFactor *f) {
    blas_solve_triangular(PLAIN, f->rank, 1, f->r, f->scratch);
    for (Index j = 0; j < f->rank; j++)
        f->z.all[f->positions[j]] = f->scratch[j] / f->lengths[j];
}

double column_factor_solve(const ColumnFactor *f, const double *e, double *leftover) {
    Index others = f->count - f->rank;
    double *d = f->scratch, *rest = d + f->rank;
    for (Index j = 0; j < f->count; j++)
        d[j] = e[f->positions[j]] / f->lengths[j];
    blas_solve_triangular(TRANSPOSED, f->rank, 1, f->r, d);
    blas_gemv(TRANSPOSED, (Shape){f->rank, others}, -1, f->r + f->rank * f->rank, d, 1, rest);
    *leftover = vector_abs_max(others, rest);
    double distance = vector_norm(f->rank, d);
    vector_fill(f->z.size, 0, f->z.all);
    substitute_back(f);
    return distance;
}

void column_factor_null_vector(const ColumnFactor *f, const double *v) {
    double *rest = f->scratch + f->rank;
    for (Index j = f->rank; j < f->count; j++)
        f->scratch[j] = v[f->positions[j]] * f->lengths[j];
    vector_fill(f->rank, 0, f->scratch);
    blas_gemv(PLAIN, (Shape){f->rank, f->count - f->rank}, -1, f->r + f->rank * f->rank, rest, 1,
              f->scratch);
    vector_copy(f->z.size, v, f->z.all);
    substitute_back(f);
}

void column_factor_combine(const ColumnFactor *f, const double *t) {
    vector_copy(f->rank, t, f->scratch);
    vector_fill(f->z.size, 0, f->z.all);
    substitute_back(f);
}
