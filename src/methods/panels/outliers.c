/* The level from which a residual D - L goes to S. */
#include "methods/panels/answer.h"
#include "methods/zeros.h"
#include "proof/tolerances.h"

#include <float.h>
#include <string.h>

/* Of its cap, for a multiplier to show that S is 0. The projection moves that of a small outlier a
 * little. */
static const double INSIDE = 0.9;

enum { EXPONENTS = 1 << 11 }; /* of a double */

static Index exponent_of(double size) {
    uint64_t bits;
    memcpy(&bits, &size, sizeof bits);
    return (Index)(bits >> (DBL_MANT_DIG - 1)) % EXPONENTS;
}

/* The sums are the largest residual under a multiplier that is inside its cap, and then the squares
 * of the residuals by their exponents. */
static bool survey_panel(const void *context, Index k, double *scratch, double *sums) {
    const PanelAnswer *a = context;
    Window window = panel_window(&a->panels, k);
    double *r = scratch, *y = r + panels_room(&a->panels), noise = sums[0];
    if (!panel_read_distances(&a->data, &a->point.low, window, y, r) ||
        !matrix_read(&a->point.dual, window, 0, y))
        return false;
    for (Index i = 0, count = shape_size(window.shape); i < count; i++) {
        noise = greater(fabs(y[i]) < INSIDE * fabs(a->y_scale) ? r[i] : 0, noise);
        sums[1 + exponent_of(r[i])] += r[i] * r[i];
    }
    sums[0] = noise;
    return true;
}

/* Under an exact fit, the iteration's noise is left out of S as far as the allowed miss goes. */
static bool level_of_noise(PanelAnswer *a, Stepper *s) {
    const PanelEvaluator *evaluator = s->evaluator;
    const double *sums =
        stepper_run(s, (Pass){survey_panel, a, 2 * panels_room(&s->panels), 1 + EXPONENTS, 1});
    if (!sums)
        return false;
    double room = pow(MISS_SHARE * stepper_allowed_miss(s), 2);
    int exponent = 0;
    while (exponent < EXPONENTS - 1 && (room -= sums[1 + exponent]) >= 0)
        exponent++;
    double entry = LINE_TOLS * evaluator->settings->feas_tol * evaluator->survey.finest;
    a->noise = sums[0];
    a->level = fmin(fmin(NOISE_MARGIN * a->noise, MISS_SHARE * entry),
                    ldexp(1, exponent + DBL_MIN_EXP - 2));
    return true;
}

bool outliers_find_level(PanelAnswer *a, Stepper *s) {
    if (s->pca->fit == FIT_EXACT)
        return s->pca->sparse == NONE || level_of_noise(a, s);
    a->point.level = s->loss.soft * s->loss.cap * s->unit;
    if (!panel_noise_level(s->evaluator, &a->point, &a->level))
        return false;
    a->dead = a->point.level = a->level;
    return true;
}
