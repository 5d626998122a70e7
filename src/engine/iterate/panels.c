/* The iterate of a large robust PCA. It goes over D a panel of rows at a time, in single precision
 * for as long as that serves, and only small sums cross the panels: so ranks can share it. */
#include "base/machine.h"
#include "base/ranks.h"
#include "engine/iterate/iterate.h"
#include "engine/iterate/panels/pace.h"
#include "engine/iterate/panels/start.h"

/* A smaller problem lies in the cache, and gains more by the dense iterate's acceleration. */
enum { LEAST_ENTRIES = 200000, LEAST_SIDE = 8 };

static const Patience AIM_PATIENCE = {2, 30}; /* less than the usual, as the steps are dear */
enum { MOST_FUTILE_STEPS = 40 };              /* whose residual is only rounding */

static const double DENSE_COPIES = 20;        /* of D, that the dense iterate may take */
static const double FINEST_SINGLE_TOL = 1e-6; /* as a rule */

typedef struct {
    PanelAnswer *answer;
    PanelProof proof;
    Index step; /* after which it was taken; 0 if there is none */
} Candidate;

typedef struct {
    Solver *solver;
    PanelProver prover;
    Stepper stepper;
    Pace pace;
    Candidate latest, proved; /* the second is kept while the aim is pursued */
    Index futile_steps;
} Driver;

/* Data in a file can be read in no other way. */
static bool stays_in_file(const RobustPca *pca, const Form *form) {
    return form->atoms[pca->fit_term].term->minus->lazy != NULL;
}

static bool suits(const Form *form, const Settings *settings) {
    (void)settings;
    Error ignored = {0};
    Arena scratch = arena_create(&ignored);
    RobustPca pca;
    bool found = robust_pca_find(form, &scratch, &pca);
    arena_free(&scratch);
    return found && (stays_in_file(&pca, form) || (shape_size(pca.data.shape) >= LEAST_ENTRIES &&
                                                   shape_short_side(pca.data.shape) >= LEAST_SIDE));
}

/* D, X and the multiplier in the working precision; U, which is taken at half the full rank; what
 * the passes need; and the decompositions. A tight tolerance ends in double precision. */
static void explain(Explainer *e, Reduction *r) {
    RobustPca pca;
    if (!robust_pca_find(&r->form, e->arena, &pca))
        return;
    Panels panels = panels_of(pca.data.shape);
    double share = (double)(panels.rows * panels.cols);
    Precision last = e->settings->tol < FINEST_SINGLE_TOL ? DOUBLE : SINGLE;
    EXPLAIN(e, "robust PCA: by panels of %" PRI_INDEX " %s, in single precision while that serves",
            panels.height, panels.wide ? "columns" : "rows");
    EXPLAIN(e, "nuclear: shrunk by a warm subspace step or the Gram matrix, by rank");
    EXPLAIN(e, "proof: in double precision, by panels");
    e->doubles += (3.0 * last / DOUBLE + 0.5) * share +
                  (double)(panel_prover_memory(&panels) + panels.cols * panels.cols);
}

static Index steps_of(const Driver *d) {
    return d->solver->limits.counts.iterations;
}

static bool holds(const Driver *d, const Candidate *candidate) {
    return candidate->step && certificate_holds(&candidate->proof.certificate, d->solver->settings);
}

static double shortfall_of(const Driver *d, const Candidate *candidate) {
    return panel_shortfall(&d->prover, candidate->proof.certificate);
}

static void keep_if_proved(Driver *d) {
    if (holds(d, &d->latest) &&
        (!d->proved.step || shortfall_of(d, &d->latest) < shortfall_of(d, &d->proved))) {
        Candidate worse = {d->proved.answer};
        d->proved = d->latest;
        d->latest = worse;
    }
}

static bool prove_latest(Driver *d) {
    Candidate *a = &d->latest;
    Stepper *s = &d->stepper;
    a->step = steps_of(d);
    return answer_take(a->answer, s) && answer_trim(a->answer, s, pace_trimming(&d->pace, s)) &&
           panel_prove(&d->prover, &a->answer->point, &a->proof);
}

static bool check(Driver *d, Progress *progress) {
    if (!prove_latest(d))
        return false;
    progress->figures = d->latest.proof.certificate;
    progress->checked = true;
    pace_learn(&d->pace, &d->stepper, &d->latest.proof);
    keep_if_proved(d);
    return true;
}

/* Clocks and signals differ from rank to rank, so whichever stops one stops all. */
static bool agree_on_limits(Limits *limits, Error *error) {
    double verdict = limits->over ? 1 + limits->status : 0;
    if (!ranks_max(1, &verdict, error))
        return false;
    limits->over = verdict > 0;
    limits->status = limits->over ? (Status)(verdict - 1) : limits->status;
    return true;
}

static double lambda_of(const Stepper *s) {
    return s->tau * s->unit / s->pca->nuclear;
}

static bool step(Driver *d) {
    Stepper *s = &d->stepper;
    Limits *limits = &d->solver->limits;
    double sums[ADVANCE_SUMS];
    Index svds = s->svds;
    if (!stepper_step(s, &d->pace.move, sums))
        return false;
    pace_observe(&d->pace, s, sums);
    if (pace_loss_has_jumped(&d->pace, s) && !stepper_set_loss(s, d->pace.move.loss))
        return false;
    limits->counts.iterations++;
    limits->counts.outer_iterations++;
    limits->counts.svds += s->svds - svds;
    Progress progress = {
        .lambda = lambda_of(s), .rank = s->shrinkage.rank, .figures = pace_figures(&d->pace, s)};
    if (pace_wants_proof(&d->pace, s) && !check(d, &progress))
        return false;
    if (d->proved.step &&
        (solver_is_out_of_patience(d->solver, AIM_PATIENCE) || shortfall_of(d, &d->proved) <= 1))
        limits_end(limits, STATUS_OPTIMAL);
    limits_mind(limits, progress);
    return agree_on_limits(limits, s->arena->error);
}

static bool may_hand_over(const Driver *d) {
    const RobustPca *pca = d->prover.pca;
    double bytes = DENSE_COPIES * sizeof(double) * (double)shape_size(pca->data.shape);
    return !stays_in_file(pca, d->solver->form) && machine_can_hold(bytes, "", &(Error){0});
}

/* Until the solve is over, or is better left to the dense iterate. */
static bool iterate(Driver *d) {
    Stepper *s = &d->stepper;
    Limits *limits = &d->solver->limits;
    while (!limits->over) {
        if (!step(d))
            return false;
        bool at_rounding = !limits->over && pace_at_rounding(&d->pace, s);
        if (at_rounding && s->precision == SINGLE) {
            if (!stepper_set_precision(s, DOUBLE) || !stepper_restart(s))
                return false;
            continue;
        }
        bool spent = (d->futile_steps += at_rounding) >= MOST_FUTILE_STEPS;
        if ((spent || pace_has_stalled(&d->pace)) && !d->proved.step && may_hand_over(d))
            break;
        if (spent)
            limits_end(limits, STATUS_UNCERTIFIED);
    }
    return true;
}

/* An interrupted solve keeps its own progress and its status. */
static const Candidate *conclude(Driver *d) {
    Limits *limits = &d->solver->limits;
    if (!d->proved.step && d->latest.step != steps_of(d) && !prove_latest(d))
        return NULL;
    keep_if_proved(d);
    if (!d->proved.step)
        return &d->latest;
    if (!limits->over || limits->status != STATUS_INTERRUPTED)
        limits->status = STATUS_OPTIMAL;
    limits->over = true;
    return &d->proved;
}

/* Whether the start, or 0, may be better than the point at a limit. */
static bool has_rival(const Driver *d, const Candidate *best) {
    const Solver *s = d->solver;
    const RobustPca *pca = d->prover.pca;
    double size = d->prover.survey.size;
    bool zero_wins = pca->fit == FIT_SQUARES
                         ? pca->squares * size * size < best->proof.certificate.objective
                         : size <= pca->radius;
    return s->limits.status != STATUS_OPTIMAL && s->limits.status != STATUS_INTERRUPTED &&
           (zero_wins || (s->start && s->start->variables[0].dense.values));
}

/* The common proof is left to choose among rivals. */
static bool publish(Driver *d, const Candidate *best) {
    Solver *s = d->solver;
    bool stays = s->limits.over && !(has_rival(d, best) && may_hand_over(d));
    Point *point = ARENA_NEW(s->caller, Point, 1);
    if (!point || !answer_publish(best->answer, &d->prover, &best->proof, s->form,
                                  stays && s->settings->lazy_answer, point))
        return false;
    point->lambda = s->lambda = lambda_of(&d->stepper);
    if (stays) {
        s->answer = *point;
        s->certificate = best->proof.certificate;
        s->answer_is_callers = true;
    } else if (solver_goes_on(s)) {
        /* An L that is still on its way to far data is a worse start than none. */
        s->start = d->pace.chasing ? s->start : point;
    } else if (solver_compile(s)) {
        solver_prove(s, point, true);
    }
    return true;
}

static bool run(Solver *s) {
    Arena work = arena_create(s->arena->error);
    RobustPca *pca = ARENA_NEW(s->caller, RobustPca, 1);
    Driver d = {.solver = s,
                .latest.answer = answer_create(s->caller),
                .proved.answer = answer_create(s->caller)};
    if (!pca || !d.latest.answer || !d.proved.answer || !robust_pca_find(s->form, s->caller, pca) ||
        !panel_prover_create(pca, s->settings, s->caller, &d.prover))
        return false;
    bool started = stepper_start(&d.prover, s->start, &work, &d.stepper);
    d.pace = pace_create(&d.stepper);
    const Candidate *best = started && iterate(&d) ? conclude(&d) : NULL;
    stepper_free(&d.stepper);
    arena_release(s->caller, d.prover.memory.values);
    if (best == &d.proved)
        arena_free(&d.latest.answer->arena);
    return best && publish(&d, best);
}

const IterateKind ITERATE_PANELS = {
    .name = "panels", .suits = suits, .explain = explain, .run = run};
