/* Johnson's dynamic programme (2013). The least cost of the entries up to i, as a function of x_i,
 * has a derivative that is piecewise linear and rises. Minimising over x_i, given x_{i+1}, clips
 * that derivative to +-weight: knots leave at both ends, and one comes in at each. The best x_i is
 * then x_{i+1}, held between those two. */
#include "prox/variation.h"

#include "base/vectorised.h"

#include <math.h>

/* In weights. No entry moves by more than 2, so a step of the data beyond 4 stays a jump. */
static const double SURE_JUMP = 5;

/* x - y depends only on the steps of y, and not on the height of a sure jump. So z starts at 0 and
 * has those cut down, and no level or outlier costs a digit. Nor does a huge weight: the one
 * returned is no more than it takes to flatten z. */
static inline double tame(Index n, const double *y, double weight, double *z) {
    double level = z[0] = 0, farthest = 0;
    for (Index i = 1; i < n; i++) {
        z[i] = level += clamp(y[i] - y[i - 1], -SURE_JUMP * weight, SURE_JUMP * weight);
        farthest = greater(farthest, fabs(level));
    }
    return lesser(weight, (double)n * farthest);
}

/* It lies at moment / bend, where the slope grows by `bend`. Between knots the derivative is held
 * in the same way, as bend x - moment, so that passing one is an addition and no test divides. */
typedef struct {
    double moment, bend;
} Knot;

/* The two outer knots are at hand as `low` and `high`, as the next tests wait for them. */
typedef struct {
    Knot *first, *last;
    Knot low, high;
} Knots;

/* Whether the line is still negative at the knot. */
static inline bool lies_before(Knot knot, Knot line) {
    return (line.bend * knot.moment - line.moment * knot.bend) * knot.bend < 0;
}

static inline Knot passed(Knot line, Knot knot) {
    return (Knot){line.moment + knot.moment, line.bend + knot.bend};
}

/* The root of x - z, bent by the knots from the left on, which are used up on the way. */
static inline Knot cross_from_left(Knots *k, double z) {
    Knot line = {z, 1};
    if (!(k->low.moment < z * k->low.bend))
        return line;
    for (line = passed(line, k->low); ++k->first <= k->last && lies_before(*k->first, line);)
        line = passed(line, *k->first);
    return line;
}

/* The mirror image, for z - x. */
static inline Knot cross_from_right(Knots *k, double z) {
    Knot line = {-z, -1};
    if (!(k->high.moment < z * k->high.bend) || k->first > k->last)
        return line;
    for (line = passed(line, k->high); --k->last >= k->first && lies_before(*k->last, line);)
        line = passed(line, *k->last);
    return line;
}

/* Finds between what each entry is held, and returns the last. The knots spread from `middle`. */
static inline double look_ahead(Index n, const double *z, double weight, Knot *middle,
                                double *lowest, double *highest) {
    Knots k = {middle, middle - 1, {z[0] - weight, 1}, {-z[0] - weight, -1}};
    for (Index i = 1; i < n; i++) {
        *--k.first = k.low;
        *++k.last = k.high;
        lowest[i - 1] = k.low.moment / k.low.bend;
        highest[i - 1] = k.high.moment / k.high.bend;
        k.low = cross_from_left(&k, i < n - 1 ? z[i] : z[i] + weight);
        k.high = cross_from_right(&k, z[i]);
    }
    return k.low.moment / k.low.bend;
}

/* A jump tells its multiplier exactly, so rounding does not build up past one. */
VECTORISED static void solve(Index n, const double *y, double weight, double *scratch, double *x,
                             double *u) {
    double *z = u, *lowest = x, *highest = scratch;
    weight = tame(n, y, weight, z);
    double level = look_ahead(n, z, weight, (Knot *)(scratch + n) + n, lowest, highest);
    double sum = z[n - 1] - level, value = x[n - 1] = y[n - 1] - sum;
    u[n - 1] = 0;
    for (Index i = n - 2; i >= 0; i--) {
        double held = clamp(level, lowest[i], highest[i]), move = held - z[i];
        x[i] = value = held != level ? y[i] + move : value;
        sum = held != level ? copysign(weight, level - held) : sum;
        u[i] = clamp(sum, -weight, weight);
        sum -= move;
        level = held;
    }
}

void variation_prox(Index n, const double *y, double weight, double *scratch, double *x,
                    double *u) {
    solve(n, y, weight, scratch, x, u);
}
