/* The method for a large completion in squares, as of ratings. It descends on the factors of X,
 * with a few more components than are alive. What single precision or a small penalty keeps it from
 * proving, it leaves to the next method. */
#include "linalg/sampling.h"
#include "linalg/vector.h"
#include "methods/bilinear/components.h"
#include "methods/method.h"
#include "model/form_point.h"

#include <math.h>

enum {
    FIRST_WIDTH = 32,
    LEAST_SPARE = 6,    /* dead components: only they can show that the rank is enough */
    ASSUMED_WIDTH = 64, /* for the memory that is foretold */
    FIRST_CYCLE = 8,    /* steps to a restart, after new components were added */
    MOST_CYCLE = 40,
    YOUNG_STEPS = 25, /* until which they may look dead, and are not cleared away */
    PATIENCE = 150,   /* steps in which the slope must halve */
    MOST_FAILURES = 4,
};
/* The gap is up to a few times the slope, and a proof costs as much as dozens of steps. */
static const double FIRST_AIM = 0.1, CAUTION = 0.6;
/* In single precision: what descent is likely to reach, and what an exact optimum may show. */
static const double LEAST_SLOPE = 2e-7, ROUNDED_SLOPE = 1e-4;
static const double DEAD_MARGIN = 0.2; /* of the tolerance, that a dead component may cost */
/* An objective under this share of that at X = 0 shows a small penalty on data that can be fitted
 * exactly. Spurious components would then thrive, and die only at the pace of the penalty. */
static const double LEAST_LEFT = 0.03;
/* A proof that fails by more shows a rank that no component has found. */
static const double SURPRISE = 10;

static bool suits(const Form *form, const Settings *settings) {
    if (!METHOD_FACTORS.suits(form, settings))
        return false;
    const Atom *fit = form_sampled_atom(form);
    Shape shape = form->model->variables[0].shape;
    return traits_are_squares(fit->traits) && fit->term->minus && !shape.is_complex &&
           shape.rows + shape.cols <= INT32_MAX;
}

static void explain(Explainer *e, Reduction *r) {
    enum { A_SAMPLE = 6, PROOF_COPIES = 4 };
    Shape shape = r->form.model->variables[0].shape;
    double side = (double)shape_short_side(shape), nodes = (double)(shape.rows + shape.cols);
    EXPLAIN(e, "bilinear: conjugate gradients on the factors, in single precision");
    e->doubles += A_SAMPLE * (double)form_sampled_atom(&r->form)->size +
                  (DESCENT_ARRAYS / 2.0 + PROOF_COPIES) * ASSUMED_WIDTH * nodes +
                  (sampling_fits_gram(shape) ? side * side : 0);
}

typedef struct {
    Task *task;
    const Atom *fit;
    double unit, penalty; /* twice the weight of the squares, and that of the norm over it */
    double at_zero;       /* the descent's objective at X = 0 */
    Graph graph;
    Descent descent;
    Subspace subspace;
    Index rank;
    Index age, restart; /* in steps since components were added */
    bool has_narrowed;  /* once is enough; else the width might go to and fro for ever */
    double aim;         /* the slope at which to propose */
    double mark;        /* the slope when it last halved */
    Index idle;         /* steps since */
    Index failures;     /* of its proposals */
    bool is_given;      /* the descent stands at the task's start, and is yet to be widened */
    bool has_stalled;
    Point point;
} Bilinear;

static Index most_width(const Bilinear *r) {
    return shape_short_side(r->graph.shape) / GRAPH_LANES * GRAPH_LANES;
}

static Index width_for(const Bilinear *r, Index count) {
    return index_min((count + GRAPH_LANES - 1) / GRAPH_LANES * GRAPH_LANES, most_width(r));
}

static double margin_of(const Bilinear *r) {
    return DEAD_MARGIN * r->task->tol;
}

static bool begin(Bilinear *r) {
    Task *s = r->task;
    const Atom *fit = r->fit = form_sampled_atom(s->form);
    const OperatorArgs *seen = expr_selected(fit->term->of);
    Shape shape = s->form->model->variables[0].shape;
    r->unit = 2 * fit->function.weight;
    r->penalty = form_own(s->form, 0)->function.weight / r->unit;
    r->at_zero = pow(vector_norm(fit->size, fit->offset) / r->penalty, 2) / 2;
    r->descent.graph = &r->graph;
    r->subspace = (Subspace){&s->context.workspace, shape, {s->context.seed}};
    return graph_create(shape, seen->count, seen->positions, fit->offset, 1 / r->penalty, s->arena,
                        &r->graph) &&
           point_create(s->form, s->arena, &r->point) &&
           point_add_duals(s->form, s->arena, &r->point);
}

/* Keeps the first `kept` components, and adds the others. */
static bool add_components(Bilinear *r, Index kept, Index width) {
    if (!descent_resize(&r->descent, width_for(r, width), r->task->arena))
        return false;
    components_seed(&r->descent, kept, &r->subspace.random);
    descent_restart(&r->descent);
    r->age = 0;
    r->restart = FIRST_CYCLE;
    return true;
}

/* Aligns the components, for the preconditioner's sake, and fits their number to the rank. */
static bool review(Bilinear *r) {
    Descent *d = &r->descent;
    if (!components_align(d, r->subspace.workspace))
        return false;
    descent_restart(d);
    if (!components_rescale(d, margin_of(r), r->task->arena, &r->rank))
        return false;
    r->restart = r->age + index_min(index_max(FIRST_CYCLE, r->age * 2 / 3), MOST_CYCLE);
    if (r->rank + LEAST_SPARE > d->width && d->width < most_width(r))
        return add_components(r, d->width,
                              d->width + (r->rank == d->width ? d->width / 2 : 0) + GRAPH_LANES);
    Index enough = width_for(r, r->rank + LEAST_SPARE + LEAST_SPARE / 2);
    bool narrows = r->age >= YOUNG_STEPS && enough < d->width && !r->has_narrowed;
    r->has_narrowed |= narrows;
    if (narrows && !descent_resize(d, enough, r->task->arena))
        return false;
    descent_restart(d);
    return true;
}

static bool is_in_its_range(const Bilinear *r) {
    return isfinite(r->descent.slope) && r->descent.objective >= LEAST_LEFT * r->at_zero;
}

static double *multipliers_of(const Bilinear *r) {
    return r->point.duals[r->fit - r->task->form->atoms].values;
}

static bool widen(Bilinear *r) {
    r->is_given = false;
    return add_components(r, r->rank, index_max(FIRST_WIDTH, r->rank + r->rank / 4 + GRAPH_LANES));
}

/* A start that may be optimal is proposed as it stands. */
static bool take_start(Bilinear *r, const Factors *start) {
    Descent *d = &r->descent;
    if (!descent_resize(d, width_for(r, start->rank + 1), r->task->arena))
        return false;
    r->rank = index_min(start->rank, d->width);
    components_read(d, start, 1 / r->penalty);
    descent_restart(d);
    r->is_given = d->slope <= fmax(r->task->tol, ROUNDED_SLOPE);
    return true;
}

static void *start(Task *task) {
    const Factors *given = task->start ? &task->start->variables[0].factors : &(Factors){0};
    Bilinear *r = ARENA_NEW(task->arena, Bilinear, 1);
    if (!r || !task_compile(task))
        return NULL;
    *r =
        (Bilinear){.task = task, .aim = fmax(FIRST_AIM * task->tol, LEAST_SLOPE), .mark = INFINITY};
    return begin(r) && (!given->sigma || take_start(r, given)) && (r->is_given || widen(r)) ? r
                                                                                            : NULL;
}

static StepOutcome advance(void *self, StepReport *report) {
    Bilinear *r = self;
    Descent *d = &r->descent;
    if (r->is_given || !is_in_its_range(r)) {
        report->counts.iterations = 0;
        return r->is_given ? READY : BROKEN;
    }
    descent_step(d);
    report->rank = r->rank;
    report->figures = certificate_estimate(r->unit * r->penalty * r->penalty * d->objective, 0,
                                           fmin(d->slope, 1));
    if ((++r->age >= r->restart || d->slope <= r->aim) && !review(r))
        return FAILED;
    if (d->slope < r->mark / 2 || r->age == 0)
        r->mark = d->slope, r->idle = 0;
    bool has_arrived = d->slope <= r->aim;
    r->has_stalled = has_arrived ? r->aim <= LEAST_SLOPE || r->failures + 1 >= MOST_FAILURES
                                 : ++r->idle > PATIENCE;
    if (!has_arrived && !r->has_stalled)
        return GOING;
    report->counts.svds = 1;
    return !is_in_its_range(r) ? BROKEN : r->has_stalled ? STALLED : READY;
}

/* The multiplier is the gradient of the squares. */
static bool propose(void *self, Proposal *proposal) {
    Bilinear *r = self;
    Task *task = r->task;
    const OperatorArgs *seen = expr_selected(r->fit->term->of);
    Factors *x = &r->point.variables[0].factors;
    double *y = multipliers_of(r);
    if (r->is_given && task->start->duals[r->fit - task->form->atoms].values)
        return point_complete(task->form, task->start, false, task->arena, &proposal->point);
    if (!isfinite(r->descent.slope))
        return true;
    Arena scratch = arena_create(task->arena->error);
    Sampling sampling;
    bool written = components_write(&r->descent, margin_of(r), r->penalty, &r->subspace, x) &&
                   sampling_create(x->shape, seen->count, seen->positions, &(Workspace){&scratch},
                                   &sampling) &&
                   sampling_read(&sampling, x, y);
    arena_free_scratch(&scratch, task->arena);
    vector_combine(r->fit->size, r->unit, y, -r->unit, r->fit->offset, y);
    proposal->point = written ? r->point : (Point){0};
    return !task->arena->exhausted;
}

static void learn(void *self, const Certificate *certificate) {
    Bilinear *r = self;
    double shortfall = aim_shortfall(r->task->aim, certificate);
    if (r->is_given) {
        widen(r);
        return;
    }
    r->failures++;
    r->mark = INFINITY;
    if (shortfall < SURPRISE)
        r->aim = fmax(r->descent.slope * CAUTION / fmax(shortfall, 1), LEAST_SLOPE);
    else if (!r->has_stalled)
        add_components(r, r->rank, r->descent.width + GRAPH_LANES);
    /* The multipliers of a descent that has stalled would only mislead the next method. */
    if (r->has_stalled && !(r->descent.slope <= LEAST_SLOPE))
        r->point.duals[r->fit - r->task->form->atoms].values = NULL;
}

static void stop(void *self) {
    Bilinear *r = self;
    arena_release(r->task->arena, r->descent.z);
    arena_release(r->task->arena, r->graph.edges);
}

const Method METHOD_BILINEAR = {.name = "bilinear",
                                .layout = LAYOUT_FACTORED,
                                .suits = suits,
                                .explain = explain,
                                .start = start,
                                .advance = advance,
                                .propose = propose,
                                .learn = learn,
                                .stop = stop};
