/* The augmented Lagrangian method on a Hankel matrix that is never formed, for a record whose
 * optimum has a low rank.
 *
 * Steps are taken until x settles. Then t Y becomes H(x) + t Y - Z, and the threshold t is lowered.
 * Only x moves between those updates, so Anderson's acceleration is cheap, and an exact record is
 * solved in a few dozen steps. */
#include "base/machine.h"
#include "linalg/vector.h"
#include "methods/falc/anderson.h"
#include "methods/hankel/fit.h"
#include "methods/hankel/state.h"

/* A smaller matrix is formed, and its multiplier is written in full. */
static const double LEAST_ENTRIES = 5e5;

enum { FIRST_WIDTH = 14, LEAST_SPARE = 4, ASSUMED_WIDTH = 16 };

/* Where the matrix can be formed, FALC takes over from a higher rank, or once the gap lags behind
 * one that falls tenfold in so many steps. */
enum { MOST_WIDTH = 100, STEPS_A_DIGIT = 30, STEPS_OF_GRACE = 30 };

/* A subproblem is solved once x moves by this share of what Y is about to, or after so many steps.
 */
static const double SOLVED = 0.2;
enum { MOST_INNER_STEPS = 15 };

/* The threshold starts at a share of the largest singular value, and falls by a factor at a time.
 */
static const double FIRST_SHARE = 0.3, LEAST_SHARE = 1e-7, FALL = 0.3;

/* Y settles if its move shrinks by this factor, and it drifts if the move is below this norm. */
static const double SETTLING = 0.4, DRIFT = 0.1;

/* The proof bounds H(x) - Z by random probes, and takes it for about this many times larger. With
 * many more probes it needs less of a margin, which is worth it once the steps stop gaining. */
static const double PROBE_MARGIN = 4, LEAST_MARGIN = 1.5;

typedef struct {
    Task *task;
    HankelFit fit;
    HankelState state;
    double *centre;   /* the x at which the next step is taken */
    double *pull;     /* mean(t Y) */
    double *mean, *z; /* of H(centre) + t Y, and of Z */
    double *argument; /* of the last prox */
    double *miss, *proposed;
    HankelStep step;
    GapParts gap;
    Segment segment;
    Anderson anderson;
    Index inner; /* steps since the last update */
    Index steps;
    double last_move; /* of Y */
    bool drifts;      /* that move has stopped shrinking */
    double least_gap;
    double leeway; /* the share of the way from x to mean(Z) that a proposal goes */
} Unformed;

/* Noise is left to the method that forms the matrix, where it can. */
static bool suits(const Form *form, const Settings *settings) {
    HankelGraph graph;
    (void)settings;
    if (!hankel_graph_of(form, &graph))
        return false;
    Shape shape = hankel_shape(graph.layout);
    return (double)shape_size(shape) > LEAST_ENTRIES &&
           shape_short_side(shape) >= 2 * FIRST_WIDTH &&
           (form->atoms[graph.fit].traits.origin || !hankel_can_be_formed(&graph));
}

static void explain(Explainer *e, Reduction *r) {
    HankelGraph graph;
    hankel_graph_of(&r->form, &graph);
    Shape shape = hankel_shape(graph.layout);
    EXPLAIN(e, "nuclear: the Hankel matrix is never formed; its products are FFTs, and its "
               "multiplier is a Hankel matrix plus factors");
    EXPLAIN(e, "%s: in the prox of %s", r->form.atoms[graph.fit].function.kind->name,
            r->form.model->variables[0].name);
    e->doubles += 30 * (double)hankel_sequence_doubles(graph.layout) +
                  10.0 * ASSUMED_WIDTH * (double)((shape.rows + shape.cols) * shape_parts(shape));
}

/* Keeps a few singular triplets beyond the rank, and half as many again if those ran out. */
static bool fit_width(Unformed *m) {
    Subspace *subspace = &m->state.subspace;
    Index rank = m->state.rank, spare = index_max(LEAST_SPARE, rank / 8);
    Index wanted = rank + (rank == subspace->width ? index_max(spare, rank / 2) : spare);
    bool will_do = subspace->width >= rank + spare / 2 && subspace->width <= wanted + spare / 4;
    return will_do ||
           subspace_resize(subspace, index_min(wanted, shape_short_side(subspace->shape)));
}

/* Data that were rounded to some digits have no low rank. But an equality may be missed by
 * feas_tol, and this uses half of that. */
static double find_leeway(const Unformed *m) {
    const Atom *f = m->fit.form.atoms;
    if (!f->traits.origin || !f->offset)
        return 0;
    atom_gather(f, m->z, m->miss);
    double allowed = m->task->feas_tol / 2 * vector_norm(f->size, f->offset);
    return fmin(relative(allowed, vector_norm(f->size, m->miss)), 1);
}

static bool take_step(Unformed *m) {
    HankelState *state = &m->state;
    HankelStep *step = &m->step;
    vector_combine(m->fit.size, 1, m->centre, 1, m->pull, m->mean);
    if (!hankel_state_decompose(state, m->mean))
        return false;
    if (step->threshold == 0) {
        double first = state->subspace.sigma.values[0];
        step->threshold = first > 0 ? FIRST_SHARE * first : 1;
    }
    if (!hankel_state_shrink(state, step->threshold, m->z))
        return false;
    vector_combine(m->fit.size, 1, m->z, -1, m->pull, m->argument);
    hankel_fit_prox(&m->fit, m->argument, step->threshold);

    /* Z - H(mean Z) is orthogonal to every Hankel matrix. */
    double squares = vector_dot(state->rank, state->shrunk.values, state->shrunk.values);
    double off_hankel = fmax(squares - pow(hankel_norm(state->layout, m->z), 2), 0);
    m->leeway = find_leeway(m);
    step->apart =
        hypot(sqrt(off_hankel), (1 - m->leeway) * hankel_fit_distance(&m->fit, m->fit.x, m->z));
    step->imbalance = hankel_fit_distance(&m->fit, m->fit.x, m->centre);
    step->nuclear = vector_abs_sum(state->rank, state->shrunk.values);
    step->rank = state->rank;
    m->inner++;
    m->steps++;
    return true;
}

/* The update that ends a subproblem, with the threshold times `factor`. */
static bool update(Unformed *m, double factor) {
    if (!hankel_state_subtract(&m->state, factor) || !fit_width(m))
        return false;
    hankel_state_commit(&m->state);
    vector_combine(m->fit.size, factor, m->mean, -factor, m->z, m->pull);
    vector_copy(m->fit.size, m->fit.x, m->centre);
    m->step.threshold *= factor;
    m->inner = 0;
    anderson_restart(&m->anderson);
    return true;
}

/* Once x is good enough, only the imbalance is left to mend. */
static bool is_solved(const Unformed *m) {
    if (m->inner >= MOST_INNER_STEPS)
        return true;
    if (m->gap.primal < m->task->tol / 2)
        return m->gap.dual < m->gap.primal / PROBE_MARGIN;
    return m->step.imbalance <= SOLVED * m->step.apart;
}

/* A lower threshold helps x and makes the subproblems harder. While Y still moves far, the rank
 * would only grow with it. */
static bool should_fall(const Unformed *m, double move) {
    if (m->step.threshold < LEAST_SHARE * m->state.subspace.sigma.values[0])
        return false;
    if (move < SETTLING * m->last_move)
        return m->gap.primal * FALL > m->task->tol;
    return move < DRIFT && m->gap.dual < DRIFT * m->gap.primal;
}

/* A subproblem whose rank has met the width is solved again with more directions. */
static bool move_on(Unformed *m, Counts *counts) {
    const Subspace *subspace = &m->state.subspace;
    bool solved = is_solved(m);
    bool is_capped =
        m->step.rank == subspace->width && subspace->width < shape_short_side(subspace->shape);
    if (!solved || is_capped) {
        anderson_advance(&m->anderson);
        return !solved || fit_width(m);
    }
    double move = m->step.apart / m->step.threshold, factor = should_fall(m, move) ? FALL : 1;
    m->drifts = move > m->last_move * (1 + SETTLING) / 2;
    m->last_move = move;
    counts->outer_iterations++;
    return update(m, factor);
}

static bool can_hand_over(const Unformed *m) {
    enum { DENSE_FLOPS = 100 }; /* of FALC's solve, at least, over long side x short side^2 */
    Shape shape = m->state.subspace.shape;
    double work = (double)shape_doubles(shape) * (double)shape_short_side(shape);
    return hankel_can_be_formed(&m->fit.graph) &&
           blas_can_finish(DENSE_FLOPS * work, m->task->context.workspace.deadline);
}

static StepOutcome advance(void *self, StepReport *report) {
    Unformed *m = self;
    if ((m->steps > 0 && !move_on(m, &report->counts)) || !take_step(m))
        return m->task->arena->exhausted ? FAILED : BROKEN;
    m->gap = hankel_fit_report(&m->fit, &m->step, report);
    m->gap.primal *= m->drifts ? LEAST_MARGIN : PROBE_MARGIN;
    double gap = m->gap.primal + m->gap.dual;
    m->least_gap = fmin(m->least_gap, gap);
    report->counts.svds = 1;
    report->distance = gap / m->task->tol;
    bool is_hard =
        m->state.subspace.width > MOST_WIDTH ||
        (double)m->steps > STEPS_OF_GRACE + STEPS_A_DIGIT * fmax(1 - log10(m->least_gap), 0);
    return is_hard && can_hand_over(m) ? STALLED : GOING;
}

static bool has_time_for_proof(const Unformed *m) {
    enum { PROOF_STEPS = 4 };
    double seconds = PROOF_STEPS * hankel_step_seconds(m->state.layout, m->state.subspace.width);
    return ends_in_time(seconds, m->task->context.workspace.deadline);
}

/* The multiplier of f is the one that the prox gave. Zeros take no time to judge. */
static bool propose(void *self, Proposal *proposal) {
    Unformed *m = self;
    HankelFit *fit = &m->fit;
    const Atom *f = fit->form.atoms;
    double scale = has_time_for_proof(m) ? fit->graph.weight / m->step.threshold : 0;
    if (scale > 0 && !hankel_state_subtract(&m->state, scale))
        return false;
    Factors none = {m->state.subspace.shape, 0, m->miss, m->miss, m->miss};
    for (Index i = 0; i < f->size; i++) {
        Index at = selection_position(f->selection, i);
        fit->point.duals[fit->graph.fit].values[i] =
            scale * fit->counts[at] * (m->argument[at] - fit->x[at]);
    }
    fit->point.dual_factors[fit->graph.nuclear] = scale > 0 ? m->state.next.factors : none;
    vector_combine(fit->size, 1 - m->leeway, fit->x, m->leeway, m->z, m->proposed);
    fit->point.variables[0].dense.values = m->proposed;
    proposal->point = fit->point;
    return true;
}

static void *start(Task *task) {
    Arena *arena = task->arena;
    Unformed *m = ARENA_NEW(arena, Unformed, 1);
    if (!m || !hankel_fit_create(task, &m->fit))
        return NULL;
    HankelFit *fit = &m->fit;
    double **sequences[] = {&m->centre,   &m->pull, &m->mean,    &m->z,
                            &m->argument, &m->miss, &m->proposed};
    for (Index k = 0; k < COUNT_OF(sequences); k++)
        *sequences[k] = arena_doubles(arena, fit->size);
    double norm = hankel_norm(fit->graph.layout, fit->x);
    m->task = task;
    m->last_move = m->least_gap = INFINITY;
    m->segment = (Segment){fit->size,  m->centre, fit->x,
                           fit->x,     .sign = 1, .scale = norm > 0 ? 1 / norm : 1,
                           fit->counts};
    fit->point.dual_factors = ARENA_NEW(arena, Factors, task->form->atom_count);
    if (arena->exhausted ||
        !matrix_create(fit->form.atoms->term->of->shape, arena,
                       &fit->point.duals[fit->graph.fit]) ||
        !anderson_create(&m->segment, 1, arena, &m->anderson) ||
        !hankel_state_create(fit->graph.layout, task->settings->seed, arena, &m->state) ||
        !subspace_resize(&m->state.subspace, FIRST_WIDTH))
        return NULL;
    vector_copy(fit->size, fit->x, m->centre);
    return m;
}

const Method METHOD_HANKEL = {.name = "hankel",
                              .layout = LAYOUT_FACTORED_DUAL,
                              .suits = suits,
                              .explain = explain,
                              .start = start,
                              .advance = advance,
                              .propose = propose};
