/* The sums over a point of min w |H(x)|_* + f(S x - c), with H(x) never formed.
 *
 * The objective, from above. For any U with k orthonormal columns, and R = (I - U U^T) H,
 *
 *     |H|_* <= |U^T H|_* + |R|_* <= |U^T H|_* + sqrt(short side) |R|_F.
 *
 * |R|_F is bounded by the products of R with random vectors, since as a difference of squared norms
 * it would be lost in rounding.
 *
 * The bound. The point has the multiplier y of f, and factors of a matrix L. The multiplier of the
 * nuclear norm is Y = L + H(z), with the one sequence z that makes H^T Y + S^T y = 0. So any y and
 * L balance, and they are feasible once divided by an upper bound on |Y|_2 / w. */
#include "linalg/lanczos.h"
#include "linalg/low_rank.h"
#include "linalg/spectral_bound.h"
#include "linalg/vector.h"
#include "model/form_point.h"
#include "model/hankel_graph.h"
#include "proof/evaluator.h"
#include "proof/tolerances.h"

enum { LEAST_PROBES = 32, DOUBLINGS = 4, PROBES_AT_ONCE = 8, MAX_LANCZOS_STEPS = 5000 };

/* Y is formed, for a bound by its Gram matrix, only if it has no more entries than this. */
static const double MOST_FORMED = 1e7;

/* Of what |Y|_2^2 exceeds w^2 by, the share that its bound may add. */
static const double EXCESS_SHARE = 0.2;

/* Of tol, the share that is worth more probes to keep R within. */
static const double REMAINDER_SHARE = 0.7;

typedef struct {
    HankelGraph graph;
    const Settings *settings;
    Arena *arena;
    uint64_t seed;
    Random random;
    Form fit_form;
    void *fit; /* the general evaluator's state, for f alone */
    Hankel *hankel;
    double *sequence; /* scratch */
    double values[2]; /* of the terms, at the point at hand */
    double magnitude; /* of the products in its bound */
    double data_norm; /* |H(S^T c)|_F */
} HankelEvaluator;

/* sequence = S^T values, for values that may be NULL. */
static void scatter(const HankelEvaluator *e, const double *values) {
    const Atom *fit = e->fit_form.atoms;
    vector_fill(hankel_sequence_doubles(e->graph.layout), 0, e->sequence);
    for (Index i = 0; values && i < fit->size; i++)
        e->sequence[selection_position(fit->selection, i)] = values[i];
}

static void *create(Form *form, FunctionContext *context, const Settings *settings) {
    Arena *arena = context->workspace.arena;
    HankelEvaluator *e = ARENA_NEW(arena, HankelEvaluator, 1);
    if (!e)
        return NULL;
    *e = (HankelEvaluator){.settings = settings, .arena = arena, .seed = context->seed};
    if (!hankel_graph_of(form, &e->graph)) {
        error_set(arena->error, ERROR_INPUT,
                  "a multiplier is given as factors, which this problem does not allow; give a "
                  "result of this problem");
        return NULL;
    }
    if (!hankel_graph_fit_alone(&e->graph, form, arena, &e->fit_form) ||
        !(e->fit = EVALUATOR_TERMS.create(&e->fit_form, context, settings)) ||
        !(e->hankel = hankel_create(e->graph.layout, arena)) ||
        !(e->sequence = arena_doubles(arena, hankel_sequence_doubles(e->graph.layout))))
        return NULL;
    scatter(e, e->fit_form.atoms->offset);
    e->data_norm = hankel_norm(e->graph.layout, e->sequence);
    return e;
}

/* The mean of |R g|^2 over `count` standard normal vectors g is below t |R|_F^2 with a probability
 * of at most (t e^(1 - t))^(count / 2), by Chernoff's bound. This is a t that keeps the
 * sum of that over all the counts that are tried within LANCZOS_RISK: the iteration rises towards
 * the root from 0. */
static double least_share_seen(Index count) {
    double t = 0;
    for (int k = 0; k < 50; k++)
        t = pow(LANCZOS_RISK / (DOUBLINGS + 1), 2 / (double)count) * exp(t - 1);
    return t;
}

/* |R|_F from above, where U has the shape `left`. The probes are doubled while that may bring it
 * under `wanted`. NAN if memory ran out. */
static double bound_remainder(HankelEvaluator *e, Shape left, const double *u, double wanted,
                              Arena *scratch) {
    Action h = hankel_action(e->hankel);
    Shape probes = shape_resized(left, h.shape.cols, PROBES_AT_ONCE);
    Shape images = shape_resized(left, left.rows, PROBES_AT_ONCE);
    Shape along = shape_resized(left, left.cols, PROBES_AT_ONCE);
    double *g = arena_doubles(scratch, shape_doubles(probes));
    double *image = arena_doubles(scratch, shape_doubles(images));
    double *coordinates = arena_doubles(scratch, shape_doubles(along));
    if (scratch->exhausted)
        return NAN;
    double squares = 0;
    for (Index count = PROBES_AT_ONCE, next_look = LEAST_PROBES;; count += PROBES_AT_ONCE) {
        random_normals(&e->random, shape_doubles(probes), g);
        h.multiply(&h, PLAIN, PROBES_AT_ONCE, g, image);
        blas_gemm(TRANSPOSED, PLAIN, along, left.rows, 1, u, image, 0, coordinates);
        blas_gemm(PLAIN, PLAIN, images, left.cols, -1, u, coordinates, 1, image);
        squares += vector_dot(shape_doubles(images), image, image);
        if (count < next_look)
            continue;
        Index real_probes = count * shape_parts(left);
        double mean = squares / (double)real_probes;
        double bound = sqrt(mean / least_share_seen(real_probes));
        if (!(bound > wanted && sqrt(mean) < wanted) || count == LEAST_PROBES << DOUBLINGS)
            return bound;
        next_look *= 2;
    }
}

/* U comes from one step of subspace iteration, for which L's right factor is a good start. NAN on
 * failure. */
static double bound_nuclear_norm(HankelEvaluator *e, const double *x, const Factors *l,
                                 Arena *scratch) {
    Action h = hankel_action(e->hankel);
    double spread = sqrt((double)shape_short_side(h.shape));
    if (l->rank == 0)
        return spread * hankel_norm(e->graph.layout, x);
    hankel_assign(e->hankel, x);
    Subspace subspace = {.workspace = &(Workspace){.arena = scratch}, .shape = h.shape};
    Index width = index_min(l->rank, shape_short_side(h.shape));
    if (!subspace_assign(&subspace, width, l->v) || !subspace_step(&subspace, &h))
        return NAN;
    Factors found = subspace_factors(&subspace, width);
    double leading = vector_abs_sum(width, found.sigma);
    double wanted = REMAINDER_SHARE * e->settings->tol * leading / spread;
    return leading + spread * bound_remainder(e, factors_left(&found), found.u, wanted, scratch);
}

/* Y = L + H(z), where the evaluator's `hankel` holds z. */
typedef struct {
    Action hankel;
    const Factors *l;
    Workspace workspace;
    double *between;
} HankelMultiplier;

static void multiply(HankelMultiplier *y, Orientation of_y, const double *in, double *out) {
    y->hankel.multiply(&y->hankel, of_y, 1, in, out);
    factors_add_product(&y->workspace, y->l, of_y, 1, 1, in, out);
}

/* On the shorter side. */
static void apply_gram(void *context, const double *in, double *out) {
    HankelMultiplier *y = context;
    bool is_wide = y->hankel.shape.rows < y->hankel.shape.cols;
    multiply(y, is_wide ? TRANSPOSED : PLAIN, in, y->between);
    multiply(y, is_wide ? PLAIN : TRANSPOSED, y->between, out);
}

/* Sets the sequence to z = -(H^T H)^-1 (H^T L + S^T y). */
static bool balance(const HankelEvaluator *e, const Factors *l, const double *y, Arena *scratch) {
    HankelLayout layout = e->graph.layout;
    Index size = hankel_sequence_doubles(layout), block = shape_doubles(layout.block);
    double *of_l = arena_doubles(scratch, size);
    if (!of_l)
        return false;
    hankel_average(e->hankel, l->rank, l->u, l->sigma, l->v, of_l);
    scatter(e, y);
    for (Index i = 0; i < size; i++)
        e->sequence[i] = -of_l[i] - e->sequence[i] / (double)hankel_count(layout, i / block);
    hankel_assign(e->hankel, e->sequence);
    return true;
}

/* L and H(z) are far larger than Y, and cancel in it. An FFT's error grows with its logarithm. */
static double rounding_of_norm(const HankelEvaluator *e, const Factors *l) {
    Index rows = shape_column(factors_left(l)), cols = shape_column(factors_right(l));
    double size = hankel_norm(e->graph.layout, e->sequence);
    for (Index k = 0; k < l->rank; k++)
        size += fabs(l->sigma[k]) * vector_norm(rows, l->u + k * rows) *
                vector_norm(cols, l->v + k * cols);
    return SUM_ROUNDING * log2((double)e->graph.layout.length + 1) * size;
}

/* |Y|_2 from above, or NAN. Lanczos steps close in quickly unless many singular values crowd at the
 * top, as under noise. Once they have cost as much as Y's Gram matrix, that decides instead. */
static double bound_spectral_norm(HankelEvaluator *e, const Factors *l, double slack,
                                  Arena *scratch) {
    enum { PRODUCT_SPEED = 10 }; /* of a matrix product, over that of one with a vector */
    Shape shape = hankel_shape(e->graph.layout);
    Index side = shape_short_side(shape), length = index_max(shape.rows, shape.cols);
    HankelMultiplier y = {hankel_action(e->hankel),
                          l,
                          {.arena = scratch},
                          arena_doubles(scratch, length * shape_parts(shape))};
    bool can_form = (double)shape_size(shape) <= MOST_FORMED;
    Index affordable = side * side / (PRODUCT_SPEED * 4 * (l->rank + LEAST_PROBES));
    LanczosGoal goal = {.max_steps = can_form ? index_max(affordable, 1) : MAX_LANCZOS_STEPS,
                        .risk = LANCZOS_RISK,
                        .width = 2 * slack,
                        .enough = e->graph.weight * e->graph.weight,
                        .excess_share = EXCESS_SHARE};
    SymmetricAction gram = {side * shape_parts(shape), apply_gram, &y};
    Bracket squared;
    if (!y.between || !lanczos_bracket(&gram, goal, &e->random, scratch, &squared))
        return NAN;
    double reached = fmax(squared.lower, goal.enough);
    double level = reached + fmax(goal.width * reached, EXCESS_SHARE * (reached - goal.enough));
    if (!can_form || squared.upper <= level)
        return sqrt(squared.upper);
    Matrix formed;
    if (!factors_expand(l, scratch, &formed))
        return NAN;
    hankel_form(e->graph.layout, e->sequence, 1, formed.values);
    return spectral_bound(&y.workspace, shape, formed.values, (SpectralHint){.level = level});
}

static bool find_bound(HankelEvaluator *e, const Factors *l, double *y, Arena *scratch,
                       Evidence *evidence) {
    const Atom *fit = e->fit_form.atoms;
    if (!balance(e, l, y, scratch))
        return false;
    double norm =
        bound_spectral_norm(e, l, e->settings->tol / 10, scratch) + rounding_of_norm(e, l);
    double scale = norm <= e->graph.weight ? 1 : e->graph.weight / norm;
    if (!(scale > 0))
        return true;
    vector_scale(fit->size, scale, y, y);
    vector_scale(l->rank, scale, l->sigma, l->sigma);
    double conjugate = function_conjugate(fit->f, y);
    evidence->dual_residual = 1 - scale;
    evidence->bound = -conjugate - (fit->offset ? vector_dot(fit->size, fit->offset, y) : 0);
    evidence->magnitude = e->magnitude =
        fabs(conjugate) + (fit->offset ? vector_abs_dot(fit->size, fit->offset, y) : 0);
    evidence->error = SUM_ROUNDING * e->magnitude;
    return true;
}

/* What the general evaluator is given: x, with no multiplier. */
#define POINT_OF_FIT(point)                                                                        \
    (&(Point){.variables = (point)->variables, .duals = &(Matrix){.values = NULL}})

static bool evaluate(void *self, const Point *point, Evidence *evidence) {
    HankelEvaluator *e = self;
    const Factors *l = &point->dual_factors[e->graph.nuclear];
    double *y = point->duals[e->graph.fit].values;
    Evidence of_fit;
    e->random = (Random){e->seed}; /* so that a verification finds the same figures */
    if (!EVALUATOR_TERMS.evaluate(e->fit, POINT_OF_FIT(point), &of_fit))
        return false;
    Arena scratch = arena_create(e->arena->error);
    double nuclear =
        e->graph.weight * bound_nuclear_norm(e, point->variables[0].dense.values, l, &scratch);
    arena_free_scratch(&scratch, e->arena);
    e->values[e->graph.nuclear] = nuclear;
    e->values[e->graph.fit] = atom_is_constraint(e->fit_form.atoms) ? NAN : of_fit.objective;
    *evidence =
        (Evidence){nuclear + of_fit.objective, of_fit.infeasibility, NAN, .dual_residual = NAN};
    if (y && vector_abs_max(e->fit_form.atoms->size, y) == 0)
        evidence->bound = evidence->dual_residual = 0;
    else if (y && !e->arena->exhausted)
        find_bound(e, l, y, &scratch, evidence);
    arena_free_scratch(&scratch, e->arena);
    return !e->arena->exhausted;
}

static bool break_down(void *self, const Point *point, const Certificate *certificate,
                       Breakdown *parts) {
    HankelEvaluator *e = self;
    if (!EVALUATOR_TERMS.break_down(e->fit, POINT_OF_FIT(point), certificate, parts))
        return false;
    parts->term_count = COUNT_OF(e->values);
    parts->terms = e->values;
    parts->total = certificate->objective;
    parts->magnitude = e->magnitude;
    parts->rest.miss.term = e->graph.fit;
    return true;
}

static double natural_objective(void *self) {
    const HankelEvaluator *e = self;
    return e->graph.weight * e->data_norm;
}

/* The nuclear norm is its own scale. */
static double natural_term(void *self, Index i) {
    const HankelEvaluator *e = self;
    return i == e->graph.fit ? EVALUATOR_TERMS.natural_term(e->fit, 0) : 0;
}

const Evaluator EVALUATOR_HANKEL = {point_has_dual_factors, create,           evaluate, break_down,
                                    natural_term,           natural_objective};
