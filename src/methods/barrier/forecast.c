#include "methods/barrier/forecast.h"

#include "methods/lower/lowering.h"
#include "model/sparse_map.h"
#include "prox/conic_norms.h"

static const double TYPICAL_STEPS = 15;

/* Work: of making an entry of K; and in a step, for an entry of K, for a variable, row or slack,
 * for a cone, and for the square of a semidefinite cone's places. */
static const double SETUP_WORK = 30, ENTRY_WORK = 10, VECTOR_WORK = 40, CONE_WORK = 1000,
                    PLACE_WORK = 1000;

/* Bytes. K is held as it is, in the schur's order, and scaled. */
static const double ENTRY_BYTES = 32, VARIABLE_BYTES = 100, ROW_BYTES = 180, SLACK_BYTES = 80;

/* The sums over the atoms. */
typedef struct {
    ConicCounts count;
    double entries, making, between; /* of K */
    double products, widest;         /* the sum of the squares of its rows' widths; the largest */
    double coupling, coupled;        /* the rows that have several entries, and those entries */
} Tally;

static ConicCounts guess_semidefinite(const Atom *a) {
    Shape shape = a->term->of->shape;
    bool square = a->traits.decomposition == EIGENDECOMPOSITION;
    double order = (double)(shape.rows + (square ? 0 : shape.cols));
    double places = pow(order * (double)shape_parts(shape), 2) / 2;
    double rows = a->traits.sums == SUMS_SINGULAR_VALUES ? (double)a->size
                                                         : places / (double)shape_parts(shape);
    return (ConicCounts){.rows = a->size,
                         .entries = a->size,
                         .cones = 1,
                         .places = (Index)fmin(places, MAX_DIMENSION),
                         .coupling = rows * rows,
                         .factoring = places * rows * rows,
                         .storage = places * rows};
}

static ConicCounts guess_second_order(Index size, Index cones) {
    return (ConicCounts){.rows = size,
                         .entries = size,
                         .cones = cones,
                         .places = size + cones,
                         .coupling = (double)size * (double)size / (double)cones};
}

/* Groups that go by labels are taken for pairs. */
static ConicCounts guess_counts(const Atom *a) {
    Shape shape = a->term->of->shape;
    Traits traits = a->traits;
    Index n = a->size;
    if (traits.decomposition != NO_DECOMPOSITION && shape_short_side(shape) > 1)
        return guess_semidefinite(a);
    if (atom_is_linear(a))
        return (ConicCounts){.rows = 1, .entries = n, .priced = 1};
    if (traits.entrywise) {
        Index bounds = traits.domain == DOMAIN_BOUNDED ? 2 : traits.domain == DOMAIN_CONE;
        return (ConicCounts){.rows = n, .entries = n, .bounds = bounds * n};
    }
    if (traits.euclidean && atom_splits_norms(a))
        return guess_second_order(n + 2 * n / PIECE_LENGTH, n / PIECE_LENGTH);
    if (traits.euclidean || traits.domain == DOMAIN_CONE || traits.decomposition)
        return guess_second_order(n, 1);
    if (traits.sums == SUMS_GROUPS || shape.is_complex)
        return guess_second_order(n, a->function.labels || shape.is_complex ? (n + 1) / 2
                                                                            : shape.cols);
    return (ConicCounts){.rows = 2 * n, .entries = 2 * n, .bounds = 2 * n};
}

static void add_atom(Tally *t, const Atom *a, ConicCounts count) {
    SparseSize map = sparse_map_size(a->term->of);
    double rows = (double)(count.rows - count.priced), width = map.width;
    if (count.cones > 0) /* their rows share one pattern */
        width = fmin(width * count.coupling / rows, map.reach + (double)count.auxiliaries);
    conic_counts_add(&t->count, count);
    t->making += map.work;
    t->between = fmax(t->between, map.largest);
    t->entries += rows * width;
    t->products += rows * width * width;
    t->widest = fmax(t->widest, rows > 0 ? width : 0);
    t->coupling += width > 1 ? rows : 0;
    t->coupled += width > 1 ? rows * width : 0;
}

/* Of A A^T, where A has `order` rows, and columns whose lengths have this sum of squares. */
static Expense least_factorisation(double order, double longest, double products) {
    double density = longest / fmax(order, 1);
    double pace = fmin(SCATTERED_PACE, BLOCKED_PACE / (density * density));
    return (Expense){pace * products / 2 + BLOCKED_PACE * pow(longest, 3) / 6,
                     sizeof(double) * fmin(order * order, 2 * order * longest)};
}

static Forecast forecast(const Form *form, bool closely) {
    Tally t = {0};
    for (const Atom *a = form->atoms; a < form->atoms + form->atom_count; a++)
        if (!a->dropped)
            add_atom(&t, a, closely ? conic_count(a->f, atom_splits_norms(a)) : guess_counts(a));
    double variables = (double)(census_of(form, true).primal_size + t.count.auxiliaries);
    double rows = (double)t.count.rows, slacks = (double)(t.count.bounds + t.count.places);
    double column = t.coupled / variables;
    Expense tall = least_factorisation(variables, t.widest, t.products);
    Expense wide = least_factorisation(t.coupling, column, variables * column * column);
    return (Forecast){
        .setup = SETUP_WORK * (t.making + t.entries + variables + rows + slacks),
        .step = ENTRY_WORK * t.entries + VECTOR_WORK * (variables + rows + slacks) +
                CONE_WORK * (double)t.count.cones + 3 * BLOCKED_PACE * t.count.factoring +
                (t.count.factoring > 0 ? PLACE_WORK * (double)t.count.places : 0),
        .bytes = ENTRY_BYTES * fmax(t.entries, t.between) + VARIABLE_BYTES * variables +
                 ROW_BYTES * rows + SLACK_BYTES * slacks + sizeof(double) * t.count.storage,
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
    f.factorisation = newton->system.expense;
    f.factorisation.bytes += reserve <= f.bytes ? reserve : 0;
    return f;
}

Forecast forecast_by_trial(const Form *form) {
    Arena arena = arena_create(&(Error){0});
    FunctionContext context = {.workspace.arena = &arena};
    Form compiled;
    Program program;
    Newton newton;
    bool tried = form_derive(form, 0, &arena, &compiled) && form_compile(&compiled, &context) &&
                 program_create(&compiled, false, &arena, &program) &&
                 newton_create(&program, &arena, &newton);
    Forecast f =
        tried ? forecast_revise(forecast_closely(&compiled), &newton) : forecast_roughly(form);
    arena_free(&arena);
    return f;
}

Expense forecast_total(Forecast f) {
    return (Expense){f.setup + TYPICAL_STEPS * (f.step + f.factorisation.work),
                     f.bytes + f.factorisation.bytes};
}
