/* A multiplier that is updated too early makes hundreds of spurious singular values pass the
 * threshold, and each costs a pass over the samples. So the rank has a cap, which rises only when
 * what it cuts off is what keeps the subproblem from being solved. */
#include "engine/iterate/apg.h"
#include "engine/iterate/factored.h"
#include "engine/schedule/schedule.h"
#include "linalg/vector.h"

#include <math.h>

/* Shares of the lambda at which X would stay 0. */
static const double APPROACHED_SHARE = 0.15, HELD_SHARE = 0.25;
static const double APPROACH_SHRINK = 0.75;
enum { MOST_APPROACH_STEPS = 8 }; /* at one lambda and cap */

/* Beside the pull. */
static const double APPROACH_ACCURACY = 1, ACCURACY = 1.5, NEGLIGIBLE_CUT = 0.08;
enum { MOST_STEPS = 50 };

/* With noisy or coherent data the multiplier has far to go, and crawls there while each subproblem
 * is solved at once. Lambda then shrinks, unless that would freeze x short of the optimum. */
static const double SLOW_FALL = 0.8, SHRINK = 0.4;
enum { EASY_STEPS = 3, CRAWLING_UPDATES = 4 };

/* Sampling keeps about its share of an incoherent matrix's energy. */
static const double FIRST_CURVATURE = 1.5;

static Factored *factored_of(const Apg *apg) {
    return apg->state->own;
}

static ApgStep take_step(Apg *apg) {
    ApgStep step = apg_step(apg);
    factored_of(apg)->raised = false;
    return step;
}

/* The part of the multiplier's move that acts on a matrix of low rank: sampling a share p of its
 * entries scales its norm by sqrt(p). */
static double pull_of(const Apg *apg, const ApgStep *step) {
    return step->multiplier_move * sqrt(factored_sampled_share(factored_of(apg)));
}

/* Whether what the cap cuts off is the larger part of what is left to do. */
static bool is_capped(const Apg *apg, const ApgStep *step, bool solved) {
    double cut = factored_of(apg)->cut;
    return cut > NEGLIGIBLE_CUT * pull_of(apg, step) && (solved || cut > step->subgradient);
}

/* Fits the samples by a falling lambda, with the multiplier's centre left at 0. After a cold start
 * at a small lambda, the residual of one heavy row would pass the threshold by itself, and along
 * such a spike the curvature is 70 times the usual. */
static void approach(Apg *apg, Control *control, double vanishing) {
    State *state = apg->state;
    state->lambda = vanishing;
    apg_recenter(apg);
    control_counts(control)->outer_iterations++;
    for (int idle = 0; idle < MOST_APPROACH_STEPS;) {
        ApgStep step = take_step(apg);
        if (!control_step(control, &step.residuals))
            return;
        bool solved = step.subgradient <= APPROACH_ACCURACY * pull_of(apg, &step);
        if (solved && state->lambda < APPROACHED_SHARE * vanishing)
            break;
        bool capped = is_capped(apg, &step, solved);
        if (capped)
            factored_raise_cap(factored_of(apg));
        else if (solved)
            state->lambda *= APPROACH_SHRINK;
        if (solved)
            apg->t = 0;
        idle = capped || solved ? 0 : idle + 1;
    }
}

/* A start with multipliers of its own is another iterate's answer. */
static bool has_come_near(const State *state) {
    return state->at.low_rank.factors.rank > 0 &&
           vector_abs_max(state->plan.dual_size, state->w) > 0;
}

/* Returns its steps. */
static Index solve_subproblem(Apg *apg, Control *control, ApgStep *step) {
    apg_recenter(apg);
    control_counts(control)->outer_iterations++;
    for (Index steps = 1;; steps++) {
        *step = take_step(apg);
        if (!control_step(control, &step->residuals))
            return steps;
        bool solved = step->subgradient <= ACCURACY * pull_of(apg, step) || steps >= MOST_STEPS;
        if (is_capped(apg, step, solved))
            factored_raise_cap(factored_of(apg));
        else if (solved)
            return steps;
    }
}

bool rank_continuation_run(Control *control, Factored *factored) {
    State *state = control->state;
    Apg apg;
    if (!apg_create(state, true, &apg))
        return false;
    apg.curvature = FIRST_CURVATURE * factored_sampled_share(factored);
    control->cadence.policy = CHECK_WHEN_PROMISING;
    if (!(state->lambda > 0)) {
        double vanishing = factored_data_norm(factored) / state->plan.unknowns[0].p->spec.weight;
        vanishing = vanishing > 0 ? vanishing : 1;
        if (!has_come_near(state))
            approach(&apg, control, vanishing);
        state->lambda = HELD_SHARE * vanishing;
    }
    int crawled = 0;
    for (double last = INFINITY; control_goes_on(control);) {
        if (crawled == CRAWLING_UPDATES) {
            state->lambda *= SHRINK;
            crawled = 0;
        }
        ApgStep step;
        bool was_easy = solve_subproblem(&apg, control, &step) <= EASY_STEPS;
        bool crawls = was_easy && factored->cut == 0 && residuals_balance(&step.residuals) &&
                      step.residuals.primal > SLOW_FALL * last;
        crawled = crawls ? crawled + 1 : 0;
        last = step.residuals.primal;
    }
    apg_release(&apg);
    return !state->arena->exhausted;
}
