/* A multiplier that is updated too early makes hundreds of spurious singular values pass the
 * threshold, and each costs a pass over the samples. So the rank has a cap, which widens only when
 * what it cuts off is what keeps the subproblem from being solved. */
#include "engine/schedule/schedule.h"
#include "engine/step/apg.h"

static const double FIRST_SHARE = 0.4; /* of the lambda at which X would stay 0 */
static const double ACCURACY = 0.2, NEGLIGIBLE_CUT = 0.02; /* beside the multiplier's move */
enum { MOST_STEPS = 50 };

/* With noisy data the multiplier has far to go, and crawls there while each subproblem is solved at
 * once. Lambda then shrinks. */
static const double SLOW_FALL = 0.8, SHRINK = 0.4;
enum { EASY_STEPS = 3, CRAWLING_UPDATES = 4 };

/* Returns its steps. */
static Index solve_subproblem(Apg *apg, Referee *referee, ApgStep *step) {
    apg_recenter(apg);
    referee->counts.outer_iterations++;
    for (Index steps = 1;; steps++) {
        *step = apg_step(apg);
        if (!referee_step(referee, &step->residuals))
            return steps;
        double move = step->multiplier_move, cut = apg->factored.cut;
        bool solved = step->subgradient <= ACCURACY * move || steps >= MOST_STEPS;
        if (cut > NEGLIGIBLE_CUT * move && (solved || cut > step->subgradient))
            factored_widen(&apg->factored);
        else if (solved)
            return steps;
    }
}

bool widening_run(State *state, Referee *referee) {
    Apg apg;
    if (!apg_create(state, true, &apg))
        return false;
    if (!(state->lambda > 0)) {
        double vanishing =
            factored_data_norm(&apg.factored) / layout_own_weight(state->plan.layout, 0);
        state->lambda = vanishing > 0 ? FIRST_SHARE * vanishing : 1;
    }
    referee->policy = CHECK_WHEN_PROMISING;
    int crawled = 0;
    for (double last = INFINITY; !referee->over;) {
        if (crawled == CRAWLING_UPDATES) {
            state->lambda *= SHRINK;
            crawled = 0;
        }
        ApgStep step;
        bool was_easy = solve_subproblem(&apg, referee, &step) <= EASY_STEPS;
        crawled = was_easy && step.residuals.primal > SLOW_FALL * last ? crawled + 1 : 0;
        last = step.residuals.primal;
    }
    apg_release(&apg);
    return !state->arena->exhausted;
}
