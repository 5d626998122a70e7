/* The minimum over s of mu ||s||_1 + g(r + s) only caps g's multiplier at mu. So a variable like S
 * in PCP need not be iterated: it is read off the residual afterwards. */
#include "base/parallel.h"
#include "linalg/level.h"
#include "linalg/vector.h"
#include "methods/presolve/presolve.h"
#include "methods/zeros.h"
#include "model/form_point.h"
#include "proof/scales.h"
#include "prox/magnitudes.h"

#include <math.h>

static const double AT_CAP = 1 - 1e-12; /* a capped modulus is only so much of its cap */
static const double USUAL_NOISE = 10;   /* times the mean: so large a residual never stands out */

/* One for each atom. */
typedef struct {
    Index variable;      /* eliminated from the atom, or NONE */
    Selection selection; /* by which it enters */
    double data_scale;
    double *values, *rest; /* the variable, and c - K x: one array if it enters in order */
} Outlier;

typedef struct {
    Outlier *outliers;
    double **views;
} Elimination;

static bool suits(const Form *form, Lowering *lowering) {
    const Index *outliers = form_outliers(form, lowering->arena);
    for (Index i = 0; outliers && i < form->atom_count; i++)
        if (outliers[i] != NONE)
            return true;
    return false;
}

static double doubles(const Form *form) {
    return 2 * (double)census_of(form, true).dual_size;
}

static bool take_storage(const Atom *a, Index size, Arena *arena, Outlier *o) {
    const Expr *alone = expr_split(a->term->of, o->variable, true, arena);
    if (!alone || !selection_of(alone, arena, &o->selection))
        return false;
    o->data_scale = atom_data_scale(a);
    o->values = arena_doubles(arena, size);
    o->rest = o->selection.positions ? arena_doubles(arena, a->size) : o->values;
    return !arena->exhausted;
}

static bool eliminate(Form *form, Index i, Arena *arena, Outlier *o) {
    FormVariable *v = &form->variables[o->variable];
    Atom *a = &form->atoms[i];
    if (form->context && !take_storage(a, v->size, arena, o))
        return false;
    a->cap = form->atoms[v->own].function.weight;
    form->atoms[v->own].dropped = true;
    v->size = 0;
    Term term = *a->term;
    term.of = expr_split(term.of, o->variable, false, arena);
    return form_set_term(form, i, term);
}

static bool reduce(Reduction *r, Lowering *lowering) {
    Form *form = &r->form;
    Arena *arena = lowering->arena;
    const Index *variables = form_outliers(form, arena);
    Elimination *e = r->state = ARENA_NEW(arena, Elimination, 1);
    if (!variables || !e)
        return false;
    *e = (Elimination){ARENA_NEW(arena, Outlier, form->atom_count),
                       ARENA_NEW(arena, double *, form->variable_count)};
    for (Index i = 0; !arena->exhausted && i < form->atom_count; i++)
        if ((e->outliers[i].variable = variables[i]) != NONE &&
            !eliminate(form, i, arena, &e->outliers[i]))
            return false;
    return !arena->exhausted;
}

/* The residuals, up to some level, where the multiplier is under its cap: the optimum has none. */
typedef struct {
    double largest, mean;
} Uncapped;

FOR_EACH_FIELD Uncapped uncapped_entries(Index parts, Index n, const double *rest, const double *w,
                                         double cap, double level) {
    double largest = 0, sum = 0;
#pragma omp simd reduction(max : largest) reduction(+ : sum)
    for (Index k = 0; k < n; k++) {
        double size = scalar_modulus(parts, scalar_at(parts, rest, k));
        size = scalar_modulus(parts, scalar_at(parts, w, k)) < cap ? size : 0;
        size = size <= level ? size : 0;
        largest = greater(size, largest);
        sum += size;
    }
    return (Uncapped){largest, sum / (double)n};
}

VECTORISED static Uncapped uncapped(Shape shape, const double *rest, const double *w, double cap,
                                    double level) {
    return shape.is_complex ? uncapped_entries(2, shape_size(shape), rest, w, AT_CAP * cap, level)
                            : uncapped_entries(1, shape_size(shape), rest, w, cap, level);
}

/* NOISE_MARGIN times the largest of them. But a small outlier takes many steps to bring its
 * multiplier to the cap, so a residual that stands that far above all smaller ones is no noise. */
static double noise_level(Shape shape, const double *rest, const double *w, double cap) {
    Uncapped all = uncapped(shape, rest, w, cap, INFINITY);
    for (double level = USUAL_NOISE * all.mean; level < all.largest;) {
        double next = NOISE_MARGIN * uncapped(shape, rest, w, cap, level).largest;
        if (next == 0)
            break;
        if (next <= level)
            return level;
        level = next;
    }
    return NOISE_MARGIN * all.largest;
}

typedef struct {
    const double *rest;
    double level, dead;
    Selection selection;
    double *out;
    Shape shape;
} Threshold;

FOR_EACH_FIELD double cut_entries(const Threshold c, Index parts, Index begin, Index end) {
    double dropped = 0;
#pragma omp simd reduction(+ : dropped)
    for (Index k = begin; k < end; k++) {
        Scalar r = scalar_at(parts, c.rest, k);
        Scalar shrunk = r - clamp_scalar((Clamp){0, 1, c.dead}, parts, r);
        Scalar kept = scalar_modulus(parts, r) > c.level ? shrunk : 0;
        dropped += scalar_dot(parts, r - kept, r - kept);
        scalar_put(parts, kept, c.out, selection_position(c.selection, k * parts) / parts);
    }
    return dropped;
}

VECTORISED static void cut_piece(const void *context, Index begin, Index end, Sums *sums) {
    const Threshold *c = context;
    sums->at[0] =
        c->shape.is_complex ? cut_entries(*c, 2, begin, end) : cut_entries(*c, 1, begin, end);
}

/* Returns the norm of what it leaves out. */
static double cut(const Threshold *c) {
    return sqrt(parallel_run(shape_size(c->shape), STREAMING_GRAIN, cut_piece, c).at[0]);
}

/* rest = c - K x */
static void find_rest(const Atom *a, double *const *x, double *rest) {
    const double *image = rest;
    if (chain_is_identity(a->chain))
        image = x[a->chain.variable];
    else
        linear_map_apply(a->map, x, rest);
    vector_combine(a->size, a->offset ? 1 : 0, a->offset ? a->offset : image, -1, image, rest);
}

/* Where the variable takes up the rest of an equality, its entries at the level of the iteration's
 * noise are left out, as far as the allowed miss goes. */
static void recover(const Atom *a, const Outlier *o, double *const *x, const double *w,
                    double allowed_miss) {
    double allowance = isinf(allowed_miss) ? INFINITY : MISS_SHARE * allowed_miss * o->data_scale;
    find_rest(a, x, o->rest);
    double dead = a->function.kind->outlier_level(a->f, o->rest, a->cap);
    double level = dead > 0 ? dead : noise_level(a->f->shape, o->rest, w, a->cap);
    Threshold outliers = {o->rest, level, dead, o->selection, o->values, a->f->shape};
    if (cut(&outliers) > allowance && dead == 0) {
        find_rest(a, x, o->rest);
        outliers.level =
            allowance > 0 ? level_of_clipped_norm(a->size, o->rest, 0, allowance, NAN) : 0;
        cut(&outliers);
    }
}

static void back(const Reduction *r, double allowed_miss, Point *point) {
    const Elimination *e = r->state;
    const Form *form = &r->form;
    double *const *x = point->variables ? point_views(form, point, e->views) : NULL;
    for (Index i = 0; x && i < form->atom_count; i++) {
        const Outlier *o = &e->outliers[i];
        if (o->variable == NONE)
            continue;
        recover(&form->atoms[i], o, x, point->duals[i].values, allowed_miss);
        point->variables[o->variable].dense =
            matrix_view(form->model->variables[o->variable].shape, o->values);
    }
}

const PresolveKind PRESOLVE_ELIMINATION = {
    .description = "a variable under an l1 norm is minimised out, and caps a multiplier",
    .stage = FOR_FIRST_ORDER,
    .structural = true,
    .suits = suits,
    .doubles = doubles,
    .reduce = reduce,
    .back = back,
};
