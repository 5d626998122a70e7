#include "linalg/lanczos.h"

#include "linalg/vector.h"

#include <math.h>

/* A bracket costs bisections over all the steps so far, so later ones are found less often. */
enum { EARLY_STEPS = 100, LATE_INTERVAL = 8, BISECTIONS = 60 };

/* beta[k] p_{k+1}(t) = (t - alpha[k]) p_k(t) - beta[k-1] p_{k-1}(t), with p_0 = 1. */
typedef struct {
    Index steps;
    double *alpha, *beta;
} Recurrence;

/* Whether t lies beyond every root of the last polynomial, and that has reached `height` there.
 * The ratios of successive polynomials are all positive exactly beyond the roots (Sturm). */
static bool exceeds_at(const Recurrence *r, double t, double height) {
    double ratio = 1, value = 1;
    for (Index k = 0; k < r->steps; k++) {
        double scaled = t - r->alpha[k] - (k ? r->beta[k - 1] / ratio : 0);
        if (!(scaled > 0))
            return false;
        ratio = scaled / r->beta[k];
        value *= ratio;
    }
    return height == 0 || value >= height;
}

/* The least such t; for a height of 0, that is the largest Ritz value. */
static double first_exceeding(const Recurrence *r, double height) {
    double low = 0, high = r->alpha[0] + r->beta[0];
    if (!(high > 0))
        return high;
    while (isfinite(high) && !exceeds_at(r, high, height))
        high *= 2;
    for (int i = 0; i < BISECTIONS && isfinite(high); i++) {
        double middle = (low + high) / 2;
        *(exceeds_at(r, middle, height) ? &high : &low) = middle;
    }
    return high;
}

static bool is_settled(Bracket bracket, LanczosGoal goal) {
    return !(bracket.upper > (1 + goal.width) * fmax(bracket.lower, goal.enough)) ||
           bracket.upper - bracket.lower < goal.excess_share * (bracket.lower - goal.enough);
}

bool lanczos_bracket(const SymmetricAction *action, LanczosGoal goal, Random *random, Arena *arena,
                     Bracket *bracket) {
    Index n = action->size;
    double *storage = arena_doubles(arena, 3 * n + 2 * goal.max_steps);
    if (!storage)
        return false;
    double *before = storage, *current = before + n, *next = current + n;
    Recurrence r = {0, next + n, next + n + goal.max_steps};
    random_normals(random, n, current);
    vector_scale(n, 1 / vector_norm(n, current), current, current);

    for (Index k = 0; k < goal.max_steps; k++) {
        action->apply(action->context, current, next);
        vector_combine(n, 1, next, k ? -r.beta[k - 1] : 0, before, next);
        r.alpha[k] = vector_dot(n, current, next);
        vector_combine(n, 1, next, -r.alpha[k], current, next);
        r.beta[k] = vector_norm(n, next);
        r.steps = k + 1;
        bool ended = r.beta[k] == 0 || r.steps == goal.max_steps;
        if (ended || k < EARLY_STEPS || k % LATE_INTERVAL == 0) {
            *bracket =
                (Bracket){first_exceeding(&r, 0), first_exceeding(&r, sqrt((double)n) / goal.risk)};
            if (ended || is_settled(*bracket, goal))
                break;
        }
        vector_scale(n, 1 / r.beta[k], next, before);
        double *newest = before;
        before = current;
        current = newest;
    }
    arena_release(arena, storage);
    return true;
}
