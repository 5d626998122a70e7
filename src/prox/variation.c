/* Johnson's dynamic programme (2013). The least cost of the entries up to i, as a function of x_i,
 * has a derivative that is piecewise linear and rises. Minimising over x_i, given x_{i+1}, clips
 * that derivative to +-weight: knots leave at both ends, and one comes in at each. The best x_i is
 * then x_{i+1}, held between those two. */
#include "prox/variation.h"

#include "base/vectorised.h"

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

/* The root of x - y, bent by the knots from the left on, which are used up on the way. Past them
 * all it has risen by `rise` exactly; their sum would keep the rounding error of any outlier. */
static inline Knot cross_from_left(Knots *k, double y, double rise) {
    Knot line = {y, 1};
    if (!(k->low.moment < y * k->low.bend))
        return line;
    for (line = passed(line, k->low); ++k->first <= k->last; line = passed(line, *k->first))
        if (!lies_before(*k->first, line))
            return line;
    return (Knot){y - rise, 1};
}

/* The mirror image, for y - x. Only if `k` had lost no knot does the shortcut hold. */
static inline Knot cross_from_right(Knots *k, double y, double rise, bool is_whole) {
    Knot line = {-y, -1};
    if (!(k->high.moment < y * k->high.bend) || k->first > k->last)
        return line;
    for (line = passed(line, k->high); --k->last >= k->first; line = passed(line, *k->last))
        if (!lies_before(*k->last, line))
            return line;
    return is_whole ? (Knot){-y - rise, -1} : line;
}

void variation_prox(Index n, const double *y, double weight, double *scratch, double *x) {
    double *lowest = x, *highest = scratch;
    Knot *middle = (Knot *)(scratch + n) + n;
    Knots k = {middle, middle - 1, {y[0] - weight, 1}, {-y[0] - weight, -1}};
    for (Index i = 1; i < n; i++) {
        const Knot *first = --k.first;
        *k.first = k.low;
        *++k.last = k.high;
        lowest[i - 1] = k.low.moment / k.low.bend;
        highest[i - 1] = k.high.moment / k.high.bend;
        k.low = cross_from_left(&k, i < n - 1 ? y[i] : y[i] + weight, 2 * weight);
        k.high = cross_from_right(&k, y[i], 2 * weight, k.first == first);
    }
    x[n - 1] = n == 1 ? y[0] : k.low.moment / k.low.bend;
    for (Index i = n - 2; i >= 0; i--)
        x[i] = clamp(x[i + 1], lowest[i], highest[i]);
}
