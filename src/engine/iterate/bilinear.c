/* The iterate of a large completion in squares, as of ratings. It descends on the factors of X,
 * with a few more components than are alive. What single precision or a small penalty keeps it from
 * proving, it leaves to the next iterate. */
#include "engine/iterate/bilinear/components.h"
#include "engine/iterate/iterate.h"
#include "linalg/vector.h"
#include "model/form_point.h"

#include <math.h>

enum {
    FIRST_WIDTH = 32,
    LEAST_SPARE = 6,    /* dead components: only they can show that the rank is enough */
    ASSUMED_WIDTH = 64, /* for the memory that is foretold */
    FIRST_CYCLE = 8,    /* steps to a restart, after new components were sown */
    MOST_CYCLE = 40,
    SEEDLING_STEPS = 25, /* until which they may look dead, and are not cleared away */
    PATIENCE = 150,      /* steps in which the slope must halve */
    MAX_PROOFS = 4,
};
/* The gap is up to a few times the slope, and a proof costs as much as dozens of steps. */
static const double FIRST_AIM = 0.1, HOPE = 0.6;
/* In single precision: what descent is likely to reach, and what an exact optimum may show. */
static const double LEAST_SLOPE = 2e-7, ROUNDED_SLOPE = 1e-4;
static const double DEAD_MARGIN = 0.2; /* of the tolerance, that a dead component may cost */
/* An objective under this share of that at X = 0 shows a small penalty on data that can be fitted
 * exactly. Spurious components would then thrive, and die only at the pace of the penalty. */
static const double LEAST_LEFT = 0.03;
/* A proof that fails by more shows a rank that no component has found. */
static const double SURPRISE = 10;

static bool suits(const Form *form, const Settings *settings) {
    if (!ITERATE_FACTORED.suits(form, settings))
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
    Solver *solver;
    const Atom *fit;
    double unit, penalty; /* twice the weight of the squares, and that of the norm over it */
    double at_zero;       /* the descent's objective at X = 0 */
    Graph graph;
    Descent descent;
    Subspace subspace;
    Index rank;
    Index age, restart; /* in steps since components were sown */
    bool has_narrowed;  /* once is enough; else the width might go to and fro for ever */
    Point point;
} Run;

static Index most_width(const Run *r) {
    return shape_short_side(r->graph.shape) / GRAPH_LANES * GRAPH_LANES;
}

static Index width_for(const Run *r, Index count) {
    return index_min((count + GRAPH_LANES - 1) / GRAPH_LANES * GRAPH_LANES, most_width(r));
}

static double margin_of(const Run *r) {
    return DEAD_MARGIN * r->solver->tol;
}

static bool begin(Run *r) {
    Solver *s = r->solver;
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

/* Keeps the first `kept` components, and sows the others. */
static bool sow(Run *r, Index kept, Index width) {
    if (!descent_resize(&r->descent, width_for(r, width), r->solver->arena))
        return false;
    components_sow(&r->descent, kept, &r->subspace.random);
    descent_restart(&r->descent);
    r->age = 0;
    r->restart = FIRST_CYCLE;
    return true;
}

/* Aligns the components, for the preconditioner's sake, and fits their number to the rank. */
static bool review(Run *r) {
    Descent *d = &r->descent;
    if (!components_align(d, r->subspace.workspace))
        return false;
    descent_restart(d);
    if (!components_rescale(d, margin_of(r), r->solver->arena, &r->rank))
        return false;
    r->restart = r->age + index_min(index_max(FIRST_CYCLE, r->age * 2 / 3), MOST_CYCLE);
    if (r->rank + LEAST_SPARE > d->width && d->width < most_width(r))
        return sow(r, d->width, d->width + (r->rank == d->width ? d->width / 2 : 0) + GRAPH_LANES);
    Index enough = width_for(r, r->rank + LEAST_SPARE + LEAST_SPARE / 2);
    bool narrows = r->age >= SEEDLING_STEPS && enough < d->width && !r->has_narrowed;
    r->has_narrowed |= narrows;
    if (narrows && !descent_resize(d, enough, r->solver->arena))
        return false;
    descent_restart(d);
    return true;
}

static bool count_step(const Run *r) {
    double slope = fmin(r->descent.slope, 1);
    double objective = r->unit * r->penalty * r->penalty * r->descent.objective;
    Progress progress = {.rank = r->rank, .figures = certificate_estimate(objective, 0, slope)};
    return limits_count_step(&r->solver->limits, progress);
}

static bool is_in_its_range(const Run *r) {
    return isfinite(r->descent.slope) && r->descent.objective >= LEAST_LEFT * r->at_zero;
}

/* Returns whether it got there. */
static bool descend_to(Run *r, double aim) {
    Descent *d = &r->descent;
    double mark = INFINITY;
    for (Index idle = 0; idle < PATIENCE && is_in_its_range(r); idle++) {
        descent_step(d);
        if (!count_step(r))
            return false;
        if ((++r->age >= r->restart || d->slope <= aim) && !review(r))
            return false;
        if (d->slope <= aim)
            return true;
        if (d->slope < mark / 2 || r->age == 0)
            mark = d->slope, idle = 0;
    }
    return false;
}

static double *multipliers_of(const Run *r) {
    return r->point.duals[r->fit - r->solver->form->atoms].values;
}

/* Returns whether the solve goes on. */
static bool prove(Run *r) {
    Solver *s = r->solver;
    if (!components_write(&r->descent, margin_of(r), r->penalty, &r->subspace,
                          &r->point.variables[0].factors))
        return false;
    s->limits.counts.svds++;
    const PointKind *kind = prover_take_up(&s->prover, &r->point);
    const double *errors = kind ? kind->residual(&s->prover, &r->point, r->fit) : NULL;
    if (!errors)
        return false;
    vector_scale(r->fit->size, r->unit, errors, multipliers_of(r));
    return solver_prove(s, &r->point, true);
}

/* Returns whether the solve goes on. A start that may be optimal is tried as it stands. */
static bool take_start(Run *r, const Factors *start) {
    Solver *s = r->solver;
    Descent *d = &r->descent;
    if (!descent_resize(d, width_for(r, start->rank + 1), s->arena))
        return false;
    r->rank = index_min(start->rank, d->width);
    components_read(d, start, 1 / r->penalty);
    descent_restart(d);
    if (!(d->slope <= fmax(s->tol, ROUNDED_SLOPE)))
        return true;
    Point given;
    if (!s->start->duals[r->fit - s->form->atoms].values)
        return prove(r);
    return point_complete(s->form, s->start, false, s->arena, &given) &&
           solver_prove(s, &given, true);
}

static void descend_and_prove(Run *r) {
    Solver *s = r->solver;
    double aim = FIRST_AIM * s->tol;
    for (Index proofs = 0; proofs < MAX_PROOFS; proofs++) {
        bool arrived = descend_to(r, fmax(aim, LEAST_SLOPE));
        bool is_left = solver_goes_on(s) ? !is_in_its_range(r) : !isfinite(r->descent.slope);
        if (is_left || s->arena->exhausted || !prove(r) || !arrived || aim <= LEAST_SLOPE)
            return;
        double shortfall = certificate_shortfall(&s->certificate, s->settings);
        if (shortfall < SURPRISE)
            aim = r->descent.slope * HOPE / fmax(shortfall, 1);
        else if (!sow(r, r->rank, r->descent.width + GRAPH_LANES))
            return;
    }
}

/* The multipliers of a descent that has stalled would only mislead. */
static void hand_on(Run *r) {
    if (!(r->descent.slope <= LEAST_SLOPE))
        vector_fill(r->fit->size, 0, multipliers_of(r));
    r->solver->start = &r->point;
}

static bool run(Solver *s) {
    const Value *start = s->start ? &s->start->variables[0] : &(Value){0};
    Run *r = ARENA_NEW(s->arena, Run, 1);
    if (!r || !solver_compile(s))
        return false;
    r->solver = s;
    if (!begin(r))
        return false;
    if ((!start->factors.sigma || take_start(r, &start->factors)) &&
        sow(r, r->rank, index_max(FIRST_WIDTH, r->rank + r->rank / 4 + GRAPH_LANES)))
        descend_and_prove(r);
    arena_release(s->arena, r->descent.z);
    arena_release(s->arena, r->graph.edges);
    if (solver_goes_on(s) && r->point.variables[0].factors.sigma)
        hand_on(r);
    return !s->arena->exhausted;
}

const IterateKind ITERATE_BILINEAR = {
    .name = "bilinear", .suits = suits, .factored = true, .explain = explain, .run = run};
