/* What a run of barrier steps would cost, in work and in memory, foreseen ever more closely. */
#include "methods/barrier/barrier.h"

#include "linalg/vector.h"
#include "methods/lower/lowering.h"
#include "prox/conic_norms.h"

static const double TYPICAL_STEPS = 15;

/* Work: of making an entry of K; and in a step, for an entry of K, for a variable, row or slack,
 * for a cone, and for a semidefinite one's places and the cube of its order. */
static const double SETUP_WORK = 30, ENTRY_WORK = 10, VECTOR_WORK = 40, CONE_WORK = 1000,
                    PLACE_WORK = 1000, CUBE_WORK = 10;

/* Bytes. K is held as it is, in the Schur complement's order, and scaled. */
static const double ENTRY_BYTES = 32, VARIABLE_BYTES = 100, ROW_BYTES = 180, SLACK_BYTES = 80;

/* The pattern of a large factor is sampled at so many columns. */
enum { SAMPLES = 3 };
static const double LEAST_SAMPLED_PRODUCTS = 1e7;

/* The sums over the atoms. */
typedef struct {
    ConicCounts count;
    double primal, variables; /* of the form; of the program */
    const Atom *fullest;      /* of those that couple variables, the one with the most entries */
    double entries, making, between; /* of K */
    double products, widest;         /* the sum of the squares of its rows' widths; the largest */
    double coupling, coupled;        /* the rows that TO_ROWS keeps, and their entries */
    double own;                      /* the rows that are on one variable */
    bool keeps_curved_cones;
    ConicCounts direct; /* of the atoms whose cones are direct */
} AtomSums;

static ConicCounts guess_semidefinite(const Atom *a) {
    Shape shape = a->term->of->shape;
    bool square = a->traits.decomposition == EIGENDECOMPOSITION;
    double parts = (double)shape_parts(shape);
    double order = (double)(shape.rows + (square ? 0 : shape.cols)) * parts;
    double places = order * order / 2;
    double rows = a->traits.sums == SUMS_SINGULAR_VALUES ? (double)a->size : places / parts;
    double qr_rows = rows < places ? rows : 0;
    return (ConicCounts){.rows = a->size,
                         .uses = a->size,
                         .cones = 1,
                         .places = (Index)fmin(places, MAX_DIMENSION),
                         .coupling = rows * rows,
                         .cubes = pow(order, 3),
                         .factoring = places * qr_rows * qr_rows,
                         .storage = places * qr_rows};
}

static ConicCounts guess_second_order(Index size, Index cones) {
    return (ConicCounts){.rows = size,
                         .uses = size,
                         .cones = cones,
                         .places = size + cones,
                         .coupling = (double)size * (double)size / (double)cones};
}

/* Groups that go by labels are taken for pairs. */
static ConicCounts guess_counts(const Form *form, const Atom *a) {
    Shape shape = a->term->of->shape;
    Traits traits = a->traits;
    Index n = a->size;
    if (traits.decomposition != NO_DECOMPOSITION && shape_short_side(shape) > 1)
        return guess_semidefinite(a);
    if (atom_is_linear(a))
        return (ConicCounts){.rows = 1, .uses = n, .priced = 1};
    if (traits.entrywise) {
        Index bounds = traits.domain == DOMAIN_BOUNDED ? 2 : traits.domain == DOMAIN_CONE;
        return (ConicCounts){.rows = n, .uses = n, .bounds = bounds * n};
    }
    if (traits.euclidean && atom_conic_style(form, a).splits_norms)
        return guess_second_order(n + 2 * n / PIECE_LENGTH, n / PIECE_LENGTH);
    if (traits.euclidean || traits.domain == DOMAIN_CONE || traits.decomposition)
        return guess_second_order(n, 1);
    if (traits.sums == SUMS_GROUPS || shape.is_complex)
        return guess_second_order(n, a->function.labels || shape.is_complex ? (n + 1) / 2
                                                                            : shape.cols);
    ConicStyle style = atom_conic_style(form, a);
    bool has_one_row = atom_is_constraint(a) && (traits.maximum ? style.is_wide : style.is_dense);
    return (ConicCounts){.rows = 2 * n, .uses = has_one_row ? n : 2 * n, .bounds = 2 * n};
}

static bool has_direct_cones(const Form *form, const Atom *a) {
    return a && a == (a->chain.variable == NONE ? NULL : form_own(form, a->chain.variable)) &&
           a->traits.domain != DOMAIN_EVERYWHERE && guess_counts(form, a).cones > 0 &&
           !(a->traits.euclidean && atom_conic_style(form, a).splits_norms);
}

static bool couples(const Atom *a) {
    return atom_keeps_dual(a) && a->chain.variable == NONE;
}

static double entries_of(const Atom *a) {
    return a ? (double)a->size * sparse_map_size(a->term->of).width : 0;
}

static void add_atom(AtomSums *t, const Form *form, const Atom *a, ConicCounts count) {
    SparseSize map = atom_rows_size(a);
    if (atom_makes_symmetric(a)) {
        count.rows = count.uses = a->size / 2;
        t->variables -= (double)count.rows;
    }
    double rows = (double)index_min(count.rows - count.priced, count.uses), width = map.width;
    if (count.cones > 0) /* their rows share one pattern */
        width = fmin(width * count.coupling / rows, map.reach + (double)count.auxiliaries);
    conic_counts_add(&t->count, count);
    t->fullest = couples(a) && entries_of(a) > entries_of(t->fullest) ? a : t->fullest;
    t->making += map.work;
    t->between = fmax(t->between, map.largest);
    t->products += rows * width * width;
    t->widest = fmax(t->widest, rows > 0 ? width : 0);
    t->own += a->chain.variable != NONE ? (double)a->size : 0;
    if (has_direct_cones(form, a)) {
        conic_counts_add(&t->direct, count);
        t->entries += rows;
        return;
    }
    Index variable = a->chain.variable;
    bool is_kept =
        width > 1 || (variable != NONE && has_direct_cones(form, form_own(form, variable)));
    t->keeps_curved_cones |= guess_counts(form, a).cones > 0;
    t->entries += rows * width;
    t->coupling += is_kept ? rows : 0;
    t->coupled += is_kept ? rows * width : 0;
}

/* Of A A^T, where A has `order` rows, and columns whose lengths have this sum of squares. */
static Expense least_factorisation(double order, double longest, double products) {
    double density = longest / fmax(order, 1);
    double pace = fmin(SCATTERED_PACE, BLOCKED_PACE / (density * density));
    return (Expense){pace * products / 2 + BLOCKED_PACE * pow(longest, 3) / 6,
                     sizeof(double) * fmin(order * order, 2 * order * longest)};
}

/* A row that meets a direct cone gets an entry for each of its places. */
static Expense least_by_rows(const AtomSums *t) {
    double cones = fmax((double)t->direct.cones, 1), share = (double)t->direct.rows / t->variables;
    double met = fmin(t->coupling, share * t->coupled / cones), places = (double)t->direct.places;
    double column = t->coupled / t->variables, others = t->variables - (double)t->direct.rows;
    Expense least = least_factorisation(t->coupling, fmax(column, met),
                                        others * column * column + places * met * met);
    return (Expense){least.work + met * (ENTRY_WORK * places + BLOCKED_PACE * t->direct.cubes),
                     least.bytes + ENTRY_BYTES * met * places};
}

static Expense least_by_variables(const AtomSums *t) {
    Expense least = least_factorisation(t->variables, t->widest, t->products);
    return (Expense){least.work + 3 * BLOCKED_PACE * t->direct.factoring,
                     least.bytes + ENTRY_BYTES * t->direct.coupling +
                         sizeof(double) * t->direct.storage};
}

/* Over a few columns of K^T K and of K K^T, the fewest entries that are not 0. */
typedef struct {
    double of_variables, of_rows;
} Degrees;

static double count_nonzeros(Index size, const double *v) {
    double noise = PRODUCT_NOISE * vector_abs_max(size, v), count = 0;
    for (Index k = 0; k < size; k++)
        count += fabs(v[k]) > noise;
    return count;
}

/* The nonzeros of K x, over the atoms that couple variables. With `back`, adds K^T K x to that. */
static double spread(const Form *form, const Packed *x, double *image, const Packed *back) {
    double count = 0;
    for (const Atom *a = form->atoms; a < form->atoms + form->atom_count; a++)
        if (couples(a)) {
            linear_map_apply(a->map, x->of, image);
            count += count_nonzeros(a->size, image);
            if (back)
                linear_map_add_adjoint(a->map, image, back->of);
        }
    return count;
}

/* The rows are those of the atom with the most entries. Zeros if memory is short. */
static Degrees sample_degrees(const Form *form, const Atom *widest) {
    Arena arena = arena_create(&(Error){0});
    Packed x, back;
    double *image = arena_doubles(&arena, form_largest_atom(form));
    bool created = packed_create(form, &arena, &x) && packed_create(form, &arena, &back) && image;
    Degrees least = {created ? INFINITY : 0, created ? INFINITY : 0};
    for (Index k = 1; created && k <= SAMPLES; k++) {
        double at = fmod(M_SQRT1_2 * (double)k, 1); /* off the edges of any grid */
        vector_fill(x.size, 0, x.all);
        vector_fill(x.size, 0, back.all);
        x.all[(Index)(at * (double)x.size)] = 1;
        spread(form, &x, image, &back);
        least.of_variables = fmin(least.of_variables, count_nonzeros(x.size, back.all));
        vector_fill(x.size, 0, x.all);
        vector_fill(widest->size, 0, image);
        image[(Index)(at * (double)widest->size)] = 1;
        linear_map_add_adjoint(widest->map, image, x.of);
        least.of_rows = fmin(least.of_rows, spread(form, &x, image, NULL));
    }
    arena_free(&arena);
    return least;
}

static Expense at_least_its_pattern(Expense e, double order, double degree) {
    return (Expense){fmax(e.work, augmented_work_by_degree(order, degree)),
                     fmax(e.bytes, sizeof(double) * order * degree / 2)};
}

static Forecast forecast(const Form *form, bool closely) {
    AtomSums t = {.primal = (double)census_of(form, true).primal_size};
    for (const Atom *a = form->atoms; a < form->atoms + form->atom_count; a++)
        if (!a->dropped)
            add_atom(&t, form, a,
                     closely ? conic_count(a->f, atom_conic_style(form, a))
                             : guess_counts(form, a));
    t.variables += t.primal + (double)t.count.auxiliaries;
    double rows = (double)t.count.rows, slacks = (double)(t.count.bounds + t.count.places);
    double whitened = t.count.cubes - t.direct.cubes;
    Expense tall = least_by_variables(&t), wide = least_by_rows(&t);
    if (closely && t.fullest && t.products > LEAST_SAMPLED_PRODUCTS) {
        Degrees degrees = sample_degrees(form, t.fullest);
        tall = at_least_its_pattern(tall, t.primal, degrees.of_variables);
        wide = at_least_its_pattern(wide, (double)t.fullest->size, degrees.of_rows);
    }
    if (t.own < t.primal && t.keeps_curved_cones) /* as in to_rows.c */
        wide.work = INFINITY;
    return (Forecast){
        .setup = SETUP_WORK * (t.making + t.entries + t.variables + rows + slacks),
        .step =
            ENTRY_WORK * t.entries + VECTOR_WORK * (t.variables + rows + slacks) +
            CONE_WORK * (double)t.count.cones + CUBE_WORK * t.count.cubes +
            BLOCKED_PACE * (3 * (t.count.factoring - t.direct.factoring) + whitened * t.widest) +
            (t.count.cubes > 0 ? PLACE_WORK * (double)t.count.places : 0),
        .bytes = ENTRY_BYTES * fmax(t.entries, t.between) + VARIABLE_BYTES * t.variables +
                 ROW_BYTES * rows + SLACK_BYTES * slacks +
                 sizeof(double) * (t.count.storage - t.direct.storage),
        .factorisation = wide.work < tall.work ? wide : tall};
}

Forecast forecast_roughly(const Form *form) {
    return forecast(form, false);
}

Forecast forecast_closely(const Form *form) {
    return forecast(form, true);
}

/* The reserve factors are counted where they are small, as they are then often taken up. */
Forecast forecast_revise(Forecast f, const Newton *newton) {
    double reserve = newton->orthogonal.kind ? newton->orthogonal.expense.bytes : 0;
    f.factorisation.work = fmax(f.factorisation.work, newton->system.expense.work);
    f.factorisation.bytes = fmax(f.factorisation.bytes, newton->system.expense.bytes);
    f.factorisation.bytes += reserve <= f.bytes ? reserve : 0;
    return f;
}

Forecast forecast_by_trial(const Form *form, double most_work) {
    Arena arena = arena_create(&(Error){0});
    FunctionContext context = {.workspace.arena = &arena};
    Form compiled;
    Program program;
    Newton newton;
    bool is_compiled = form_derive(form, 0, &arena, &compiled) && form_compile(&compiled, &context);
    Forecast f = is_compiled ? forecast_closely(&compiled) : forecast_roughly(form);
    if (is_compiled && forecast_total(f).work <= most_work &&
        program_create(&compiled, false, &arena, &program) &&
        newton_create(&program, &arena, &newton))
        f = forecast_revise(f, &newton);
    arena_free(&arena);
    return f;
}

Expense forecast_total(Forecast f) {
    return (Expense){f.setup + TYPICAL_STEPS * (f.step + f.factorisation.work),
                     f.bytes + f.factorisation.bytes};
}
