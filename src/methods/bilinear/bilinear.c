/* The method for a large completion: a nuclear norm, and any fit to a few sampled entries. It is
 * FALC's method of multipliers, with each subproblem solved by descent on the factors of X, which
 * is never formed. The factors have a few more components than are active. Those spares grow if X
 * lacks a rank, so that the descent does not stop short of the convex optimum. */
#include "linalg/decompose.h"
#include "linalg/sampling.h"
#include "linalg/vector.h"
#include "methods/bilinear/components.h"
#include "methods/method.h"
#include "model/form_point.h"

#include <math.h>

/* Below this side, or above this share of sampled entries, dense steps are faster. */
enum { LEAST_SIDE = 300 };
static const double MOST_SAMPLED = 0.3;

enum {
    FIRST_COMPONENTS = 16, /* twice as many for noisy data, whose rank is higher */
    SPARE = 6,             /* inactive components */
    LEAST_CYCLE = 8,       /* steps between alignments */
    MOST_CYCLE = 40,
    YOUNG_STEPS = 25, /* until which new components may look inactive, and are not removed */
    PATIENCE = 1000,  /* steps in which the distance from the aim must halve */
};

/* A subproblem is solved once the descent's slope is this share of the multiplier's move. */
static const double ACCURACY = 0.15;
enum { MOST_INNER_STEPS = 100 };

/* Lambda shrinks after a subproblem of few steps. It waits while the multiplier moves by a large
 * share, as components are then about to appear, and would be too many under a small lambda. */
enum { EASY_STEPS = 10 };
static const double LARGE_MOVE = 0.2;

/* Lambda is of no more help within this factor of the fit's own penalty. */
static const double NEAR_PENALTY = 4;

/* At a greater slope, new components may all look active. */
static const double ROUGH_SLOPE = 0.03;

/* Rounding hides a lesser slope from a gradient in single precision. */
static const double SINGLE_SLOPE = 1e-6;

static bool suits(const Form *form, const Settings *settings) {
    (void)settings;
    const Atom *sampled = form_sampled_atom(form);
    return sampled && shape_short_side(form->model->variables[0].shape) >= LEAST_SIDE &&
           (double)sampled->size <= MOST_SAMPLED * (double)form->variables[0].size;
}

static void explain(Explainer *e, Reduction *r) {
    enum { PER_SAMPLE = 6, PROOF_COPIES = 3 }; /* in doubles, and of the factors */
    const Atom *sampled = form_sampled_atom(&r->form);
    Shape shape = r->form.model->variables[0].shape;
    bool is_smooth = traits_are_squares(sampled->traits);
    double side = (double)shape_short_side(shape), nodes = (double)(shape.rows + shape.cols);
    double components =
        FIRST_COMPONENTS * (sampled->traits.origin ? 1 : 3); /* a guess at the rank */
    EXPLAIN(e, "bilinear: X is kept as factors, which descend by conjugate gradients");
    if (!is_smooth)
        EXPLAIN(e, "%s: a multiplier on the sampled entries", sampled->function.kind->name);
    e->doubles +=
        (PER_SAMPLE + !is_smooth + 2 * (shape.rows > shape.cols)) * (double)sampled->size +
        (double)shape_parts(shape) * ((DESCENT_FLOATS / 2.0 + PROOF_COPIES) * components * nodes +
                                      (sampling_fits_gram(shape) ? side * side : 0));
}

typedef struct {
    Task *task;
    const Atom *atom; /* the fit's */
    Descent descent;
    Random random;

    Index rank;          /* the active components, which come first */
    Index age, align_at; /* in steps since components were added */
    double moved;        /* the multiplier's relative moves since the last alignment, summed */
    bool has_narrowed;

    Index inner_steps;  /* of this subproblem */
    double miss, value; /* of a constraint, relatively, and of any other fit, when last measured */
    double fit_shortfall;  /* by what factor the fit then fell short of the tolerances */
    double aim, fit_aim;   /* the slope and that factor at which to propose */
    double least_distance; /* from both aims, when it last halved */
    Index stalls_at;       /* the step */

    bool has_proposed;
    bool is_at_start; /* which is to be proposed as it stands */
    LowRank x;
    Point point;
} Bilinear;

static Index atom_number(const Bilinear *b) {
    return b->atom - b->task->form->atoms;
}

static double norm_term(const Descent *d) {
    return d->norm * d->fit.unit * d->fit.weight;
}

/* The slope at which to propose first. The gap is 1 to 10 times the slope, and a proof costs as
 * much as dozens of steps, so a long solve can risk one sooner. */
static double first_aim(const Task *task) {
    return task->tol * clamp((double)task->steps / 1000, 0.1, 0.5);
}

/* Components */

static Index most_components(const Bilinear *b) {
    return shape_short_side(b->descent.fit.graph.shape);
}

/* Those after the first `kept` become random. They are about as large as the penalty, but smaller
 * where they would upset a multiplier that is nearly right. */
static bool add_components(Bilinear *b, Index kept, Index count) {
    Descent *d = &b->descent;
    double sigma = 0.5 / sampled_fit_curvature(&d->fit);
    if (kept > 0 && (d->fit.lambda > 0 || b->has_proposed))
        sigma *= fmin(1, 10 * d->slope);
    if (!descent_resize(d, index_min(count, most_components(b)), b->task->arena))
        return false;
    components_randomise(d, kept, sigma, &b->random);
    b->age = 0;
    b->align_at = LEAST_CYCLE;
    return true;
}

/* Once narrowed, they keep some more to spare, lest their number go to and fro. */
static bool fit_components_to_rank(Bilinear *b) {
    Descent *d = &b->descent;
    Index count = d->components, wanted = b->rank + SPARE;
    if (d->slope > ROUGH_SLOPE && b->age < 2 * LEAST_CYCLE)
        return true;
    if (wanted > count && count < most_components(b))
        return add_components(b, count, count + (b->rank == count ? count / 2 : 0) + GRAPH_LANES);
    wanted += b->has_narrowed ? GRAPH_LANES + b->rank / GRAPH_LANES : 0;
    if (b->age < YOUNG_STEPS || descent_round_up(d->fit.graph.shape, wanted) >= count)
        return true;
    b->has_narrowed = true;
    return descent_resize(d, wanted, b->task->arena);
}

/* The diagonal preconditioner is good only while the components are near the singular vectors. */
static bool find_rank(Bilinear *b, bool rescales) {
    Descent *d = &b->descent;
    if (!components_align(d, &b->task->context.workspace))
        return false;
    descent_precondition(d);
    b->align_at = b->age + index_min(index_max(LEAST_CYCLE, b->age * 2 / 3), MOST_CYCLE);
    b->moved = 0;
    if (!components_sort(d, b->task->tol / 5, rescales, b->task->arena, &b->rank))
        return false;
    b->rank = index_min(b->rank, most_components(b));
    return true;
}

/* The multiplier */

/* mu, if the fit is |r|^2 / (2 mu); else 0. */
static double squares_penalty(const Bilinear *b) {
    return traits_are_squares(b->atom->traits) ? 0.5 / b->atom->function.weight : 0;
}

/* The fit's share of the gap is f(r) + f*(y) - <y, r>. The point's multipliers serve as scratch. */
static void measure_fit(Bilinear *b) {
    const SampledFit *fit = &b->descent.fit;
    const Atom *a = b->atom;
    double *scratch = b->point.duals[atom_number(b)].values;
    if (fit->lambda == 0) {
        b->fit_shortfall = 0;
        return;
    }
    sampled_fit_multipliers(fit, 1, scratch);
    double gap = function_conjugate(a->f, scratch) - vector_dot(fit->size, scratch, fit->v) +
                 vector_dot(fit->size, scratch, fit->shift);
    vector_combine(fit->size, 1, fit->v, -1, fit->shift, scratch);
    double value = function_value(a->f, scratch);
    b->miss = atom_is_constraint(a) ? relative(value, atom_data_scale(a)) : 0;
    b->value = atom_is_constraint(a) ? 0 : value;
    gap = relative(fabs(gap + b->value), norm_term(&b->descent) + b->value);
    b->fit_shortfall = fmax(1.1 * b->miss / b->task->feas_tol, 3 * gap / b->task->tol);
}

/* A long subproblem has left the slope much further from its aim than the fit is. */
static bool lambda_is_too_small(const Bilinear *b) {
    return b->inner_steps >= MOST_INNER_STEPS &&
           b->descent.slope / b->aim > 10 * fmax(1, b->fit_shortfall / b->fit_aim);
}

/* Squares and a Euclidean ball have a penalty mu of their own, beside which lambda makes no
 * subproblem easier. Squares then need no multiplier at all; a ball still does, for its radius. */
static double next_lambda(const Bilinear *b, double move) {
    const SampledFit *fit = &b->descent.fit;
    double lambda = fit->lambda, mu = fit->clamp.slope > 0 ? 1 / fit->clamp.slope - lambda : 0;
    if (lambda < NEAR_PENALTY * mu)
        return squares_penalty(b) > 0 ? 0 : fmin(lambda, mu / 2);
    if (lambda_is_too_small(b))
        return 2 * lambda;
    bool fit_lags = b->fit_shortfall / b->fit_aim > 3 * fmax(1, b->descent.slope / b->aim) ||
                    squares_penalty(b) > 0;
    /* Among the corners of a clamp, a subproblem may end early by chance. */
    bool is_quick = b->inner_steps <= EASY_STEPS / 2 && (fit_lags || fit->sloped_share == 1);
    int halvings = is_quick + (fit_lags && b->inner_steps <= EASY_STEPS);
    return move < LARGE_MOVE ? ldexp(lambda, -halvings) : lambda;
}

/* Starting */

/* About the spectral norm of the residual, were its entries random, over the norm's weight. At this
 * lambda only what stands out of the residual becomes active. */
static double noise_lambda(const SampledFit *fit) {
    Shape shape = fit->graph.shape;
    return vector_norm(fit->size, fit->v) / fit->weight *
           (1 / sqrt((double)shape.rows) + 1 / sqrt((double)shape.cols));
}

static bool read_start(Bilinear *b, const Value *value) {
    static const double NEGLIGIBLE = 1e-12; /* of the first singular value */
    Arena *arena = b->task->arena, scratch = arena_create(arena->error);
    Factors x = value->factors;
    bool read = x.sigma || !value->dense.values || decompose_svd(&value->dense, &scratch, &x);
    while (read && x.sigma && x.rank > 0 &&
           !(fabs(x.sigma[x.rank - 1]) > NEGLIGIBLE * fabs(x.sigma[0])))
        x.rank--;
    b->rank = index_min(x.rank, most_components(b));
    read = read && descent_resize(&b->descent, index_max(b->rank, 1), arena);
    if (read)
        components_read(&b->descent, &x);
    arena_free_scratch(&scratch, arena);
    return read;
}

static const double *start_multipliers(const Bilinear *b) {
    return b->task->start ? b->task->start->duals[atom_number(b)].values : NULL;
}

static void choose_lambda(Bilinear *b) {
    Descent *d = &b->descent;
    SampledFit *fit = &d->fit;
    double given = b->task->start ? b->task->start->lambda : 0;
    fit->lambda = fit->unit / fit->weight; /* any will do, to find the residual */
    sampled_fit_evaluate(fit, b->rank > 0 ? d->width : 0, d->z);
    double lambda = noise_lambda(fit), least = given > 0 ? given : fit->lambda / 100;
    fit->lambda = lambda < NEAR_PENALTY * squares_penalty(b) ? 0 : fmax(lambda, least);
    sampled_fit_centre(fit, start_multipliers(b));
    b->fit_shortfall = fit->lambda > 0 ? INFINITY : 0;
}

static bool leave_start(Bilinear *b) {
    Descent *d = &b->descent;
    Index least = FIRST_COMPONENTS * (d->fit.lambda > 0 ? 1 : 2);
    b->is_at_start = false;
    if (!add_components(b, b->rank, index_max(least, b->rank + b->rank / 4 + SPARE)))
        return false;
    descent_restart(d);
    return true;
}

/* A proof costs dozens of steps, so a start is tried only if it may be optimal. */
static bool may_be_optimal(Bilinear *b) {
    static const double NEARLY_FLAT = 1e-4;
    Descent *d = &b->descent;
    if (!b->task->start)
        return d->fit.y_square == 0;
    descent_precondition(d);
    return (d->fit.lambda > 0 && start_multipliers(b)) ||
           d->slope <= fmax(b->task->tol, NEARLY_FLAT);
}

static void *start(Task *task) {
    Bilinear *b = ARENA_NEW(task->arena, Bilinear, 1);
    if (!b || !task_compile(task))
        return NULL;
    const Form *form = task->form;
    const Atom *a = form_sampled_atom(form);
    const OperatorArgs *seen = expr_selected(a->term->of);
    Matrix observed = {form->model->variables[0].shape, seen->count, (double *)a->offset,
                       (Index *)seen->positions};
    *b = (Bilinear){.task = task,
                    .atom = a,
                    .random = {task->context.seed},
                    .aim = first_aim(task),
                    .fit_aim = 1,
                    .least_distance = INFINITY,
                    .stalls_at = task->steps + PATIENCE};
    if (!sampled_fit_create(&observed, a->f, form_own(form, 0)->function.weight, task->arena,
                            &b->descent.fit) ||
        !point_create(form, task->arena, &b->point) ||
        !point_add_duals(form, task->arena, &b->point) ||
        !read_start(b, task->start ? task->start->variables : &(Value){0}))
        return NULL;
    choose_lambda(b);
    b->is_at_start = may_be_optimal(b);
    return b->is_at_start || leave_start(b) ? b : NULL;
}

/* Stepping */

static bool has_stalled(Bilinear *b) {
    double distance = fmax(b->descent.slope / b->aim, b->fit_shortfall / b->fit_aim);
    if (distance < b->least_distance / 2) {
        b->least_distance = distance;
        b->stalls_at = 2 * b->task->steps + PATIENCE;
    }
    return b->task->steps >= b->stalls_at;
}

/* X = 0 is a saddle point, so a small slope says nothing in the first steps from there. */
static bool solves_subproblem(const Bilinear *b, double move) {
    return b->descent.fit.lambda > 0 && (b->rank > 0 || b->age >= LEAST_CYCLE) &&
           (b->descent.slope <= ACCURACY * move || b->inner_steps >= MOST_INNER_STEPS);
}

/* Between steps: aligns the components and updates the multiplier, if either is due. */
static bool prepare_next_step(Bilinear *b, bool is_solved, double move) {
    Descent *d = &b->descent;
    SampledFit *fit = &d->fit;
    double lambda = fit->lambda;
    b->moved += is_solved ? move : 0;
    bool needs_precision = !d->is_precise && fmax(d->slope, 2 * b->aim) < SINGLE_SLOPE;
    bool aligns = b->age >= b->align_at || needs_precision ||
                  (b->moved > LARGE_MOVE && b->age >= LEAST_CYCLE / 2);
    d->is_precise |= needs_precision;
    if (needs_precision && !descent_resize(d, d->components, b->task->arena))
        return false;
    if (aligns && (!find_rank(b, true) || !fit_components_to_rank(b)))
        return false;
    if (aligns)
        sampled_fit_evaluate(fit, d->width, d->z);
    if (is_solved) {
        sampled_fit_recentre(fit, next_lambda(b, move));
        b->inner_steps = 0;
    }
    if (aligns || fit->lambda != lambda)
        descent_precondition(d);
    else if (is_solved)
        descent_refresh(d);
    return true;
}

static void describe(const Bilinear *b, StepReport *report) {
    const Descent *d = &b->descent;
    const SampledFit *fit = &d->fit;
    double squares = squares_penalty(b) * fit->y_square * fit->weight * fit->weight / 2;
    report->rank = b->rank;
    report->lambda = fit->lambda;
    report->figures = certificate_estimate(norm_term(d) + (fit->lambda > 0 ? b->value : squares),
                                           b->miss, fmin(d->slope, 1));
}

static StepOutcome advance(void *self, StepReport *report) {
    Bilinear *b = self;
    Descent *d = &b->descent;
    if (b->is_at_start) {
        report->counts.iterations = 0;
        return READY;
    }
    descent_step(d);
    b->age++;
    b->inner_steps++;
    if (!isfinite(d->square))
        return BROKEN;
    double move = sqrt(relative(d->fit.move_square, d->fit.y_square));
    if (!b->has_proposed)
        b->aim = first_aim(b->task);
    bool is_flat = d->slope <= b->aim;
    bool is_solved = solves_subproblem(b, move);
    if (is_flat || is_solved)
        measure_fit(b);
    bool is_ready = is_flat && b->fit_shortfall <= b->fit_aim;
    /* A multiplier that is good enough stays, as each update undoes some of the descent. */
    is_solved &= b->fit_shortfall > b->fit_aim || squares_penalty(b) > 0 || lambda_is_too_small(b);
    StepOutcome outcome = has_stalled(b) ? STALLED : is_ready ? READY : GOING;
    report->counts.outer_iterations = is_solved;
    report->counts.svds = outcome != GOING;
    if (outcome == GOING && !prepare_next_step(b, is_solved, move))
        return b->task->arena->exhausted ? FAILED : BROKEN;
    describe(b, report);
    return outcome;
}

static bool propose(void *self, Proposal *proposal) {
    Bilinear *b = self;
    Task *task = b->task;
    Descent *d = &b->descent;
    if (b->is_at_start && start_multipliers(b) && task->start->variables[0].factors.sigma)
        return point_complete(task->form, task->start, false, task->arena, &proposal->point);
    if (!isfinite(d->square) || (!b->is_at_start && !find_rank(b, false)))
        return !task->arena->exhausted;
    /* The proof needs the room, and a descent that goes on is restarted. */
    arena_discard(d->fit.linear);
    arena_discard(d->fit.square);
    arena_discard(d->fit.y);
    if (!sampled_fit_write(&d->fit, task->arena, b->point.duals[atom_number(b)].values) ||
        !components_write(d, b->rank, task->arena, &b->x))
        return false;
    b->point.variables[0].factors = b->x.factors;
    b->point.lambda = d->fit.lambda;
    proposal->point = b->point;
    return true;
}

/* A multiplier that exceeds its bound by far more than the slope shows a rank that no spare
 * component has found, so those start afresh. */
static void learn(void *self, const Certificate *c) {
    static const double CAUTION = 0.6, MOST_FALL = 10, SURPRISE = 300;
    Bilinear *b = self;
    Descent *d = &b->descent;
    if (b->task->is_final)
        return;
    if (b->is_at_start) {
        leave_start(b);
        return;
    }
    double gap = aim_gap_shortfall(b->task->aim, c), miss = aim_miss_shortfall(b->task->aim, c);
    bool lacks_rank = c->dual_residual > fmax(b->task->settings->tol, SURPRISE * d->slope);
    double reached =
        fmax(b->fit_shortfall, b->miss / b->task->feas_tol); /* which may have fallen */
    if (miss > 1)
        b->fit_aim = fmin(b->fit_aim, CAUTION * fmax(reached / miss, b->fit_aim / MOST_FALL));
    if (!(gap <= 1))
        b->aim =
            fmax(d->slope, b->aim / MOST_FALL) * CAUTION / (lacks_rank ? 1 : fmin(gap, MOST_FALL));
    b->has_proposed = true;
    d->slope = fmin(c->dual_residual, 1); /* for the size of new components */
    if (lacks_rank)
        add_components(b, b->rank, d->components + GRAPH_LANES);
    else
        fit_components_to_rank(b);
    descent_restart(d);
}

static void stop(void *self) {
    Bilinear *b = self;
    arena_release(b->task->arena, b->descent.z);
    sampled_fit_release(&b->descent.fit, b->task->arena);
}

const Method METHOD_BILINEAR = {.name = "bilinear",
                                .layout = LAYOUT_FACTORED,
                                .suits = suits,
                                .explain = explain,
                                .start = start,
                                .advance = advance,
                                .propose = propose,
                                .learn = learn,
                                .stop = stop,
                                .clips = true};
