#include "methods/barrier/program.h"

#include "linalg/accumulator.h"
#include "linalg/vector.h"
#include "methods/lower/lowering.h"
#include "prox/conic_norms.h"

static const ConeKind *const CONE_KINDS[] = {[CONE_ORTHANT] = &ORTHANT_CONE,
                                             [CONE_MAX_NORM] = &MAX_NORM_CONE,
                                             [CONE_SECOND_ORDER] = &SECOND_ORDER_CONE,
                                             [CONE_SEMIDEFINITE] = &SEMIDEFINITE_CONE};

/* Beside an atom's largest offset: what a row without entries may miss, as two sides of a symmetric
 * matrix do. */
static const double OFFSET_NOISE = 1e-13;

/* Multiplications of a product, in the time that an entry of a sparse matrix takes to make. */
static const double PRODUCT_SPEED = 30;

/* Rows count as dense if they reach at most so many times the variables of one together. */
static const double DENSE_REACH = 4;

/* An atom's argument, row by row. */
typedef struct {
    Sparse rows;
    const double *offset; /* or NULL */
    double noise;
    bool is_symmetric;
} AtomRows;

typedef struct {
    Program *program;
    Arena *arena;
    Assembly k;
    Accumulator sum;                           /* over x */
    Index next_auxiliary, bounds, cone_slacks; /* how far each kind has been filled */
    bool *in_direct_cone;                      /* of each variable */
} ProgramBuilder;

static bool is_priced(Multiplier multiplier) {
    return multiplier.lower == multiplier.upper;
}

/* Leaves the coefficients of a term's row in the builder's sum, and returns its offset. */
static double sum_row(ProgramBuilder *builder, const ConicForm *form, const AtomRows *of,
                      Index row) {
    double offset = -form->constants[row];
    for (Index k = form->rows.starts[row]; k < form->rows.starts[row + 1]; k++) {
        Index source = form->rows.rows[k];
        double coefficient = form->rows.values[k];
        if (source >= form->size) {
            accumulator_add(&builder->sum, builder->next_auxiliary + source - form->size,
                            coefficient);
            continue;
        }
        for (Index e = of->rows.starts[source]; e < of->rows.starts[source + 1]; e++) {
            Alias alias = builder->program->aliases[of->rows.rows[e]];
            accumulator_add(&builder->sum, alias.variable,
                            alias.sign * coefficient * of->rows.values[e]);
        }
        offset += of->offset ? coefficient * of->offset[source] : 0;
    }
    accumulator_settle(&builder->sum);
    return builder->sum.count == 0 && fabs(offset) <= of->noise ? 0 : offset;
}

/* The slack is sign x (y - bound). */
static void add_bound(ProgramBuilder *builder, double bound, double sign) {
    if (isinf(bound))
        return;
    builder->program->b[builder->bounds] = -sign * bound;
    builder->program->places[builder->bounds++] = (Place){builder->k.cols, sign};
}

static bool add_row(ProgramBuilder *builder, const ConicForm *form, const AtomRows *of, Index row) {
    Program *program = builder->program;
    Accumulator *sum = &builder->sum;
    double offset = sum_row(builder, form, of, row);
    if (of->is_symmetric && sum->count == 0) /* X = X^T holds by itself */
        form->multipliers[row] = ROW_PRICED(0);
    Multiplier multiplier = form->multipliers[row];
    if (is_priced(multiplier)) {
        for (Index k = 0; k < sum->count; k++)
            program->q[sum->positions[k]] += multiplier.lower * sum->values[sum->positions[k]];
        program->constant -= multiplier.lower * offset;
        accumulator_clear(sum);
        return true;
    }
    program->c[builder->k.cols] = offset;
    program->curvature[builder->k.cols] = multiplier.curvature;
    add_bound(builder, multiplier.lower, 1);
    add_bound(builder, multiplier.upper, -1);
    return accumulator_emit(sum, &builder->k, builder->arena);
}

/* Gives the last rows the union of their patterns. They only grow, so the last moves first. */
static bool share_pattern(ProgramBuilder *builder, Index rows) {
    Assembly *k = &builder->k;
    Accumulator *all = &builder->sum;
    Index first = k->cols - rows, start = k->starts[first];
    for (Index e = start; e < k->count; e++)
        accumulator_add(all, k->rows[e], 1);
    accumulator_settle(all);
    if (!assembly_reserve(k, start + rows * all->count - k->count, builder->arena))
        return false;
    k->count = start + rows * all->count;
    for (Index i = k->cols - 1, to = k->count - 1; i >= first; i--) {
        Index from = k->starts[i + 1] - 1;
        k->starts[i + 1] = to + 1;
        for (Index e = all->count - 1; e >= 0; e--, to--) {
            bool stored = from >= k->starts[i] && k->rows[from] == all->positions[e];
            k->values[to] = stored ? k->values[from--] : 0;
            k->rows[to] = all->positions[e];
        }
    }
    accumulator_clear(all);
    return true;
}

/* Whether the last rows can be those of a direct cone. If so, their variables are marked. */
static bool claim_variables(ProgramBuilder *builder, Index rows) {
    const Assembly *k = &builder->k;
    Index first = k->starts[k->cols - rows];
    for (Index r = 0, e = first; r < rows; r++, e++)
        if (k->starts[k->cols - rows + r + 1] != e + 1 || builder->in_direct_cone[k->rows[e]] ||
            (r > 0 && k->rows[e] <= k->rows[e - 1]))
            return false;
    for (Index e = first; e < k->count; e++)
        builder->in_direct_cone[k->rows[e]] = true;
    return true;
}

/* Its rows are the last that were added. */
static bool add_cone(ProgramBuilder *builder, const ConicForm *form, ConeBlock own) {
    Program *program = builder->program;
    ConeBlock block = own;
    block.first_row = builder->k.cols - own.rows;
    block.first_place = builder->cone_slacks;
    builder->cone_slacks += own.places;
    Place *places = program->places + block.first_place;
    for (Index k = 0; k < own.places; k++) {
        places[k] = form->places[own.first_place + k];
        places[k].row += block.first_row;
    }
    Cone *cone = &program->cones[program->cone_count++];
    *cone = (Cone){.kind = CONE_KINDS[own.type], .block = block, .places = places};
    double *b = program->b + block.first_place;
    cone->kind->identity(cone, b);
    vector_scale(own.places, own.radius, b, b);
    cone->is_direct = claim_variables(builder, own.rows);
    program->is_polyhedral &= own.type == CONE_MAX_NORM;
    program->has_direct_cones |= cone->is_direct;
    return cone->is_direct || share_pattern(builder, own.rows);
}

/* Dense rows may be cheaper by a product with K^T each, as a few rows of a transform are. */
static bool is_cheaper_by_products(const Atom *atom, SparseSize *size) {
    double rows = (double)atom->size, entries = rows * size->reach;
    double work = rows * expr_cost(atom->term->of) / PRODUCT_SPEED + entries;
    if (size->width < size->reach || work >= size->work)
        return false;
    *size = (SparseSize){size->width, size->reach, .largest = entries, .work = work};
    return true;
}

SparseSize atom_rows_size(const Atom *atom) {
    SparseSize size = sparse_map_size(atom->term->of);
    is_cheaper_by_products(atom, &size);
    return size;
}

/* What the products leave of a 0 is cleared, since a row of nothing else would be scaled up. */
static bool rows_by_products(const Form *form, const Atom *atom, Arena *arena, Sparse *rows) {
    Packed x;
    Assembly k;
    double *unit = arena_doubles(arena, atom->size);
    if (!unit || !packed_create(form, arena, &x) || !assembly_create(atom->size, 0, arena, &k))
        return false;
    for (Index i = 0; i < atom->size; i++) {
        if (!assembly_reserve(&k, x.size, arena))
            return false;
        unit[i] = 1;
        linear_map_add_adjoint(atom->map, unit, x.of);
        unit[i] = 0;
        for (Index j = 0; j < x.size; x.all[j++] = 0)
            if (x.all[j] != 0)
                assembly_append(&k, j, x.all[j]);
        assembly_end_column(&k);
    }
    double noise = PRODUCT_NOISE * vector_abs_max(k.count, k.values);
    for (Index e = 0; e < k.count; e++)
        k.values[e] = fabs(k.values[e]) > noise ? k.values[e] : 0;
    *rows = assembly_view(&k, x.size);
    return true;
}

static bool find_rows(const Form *form, const Atom *atom, Arena *arena, Sparse *rows) {
    SparseSize size = sparse_map_size(atom->term->of);
    return is_cheaper_by_products(atom, &size)
               ? rows_by_products(form, atom, arena, rows)
               : sparse_map_create(form, atom->term->of, arena, rows);
}

static bool add_term(ProgramBuilder *builder, const Atom *atom, ProgramTerm *term) {
    const ConicForm *form = &term->form;
    Arena scratch = arena_create(builder->arena->error);
    AtomRows of = {.offset = atom->offset, .is_symmetric = atom_makes_symmetric(atom)};
    of.noise = of.offset ? OFFSET_NOISE * vector_abs_max(atom->size, of.offset) : 0;
    bool added = find_rows(builder->program->form, atom, &scratch, &of.rows);
    term->first_row = builder->k.cols;
    const ConeBlock *cone = form->cones, *end = cone + form->count.cones;
    for (Index row = 0; added && row < form->count.rows; row++) {
        added = add_row(builder, form, &of, row);
        if (added && cone < end && row + 1 == cone->first_row + cone->rows)
            added = add_cone(builder, form, *cone++);
    }
    builder->next_auxiliary += form->count.auxiliaries;
    arena_free_scratch(&scratch, builder->arena);
    return added;
}

/* The upper triangle of a Hermitian matrix, by columns. Returns the next variable. */
static Index alias_triangle(Shape shape, Index next, Alias *aliases) {
    Index n = shape.rows, parts = shape_parts(shape);
    for (Index j = 0; j < n; j++)
        for (Index i = 0; i <= j; i++)
            for (Index part = 0; part < parts && !(part && i == j); part++, next++) {
                aliases[(j + i * n) * parts + part] = (Alias){next, part ? -1 : 1};
                aliases[(i + j * n) * parts + part] = (Alias){next, 1};
            }
    return next;
}

/* Returns how many variables the model's own take. */
static Index find_aliases(const Form *form, Alias *aliases) {
    Index next = 0;
    for (Index j = 0; j < form->variable_count; aliases += form->variables[j++].size) {
        const Atom *own = form_own(form, j);
        if (own && atom_makes_symmetric(own))
            next = alias_triangle(own->term->of->shape, next, aliases);
        else
            for (Index k = 0; k < form->variables[j].size; k++)
                aliases[k] = (Alias){next++, 1};
    }
    return next;
}

static bool allocate(ProgramBuilder *builder, ConicCounts total, double entries) {
    Program *p = builder->program;
    Arena *arena = builder->arena;
    if (!(p->aliases = ARENA_NEW(arena, Alias, census_of(p->form, true).primal_size)))
        return false;
    builder->next_auxiliary = find_aliases(p->form, p->aliases);
    builder->cone_slacks = total.bounds;
    p->variables = builder->next_auxiliary + total.auxiliaries;
    p->rows = total.rows - total.priced;
    p->slacks = total.bounds + total.places;
    p->q = arena_doubles(arena, p->variables);
    p->c = arena_doubles(arena, p->rows);
    p->curvature = arena_doubles(arena, p->rows);
    p->b = arena_doubles(arena, p->slacks);
    p->places = ARENA_NEW(arena, Place, p->slacks);
    p->cones = ARENA_NEW(arena, Cone, total.cones + 1);
    builder->in_direct_cone = ARENA_NEW(arena, bool, p->variables);
    if (arena->exhausted)
        return false;
    p->cones[p->cone_count++] =
        (Cone){.kind = &ORTHANT_CONE, .block.places = total.bounds, .places = p->places};
    return assembly_create(p->rows, (Index)entries, arena, &builder->k) &&
           accumulator_create(p->variables, arena, &builder->sum);
}

bool atom_makes_symmetric(const Atom *atom) {
    return !atom->dropped && atom->implied && atom_is_plain(atom) &&
           atom->traits.decomposition == EIGENDECOMPOSITION;
}

/* Newton's equations come down to the rows only if the variables have terms of their own. */
ConicStyle atom_conic_style(const Form *form, const Atom *atom) {
    SparseSize map = sparse_map_size(atom->term->of);
    double own = 0;
    for (Index j = 0; j < form->variable_count; j++)
        if (form_own(form, j) && expr_uses(atom->term->of, j))
            own += (double)form->variables[j].size;
    return (ConicStyle){
        .splits_norms = atom->size > LONGEST_UNSPLIT &&
                        map.reach > fmax(LONGEST_UNSPLIT, PIECE_LENGTH * PIECE_LENGTH * map.width),
        .is_dense = map.width > PIECE_LENGTH && map.reach <= DENSE_REACH * map.width,
        .is_wide = map.width > PIECE_LENGTH && own > (double)atom->size};
}

bool program_create(const Form *form, bool constraints_only, Arena *arena, Program *program) {
    ProgramTerm *terms = ARENA_NEW(arena, ProgramTerm, form->atom_count);
    *program = (Program){.form = form, .terms = terms, .is_polyhedral = true};
    ConicCounts total = {0};
    double entries = 0;
    for (Index i = 0; terms && i < form->atom_count; i++) {
        const Atom *a = &form->atoms[i];
        if (a->dropped || (constraints_only && !atom_is_constraint(a)))
            continue;
        if (!conic_form_create(a->f, atom_conic_style(form, a), arena, &terms[i].form))
            return false;
        conic_counts_add(&total, terms[i].form.count);
        ConicCounts count = terms[i].form.count;
        entries += (double)count.entries + (double)count.uses * sparse_map_size(a->term->of).width;
    }
    ProgramBuilder builder = {.program = program, .arena = arena};
    if (!terms || !allocate(&builder, total, entries))
        return false;
    for (Index i = 0; i < form->atom_count; i++)
        if (terms[i].form.count.rows > 0 && !add_term(&builder, &form->atoms[i], &terms[i]))
            return false;
    program->rows = builder.k.cols;
    program->k = assembly_view(&builder.k, program->variables);
    accumulator_release(&builder.sum, arena);
    return true;
}

void program_recede(Program *program) {
    vector_fill(program->rows, 0, program->c);
    vector_fill(program->rows, 0, program->curvature);
}

void program_slacks(const Program *program, double tau, const double *y, double *s) {
    const Place *places = program->places;
    for (Index k = 0; k < program->slacks; k++)
        s[k] = tau * program->b[k] + places[k].coefficient * y[places[k].row];
    for (const Cone *c = program->cones; c < program->cones + program->cone_count; c++)
        for (Index k = 0; cone_common_row(c) != NONE && k < c->block.places; k++)
            s[c->block.first_place + k] += y[cone_common_row(c)];
}

void program_add_adjoint(const Program *program, double factor, const double *z, double *y) {
    const Place *places = program->places;
    for (Index k = 0; k < program->slacks; k++)
        y[places[k].row] += factor * places[k].coefficient * z[k];
    for (const Cone *c = program->cones; c < program->cones + program->cone_count; c++)
        for (Index k = 0; cone_common_row(c) != NONE && k < c->block.places; k++)
            y[cone_common_row(c)] += factor * z[c->block.first_place + k];
}

void program_variables(const Program *program, const double *x, double tau, double *const *out) {
    const Alias *a = program->aliases;
    for (Index j = 0; j < program->form->variable_count; j++)
        for (Index k = 0; k < program->form->variables[j].size; k++, a++)
            out[j][k] =
                a->sign * x[a->variable] * program->x_units[a->variable] / (tau > 0 ? tau : 1);
}

void program_multiplier(const Program *program, Index term, const double *y, double tau,
                        double *out) {
    const ConicForm *form = &program->terms[term].form;
    Index i = program->terms[term].first_row;
    vector_fill(program->form->atoms[term].size, 0, out);
    for (Index row = 0; row < form->count.rows; row++) {
        double value = tau > 0 ? form->multipliers[row].lower : 0;
        if (!is_priced(form->multipliers[row])) {
            value = y[i] * program->y_units[i] / (tau > 0 ? tau : 1);
            i++;
        }
        for (Index k = form->rows.starts[row]; k < form->rows.starts[row + 1]; k++)
            if (form->rows.rows[k] < form->size)
                out[form->rows.rows[k]] += form->rows.values[k] * value;
    }
}
