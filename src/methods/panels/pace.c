#include "methods/panels/pace.h"

#include "linalg/vector.h"
#include "methods/aim.h"
#include "methods/panels/small.h"
#include "proof/tolerances.h"

#include <float.h>
#include <math.h>

/* A faster fall, or a lower floor, favours the point and leaves the multiplier behind. */
static const double FALL = 1.6, FLOOR_SHARE = 0.6;
static const double FAST_FALL = 2.2, KEEPING_UP = 0.15; /* while the relative residual is less */
static const double LEAST_FALL = 0.9; /* a tau or a residual that keeps more has stopped falling */
static const double PEAK = 3;         /* of L, in standard deviations */
static const double NEAR = 10;        /* in caps: how much of a residual counts for the floor */

/* Longer steps gain at a steady tau, but overshoot while it falls or an l1 ball's cap is sought. */
static const double RELAXATION = 1.8, FALLING_RELAXATION = 1.2, CAP_RELAXATION = 0.5;
static const double MOST_LAG = 0.02; /* of a ball's loss; more costs a second pass */

/* The bound's part of the gap is about this share of the exposed objective, for each unit of the
 * relative residual. A proof measures it, but with noise, and is trusted so far. */
static const double USUAL_GAP_PER_DUAL = 0.1, MOST_GAP_PER_DUAL = 100, TRUST = 0.7;
static const double DEAD_BAND = 1.3, MOST_CHANGE = 8; /* each change of tau costs some steps */

/* T is raised to at most so many sizes of L, as more leaves L to crawl. A common level counts for
 * that until the relative residual is steady: L may have to leave it. */
static const double HIGHEST = 2, STEADY = 1e-4;

/* An L that grows so in an epoch is on its way to far data, at a speed that tau sets. */
static const double CHASING = 1.15, CHASING_CHANGE = 30;

/* A proof costs some seven steps, so where the estimate is rough it should be met with room. */
static const double PRUDENCE = 0.7;

/* A sparse S leaves the steps' noise to the miss, if that has room to spare. Only a share of the
 * estimated gap then remains. */
static const double STRAY_SHARE = 0.7, UNSPARED = 0.25;

/* The proof forms L in double, and so may succeed where single precision shows it this far off. */
static const double ROUNDING_HOPE = 4;

static const double MOST_PINNED = 0.4; /* for the other entries to mend the multiplier */
static const double USUALLY_FREE = 0.7, LEAST_FREE = 0.5; /* where S is not sparse */
static const double STRONG = 100; /* in taus: a singular value whose direction is worth mending */
static const double FIRM = 5;     /* in caps: an outlier whose multiplier trimming leaves alone */
static const double TRIM_SHARE = 0.1; /* of the allowed gap, that trimming may leave */
static const double TRIMMABLE = 0.1;  /* a relative residual that trimming can make up for */
enum { ARRIVING = 16 };               /* directions beyond L's own, in which Y may exceed 1 */

/* In steps. The estimates say little of tau until the fall's own errors have died away. */
enum { SETTLING = 15, EPOCH = 6, LEAST_INTERVAL = 4, PATIENCE = 80 };

/* In rounding units of X: a cap under the first is blurred, and a residual under the second that
 * has stopped falling is noise. */
static const double FINEST_CAP = 100, NOISY_RESIDUAL = 30;

static double cap_of(const Stepper *s) {
    return s->lambda * s->tau;
}

static double size_of_x(const Estimates *now) {
    return hypot(now->low, now->multiplier);
}

/* About how far L's entries, or most of D's, lie from D's median. */
static double peak_of(const Pace *pace, const Stepper *s) {
    const Survey *survey = &s->evaluator->survey;
    double size = pace->now.low, median = survey->median / s->unit;
    return fmax(survey->spread / s->unit, PEAK * sqrt(fmax(size * size - median * median, 0)));
}

/* A gross outlier counts as the proof will count it, roughly. */
static double far_of(const Pace *pace, const Stepper *s) {
    return s->evaluator->survey.gross ? WINSOR_REACH * peak_of(pace, s) : LARGEST_SINGLE;
}

static Move move_of(const Pace *pace, const Stepper *s, double rescale, Loss loss) {
    return (Move){.relaxation = pace->falling ? FALLING_RELAXATION : RELAXATION,
                  .rescale = rescale,
                  .near = NEAR * cap_of(s),
                  .far = far_of(pace, s),
                  .loss = loss};
}

Pace pace_create(const Stepper *s) {
    Pace pace = {.falling = true,
                 .awaits_zeros = s->pca->fit == FIT_EXACT,
                 .check_interval = PATIENCE,
                 .next_review = PATIENCE,
                 .last_residual = INFINITY,
                 .strictness = 1,
                 .best = INFINITY,
                 .best_at_review = INFINITY};
    pace.move = move_of(&pace, s, 1, s->loss);
    return pace;
}

/* Of L, from its direction `first` on. */
static double mass_from(const Stepper *s, Index first) {
    Index count = s->shrinkage.rank - first;
    return vector_abs_sum(count, s->shrinkage.sigma + first) - (double)count * s->tau;
}

static Index count_strong(const Stepper *s) {
    Index most = index_min(s->shrinkage.rank, (s->panels.cols + 3) / 4), count = 0;
    while (count < most && s->shrinkage.sigma[count] > STRONG * s->tau)
        count++;
    return count;
}

static Estimates estimate(const Stepper *s, double tau, const double *sums) {
    double entries = (double)shape_size(s->panels.shape), observed = (double)s->pca->observed;
    double squares = 0;
    for (Index j = 0; j < s->shrinkage.rank; j++)
        squares += pow(s->shrinkage.sigma[j] - s->tau, 2);
    double spared = s->pca->fit == FIT_L1_BALL ? s->loss.cap * s->pca->radius / s->unit : 0;
    double loss = sums[SUM_OBJECTIVE] / tau;
    double rank = (double)s->shrinkage.rank, free = observed - sums[SUM_CAPPED];
    double freedom = rank * ((double)(s->panels.length + s->panels.cols) - rank);
    double radius = s->pca->fit == FIT_L2_BALL ? s->pca->radius / s->unit : 0;
    double noise = radius * sqrt(sums[SUM_DUAL]) / tau;
    Index strong = count_strong(s);
    return (Estimates){.nuclear = mass_from(s, 0),
                       .loss = fmax(loss - spared, 0),
                       .strong = strong,
                       .exposed = loss + noise + mass_from(s, strong),
                       .gap = fmax(sums[SUM_GAP], 0) / tau,
                       .dual = fmin(sqrt(relative(sums[SUM_RESIDUAL], sums[SUM_DUAL])), 1),
                       .stray = sqrt(sums[SUM_STRAY]),
                       .pinned = 1 - free / entries,
                       .is_sparse = free >= (1 - MOST_PINNED) * entries && free >= 2 * freedom,
                       .residual = sqrt(sums[SUM_RESIDUAL] / entries),
                       .low = sqrt(squares / entries),
                       .multiplier = sqrt(sums[SUM_DUAL] / entries),
                       .floor = FLOOR_SHARE * sums[SUM_NEAR] / observed};
}

/* A ball's loss is the one under which the last step's residuals, less S, would just fill it. */
static Loss fit_loss(const Stepper *s, double tau, const double *sums) {
    Loss loss = s->loss;
    double radius = s->pca->radius / s->unit;
    if (s->pca->fit == FIT_L2_BALL) {
        Split split = {.count_above = sums[SUM_CAPPED], .squares_below = sums[SUM_BELOW]};
        loss.soft = level_for_split(split, s->lambda * tau, radius) / s->lambda - tau;
    } else if (s->pca->fit == FIT_L1_BALL) {
        double level = (sums[SUM_ABOVE] - radius) / fmax(sums[SUM_CAPPED], 1);
        loss.cap =
            fmin(loss.cap + CAP_RELAXATION * fmax(level / tau - loss.cap, -loss.cap), s->lambda);
    }
    return loss;
}

static Aim aim_of(const Stepper *s) {
    return (Aim){s->evaluator->settings, .is_modest = true};
}

/* The objective - bound at which a point like the present one would just meet the aim. */
static double allowed_gap(const Pace *pace, const Stepper *s) {
    double scale = s->pca->nuclear * s->unit;
    double nuclear = scale * pace->now.nuclear, rest = scale * pace->now.loss;
    Certificate unit = {.objective = nuclear + rest,
                        .gap = 1 / (nuclear + rest),
                        .resolution = panel_foresee_resolution(s->evaluator, nuclear, rest)};
    return nuclear + rest > 0 ? 1 / (aim_shortfall(aim_of(s), &unit) * scale * pace->strictness)
                              : 0;
}

static double primal_shortfall(const Pace *pace, const Stepper *s) {
    double gap = relative(pace->now.gap, allowed_gap(pace, s));
    double stray = relative(pace->now.stray * s->unit, STRAY_SHARE * stepper_allowed_miss(s));
    return pace->awaits_zeros ? fmax(pace->now.is_sparse ? UNSPARED * gap : gap, stray) : gap;
}

Trimming pace_trimming(const Pace *pace, const Stepper *s) {
    const Estimates *now = &pace->now;
    double accuracy = TRIM_SHARE * relative(allowed_gap(pace, s), now->nuclear + now->loss);
    Clamp c = stepper_clamp(s);
    double capped = c.dead + c.cap / c.slope;
    Index rank = s->shrinkage.rank, all = index_min(s->shrinkage.count, rank + ARRIVING);
    if (now->is_sparse)
        return (Trimming){rank, all - rank, capped, 1 - now->pinned, accuracy};
    double seen = (double)s->pca->observed / (double)shape_size(s->panels.shape);
    return (Trimming){now->strong, all - now->strong, FIRM * capped,
                      fmax(seen * USUALLY_FREE, LEAST_FREE), accuracy};
}

static double usual_dual_gap(const Estimates *now) {
    return USUAL_GAP_PER_DUAL * now->dual * now->exposed;
}

/* Where S is sparse, trimming is taken to leave nothing until a proof shows otherwise. */
static double dual_gap(const Pace *pace) {
    if (pace->gap_per_dual > 0)
        return pace->gap_per_dual * pace->now.dual;
    return pace->now.is_sparse && pace->now.dual < TRIMMABLE ? 0 : usual_dual_gap(&pace->now);
}

static double shortfall(const Pace *pace, const Stepper *s) {
    return primal_shortfall(pace, s) + relative(dual_gap(pace), allowed_gap(pace, s));
}

static double rounding(const Pace *pace, const Stepper *s) {
    return precision_epsilon(s->precision) * size_of_x(&pace->now);
}

static double fall(Pace *pace, const Stepper *s) {
    const Estimates *now = &pace->now;
    double floor = now->is_sparse ? 0 : now->floor;
    double rescale = fmax(1 / (now->dual < KEEPING_UP ? FAST_FALL : FALL), floor / cap_of(s));
    bool floored = rescale > LEAST_FALL;
    pace->floored = floored;
    pace->awaits_zeros &= !floored;
    bool too_fine = s->precision == DOUBLE && cap_of(s) <= FINEST_CAP * rounding(pace, s);
    pace->falling = !floored && !too_fine && primal_shortfall(pace, s) > 1;
    pace->epoch_end = pace->steps + SETTLING;
    return pace->falling ? rescale : 1;
}

/* Once L has arrived, tau is far too high, and falls again. */
static bool chases(Pace *pace, const Stepper *s) {
    bool grows = s->evaluator->survey.gross && pace->most_low > 0 &&
                 pace->now.low > CHASING * pace->most_low;
    pace->most_low = fmax(pace->most_low, pace->now.low);
    pace->falling = pace->chasing && !grows;
    if (grows)
        pace->best_at_review = pace->best = INFINITY;
    return pace->chasing = grows;
}

static double rebalance(Pace *pace, const Stepper *s) {
    if (pace->steps < pace->epoch_end)
        return 1;
    pace->epoch_end = pace->steps + index_max(EPOCH, pace->steps / 16);
    if (chases(pace, s))
        return CHASING_CHANGE;
    if (pace->falling)
        return 1;
    double owed = usual_dual_gap(&pace->now);
    if (pace->gap_per_dual > 0)
        owed = pow(owed, 1 - TRUST) * pow(dual_gap(pace), TRUST);
    double factor = sqrt(owed / pace->now.gap);
    double reach = pace->now.dual < STEADY ? peak_of(pace, s) : fmax(pace->now.low, 1);
    double room = HIGHEST * reach / pace->now.multiplier;
    factor = lesser(fmax(room, 1), factor);
    if (!(factor > DEAD_BAND || factor < 1 / DEAD_BAND) ||
        (factor < 1 && cap_of(s) <= FINEST_CAP * rounding(pace, s)))
        return 1;
    pace->floored |= factor > 1;
    return clamp(factor, 1 / MOST_CHANGE, MOST_CHANGE);
}

void pace_observe(Pace *pace, const Stepper *s, const double *sums) {
    double tau = s->tau / pace->move.rescale; /* that of the sums */
    pace->last_residual = pace->steps++ ? pace->now.residual : INFINITY;
    pace->now = estimate(s, tau, sums);
    double rescale = pace->falling ? fall(pace, s) : rebalance(pace, s);
    pace->move = move_of(pace, s, rescale, fit_loss(s, tau, sums));
}

bool pace_loss_has_jumped(const Pace *pace, const Stepper *s) {
    Clamp old = stepper_clamp(s), next = loss_clamp(pace->move.loss, s->tau);
    return !pace->falling && (fabs(next.slope - old.slope) > MOST_LAG * old.slope ||
                              fabs(next.cap - old.cap) > MOST_LAG * old.cap);
}

Certificate pace_figures(const Pace *pace, const Stepper *s) {
    const Estimates *now = &pace->now;
    double objective = now->nuclear + now->loss;
    return (Certificate){.objective = objective * s->pca->nuclear * s->unit,
                         .infeasibility = fmin(relative(now->residual, size_of_x(now)), 1),
                         .dual_bound = NAN,
                         .gap = fmin(relative(now->gap + dual_gap(pace), objective), 1),
                         .dual_residual = now->dual};
}

bool pace_wants_proof(const Pace *pace, const Stepper *s) {
    bool rested = pace->steps >= pace->rest_end;
    bool last_in_single = s->precision == SINGLE && pace_at_rounding(pace, s);
    double most = last_in_single ? ROUNDING_HOPE : pace->now.is_sparse ? 1 : PRUDENCE;
    return rested && shortfall(pace, s) <= most;
}

/* The part of the proved gap beyond the point's estimated one is put down to the multiplier, though
 * at least a quarter of it is. */
void pace_learn(Pace *pace, const Stepper *s, const Certificate *c) {
    double width = c->resolution.gap * c->resolution.size / (s->pca->nuclear * s->unit);
    pace->best = fmin(pace->best, width);
    double allowed = width / aim_shortfall(aim_of(s), c);
    if (allowed > 0 && allowed_gap(pace, s) > 0)
        pace->strictness *= allowed_gap(pace, s) / allowed;
    if (width > 0 && pace->now.dual > 0)
        pace->gap_per_dual = fmin(fmax(width - pace->now.gap, width / 4) / pace->now.dual,
                                  MOST_GAP_PER_DUAL * pace->now.exposed);
    pace->falling = primal_shortfall(pace, s) > 1 && !pace->floored;
    pace->awaits_zeros &= pace->falling;
    pace->rest_end = pace->steps + index_max(LEAST_INTERVAL, pace->steps / 16);
    pace->check_interval = pace->steps / 3 + LEAST_INTERVAL * EPOCH;
}

bool pace_at_rounding(const Pace *pace, const Stepper *s) {
    double unit = rounding(pace, s), residual = pace->now.residual;
    bool outgrown = s->precision == SINGLE && pace->now.low > LARGEST_SINGLE * FLT_EPSILON;
    return outgrown || cap_of(s) <= FINEST_CAP * unit ||
           (residual <= NOISY_RESIDUAL * unit && residual >= LEAST_FALL * pace->last_residual);
}

bool pace_has_stalled(Pace *pace) {
    if (pace->steps < pace->next_review)
        return false;
    bool stalled = !(pace->best < pace->best_at_review / 2);
    pace->best_at_review = pace->best;
    pace->next_review = 2 * pace->steps;
    return stalled;
}
