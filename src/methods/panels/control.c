#include "methods/panels/control.h"

#include "linalg/vector.h"
#include "methods/aim.h"
#include "proof/tolerances.h"

#include <float.h>

/* Continuation divides tau by FALL, or by FAST_FALL while the relative residual is small. */
static const double FALL = 1.6, FAST_FALL = 2.2, SMALL_RESIDUAL = 0.15;
static const double LEAST_FALL = 0.9; /* a tau or a residual that keeps more has stopped falling */

/* It keeps the cap between these multiples of mean_misfit, and ends at the first. The second is
 * also the most caps that an entry counts for in that mean. */
static const double LEAST_CAP = 0.5, MOST_CAP = 10;

/* Long steps gain, but slow the linear convergence to a sparse S. */
static const double RELAXATION = 1.9, SPARSE_RELAXATION = 1.4;

enum { EPOCH = 6 }; /* the least steps between changes of tau after that, and between proofs */
static const double LEAST_CHANGE = 1.5, MOST_CHANGE = 30; /* of tau; each costs some steps */
static const double GROWTH = 1.15; /* of L in an epoch, from which it is growing */

static const double MANY_INLIERS = 0.6; /* their share of all entries */
static const double STRONG = 100;       /* a singular value, in taus */
static const double DUAL_FACTOR = 0.05; /* the guess at c, over weak_objective */
static const double ROUNDINGS = 100;    /* of X: a smaller cap or residual is mostly rounding */

static double cap_of(const Stepper *s) {
    return s->lambda * s->tau;
}

static double size_of_x(const Estimates *now) {
    return hypot(now->l_size, now->t_size);
}

static double rounding_level(const Control *c, const Stepper *s) {
    return ROUNDINGS * precision_epsilon(s->precision) * size_of_x(&c->now);
}

/* The proof moves gross outliers in to a multiple of L's distance from D's median. */
static double winsor_reach(const Control *c, const Stepper *s) {
    const Survey *survey = &s->evaluator->survey;
    double size = c->now.l_size, median = survey->median / s->unit;
    double distance = sqrt(fmax(size * size - median * median, 0));
    return survey->gross ? WINSOR_REACH * fmax(survey->spread / s->unit, distance) : LARGEST_SINGLE;
}

static StepPlan plan_of(const Control *c, const Stepper *s, double rescale, Loss loss) {
    bool is_short =
        c->steps == 0 || (c->in_continuation && c->now.is_sparse) || control_awaits_zeros(c);
    return (StepPlan){.relaxation = is_short ? SPARSE_RELAXATION : RELAXATION,
                      .rescale = rescale,
                      .near = MOST_CAP * cap_of(s),
                      .far = winsor_reach(c, s),
                      .loss = loss};
}

Control control_create(const Stepper *s) {
    Control c = {
        .in_continuation = true, .strictness = 1, .miss_share = MISS_SHARE, .best_gap = INFINITY};
    c.plan = plan_of(&c, s, 1, s->loss);
    return c;
}

/* The sum of L's singular values from that one on. */
static double nuclear_norm_from(const Stepper *s, Index first) {
    Index count = s->shrinkage.rank - first;
    return vector_abs_sum(count, s->shrinkage.sigma + first) - (double)count * s->tau;
}

/* At most a quarter of the short side: the multiplier has too few free entries to restore more. */
static Index count_strong(const Stepper *s) {
    Index most = index_min(s->shrinkage.rank, (s->panels.cols + 3) / 4), count = 0;
    while (count < most && s->shrinkage.sigma[count] > STRONG * s->tau)
        count++;
    return count;
}

static Estimates estimate(const Stepper *s, double tau, const double *sums) {
    const RobustPca *pca = s->pca;
    double entries = (double)shape_size(s->panels.shape), observed = (double)pca->observed;
    double squares = 0, loss = sums[SUM_OBJECTIVE] / tau, radius = pca->radius / s->unit;
    for (Index j = 0; j < s->shrinkage.rank; j++)
        squares += pow(s->shrinkage.sigma[j] - s->tau, 2);
    double in_l1_ball = pca->fit == FIT_L1_BALL ? radius * s->loss.cap : 0;
    double in_l2_ball = pca->fit == FIT_L2_BALL ? radius * sqrt(sums[SUM_DUAL]) / tau : 0;
    Index strong = count_strong(s);
    double inlier_share = (observed - sums[SUM_CAPPED]) / entries;
    bool is_sparse =
        split_is_sparse(s->panels.shape, s->shrinkage.rank, observed, sums[SUM_CAPPED]);
    return (Estimates){.nuclear = nuclear_norm_from(s, 0),
                       .loss = fmax(loss - in_l1_ball, 0),
                       .strong = strong,
                       .weak_objective = loss + in_l2_ball + nuclear_norm_from(s, strong),
                       .primal_gap = fmax(sums[SUM_GAP], 0) / tau,
                       .residual = sqrt(sums[SUM_RESIDUAL] / entries),
                       .relative_residual =
                           fmin(sqrt(relative(sums[SUM_RESIDUAL], sums[SUM_DUAL])), 1),
                       .l_size = sqrt(squares / entries),
                       .t_size = sqrt(sums[SUM_DUAL] / entries),
                       .mean_misfit = sums[SUM_NEAR] / observed,
                       .miss = sqrt(sums[SUM_MISS]),
                       .has_outliers = sums[SUM_CAPPED] > 0,
                       .may_have_zeros = is_sparse && pca->fit == FIT_EXACT,
                       .is_sparse = is_sparse && inlier_share >= MANY_INLIERS};
}

/* A ball's loss is the one under which the last step's residuals, less S, would just fill it. The
 * cap for an l1 ball goes half of the way there, as the whole would overshoot. */
static Loss fit_loss(const Stepper *s, double tau, const double *sums) {
    Loss loss = s->loss;
    double radius = s->pca->radius / s->unit;
    if (s->pca->fit == FIT_L2_BALL) {
        Split split = {.count_above = sums[SUM_CAPPED], .squares_below = sums[SUM_BELOW]};
        loss.soft = level_for_split(split, s->lambda * tau, radius) / s->lambda - tau;
    } else if (s->pca->fit == FIT_L1_BALL) {
        double level = (sums[SUM_ABOVE] - radius) / fmax(sums[SUM_CAPPED], 1);
        loss.cap = fmin((loss.cap + fmax(level / tau, 0)) / 2, s->lambda);
    }
    return loss;
}

static Aim aim_of(const Stepper *s) {
    return (Aim){s->evaluator->settings, .is_modest = true};
}

/* The proof does not count gross outliers in the size of the l1 term, and a sparse S may have no
 * others. */
double control_allowed_gap(const Control *c, const Stepper *s) {
    double scale = s->pca->nuclear * s->unit;
    double nuclear = scale * c->now.nuclear, rest = scale * c->now.loss;
    bool only_gross = s->evaluator->survey.gross && c->now.may_have_zeros;
    Certificate of_gap_1 = {
        .objective = nuclear + rest,
        .gap = 1 / (nuclear + rest),
        .resolution = panel_foresee_resolution(s->evaluator, nuclear, only_gross ? 0 : rest)};
    double shortfall = aim_shortfall(aim_of(s), &of_gap_1);
    return nuclear + rest > 0 ? 1 / (shortfall * scale * c->strictness) : 0;
}

bool control_awaits_zeros(const Control *c) {
    return c->now.may_have_zeros && !c->misses.has_stalled;
}

/* The factor by which the point is too far from the optimum. The zeros of S move its part of the
 * gap into the miss, so only that counts, until a proof fails. */
static double primal_shortfall(const Control *c, const Stepper *s) {
    double gap = relative(c->now.primal_gap, control_allowed_gap(c, s));
    double miss = relative(c->now.miss * s->unit, c->miss_share * stepper_allowed_miss(s));
    return !control_awaits_zeros(c) ? gap : c->proofs > 0 ? fmax(gap, miss) : miss;
}

static double dual_gap(const Control *c) {
    double factor = c->proofs > 0 ? c->dual_factor : DUAL_FACTOR * c->now.weak_objective;
    return factor * c->now.relative_residual;
}

/* Where S is sparse, Y can be made feasible at no cost, until a proof shows otherwise. */
static double expected_dual_gap(const Control *c) {
    bool is_free = c->now.is_sparse && c->now.relative_residual < SMALL_RESIDUAL;
    return is_free && c->proofs == 0 ? 0 : dual_gap(c);
}

/* This and the next two return the next tau over this one. */
static double continuation(Control *c, const Stepper *s) {
    const Estimates *now = &c->now;
    double fall = now->relative_residual < SMALL_RESIDUAL ? FAST_FALL : FALL;
    double cap = fmin(cap_of(s) / fall, MOST_CAP * now->mean_misfit);
    double floor = now->is_sparse && now->may_have_zeros ? 0 : LEAST_CAP * now->mean_misfit;
    double rescale = fmax(fmax(cap, floor) / cap_of(s), 1 / MOST_CHANGE);
    bool too_fine = s->precision == DOUBLE && cap_of(s) <= rounding_level(c, s);
    c->in_continuation = rescale <= LEAST_FALL && !too_fine &&
                         (primal_shortfall(c, s) > 1 || control_wants_proof(c, s));
    c->next_balance = c->steps + 2 * (Index)EPOCH;
    return c->in_continuation ? rescale : 1;
}

static double balance(Control *c, const Stepper *s) {
    double factor = sqrt(dual_gap(c) / c->now.primal_gap);
    if (!(factor > LEAST_CHANGE || factor < 1 / LEAST_CHANGE) ||
        (factor < 1 && cap_of(s) <= rounding_level(c, s)))
        return 1;
    return clamp(factor, 1 / MOST_CHANGE, MOST_CHANGE);
}

/* Where gross outliers are so many that the optimum fits them, L moves out by about tau a step. So
 * tau is raised for as long as L grows, and continuation then begins again. */
static double end_epoch(Control *c, const Stepper *s) {
    bool was_growing = c->is_growing;
    c->is_growing =
        s->evaluator->survey.gross && c->largest_l > 0 && c->now.l_size > GROWTH * c->largest_l;
    c->largest_l = fmax(c->largest_l, c->now.l_size);
    c->in_continuation = was_growing && !c->is_growing;
    c->next_balance = c->steps + index_max(EPOCH, c->steps / 16);
    if (c->is_growing)
        c->best_gap = INFINITY;
    return c->is_growing ? MOST_CHANGE : was_growing ? 1 : balance(c, s);
}

void control_observe(Control *c, const Stepper *s, const double *sums) {
    double tau = s->tau / c->plan.rescale; /* that of the sums */
    c->last_residual = c->steps++ ? c->now.residual : INFINITY;
    c->now = estimate(s, tau, sums);
    rate_monitor_add(&c->misses, c->now.miss);
    double rescale = c->in_continuation            ? continuation(c, s)
                     : c->steps >= c->next_balance ? end_epoch(c, s)
                                                   : 1;
    if (rescale > 2) /* the miss grows with tau */
        c->misses = (RateMonitor){0};
    c->plan = plan_of(c, s, rescale, fit_loss(s, tau, sums));
}

/* The dual part of the proved gap is what exceeds the primal estimate, and at least a quarter. */
void control_learn(Control *c, const Stepper *s, const Certificate *proved) {
    double gap = proved->resolution.gap * proved->resolution.size / (s->pca->nuclear * s->unit);
    double allowed = gap / aim_shortfall(aim_of(s), proved), foreseen = control_allowed_gap(c, s);
    c->best_gap = fmin(c->best_gap, gap);
    if (allowed > 0 && foreseen > 0)
        c->strictness *= foreseen / allowed;
    c->dual_factor =
        fmax(gap - c->now.primal_gap, gap / 4) / fmax(c->now.relative_residual, DBL_EPSILON);
    c->proofs++;
    c->in_continuation = false;
    c->next_proof = c->steps + index_max(EPOCH, c->steps / 16);
}

void control_ask_smaller_miss(Control *c, const Stepper *s, double factor) {
    c->miss_share = c->now.miss * s->unit / stepper_allowed_miss(s) / fmax(factor, 2);
}

bool control_wants_proof(const Control *c, const Stepper *s) {
    double dual = relative(expected_dual_gap(c), control_allowed_gap(c, s));
    return c->steps >= c->next_proof && primal_shortfall(c, s) + dual <= 1;
}

/* A residual at that level may still be falling, but not before any outlier has shown: what D has
 * beside its leading directions is then beneath this precision, and would be taken for false rank.
 */
bool control_at_rounding(const Control *c, const Stepper *s) {
    double level = rounding_level(c, s), residual = c->now.residual;
    bool may_fall =
        residual < LEAST_FALL * c->last_residual && (c->now.has_outliers || s->precision == DOUBLE);
    bool too_large = s->precision == SINGLE && c->now.l_size > LARGEST_SINGLE * FLT_EPSILON;
    return too_large || cap_of(s) <= level || (residual <= level && !may_fall);
}

Certificate control_figures(const Control *c, const Stepper *s) {
    const Estimates *now = &c->now;
    double objective = now->nuclear + now->loss;
    return (Certificate){.objective = objective * s->pca->nuclear * s->unit,
                         .infeasibility = fmin(relative(now->residual, size_of_x(now)), 1),
                         .dual_bound = NAN,
                         .gap =
                             fmin(relative(now->primal_gap + expected_dual_gap(c), objective), 1),
                         .dual_residual = now->relative_residual};
}
