/* Johnson's dynamic programme (2013). The least cost of the entries up to i, as a function of x_i,
 * has a derivative that is piecewise linear and rises. Minimising over x_i, given x_{i+1}, clips
 * that derivative to +-weight: knots leave at both ends, and one comes in at each. The best x_i is
 * then x_{i+1}, held between those two. */
#include "prox/variation.h"

#include "base/vectorised.h"

typedef struct {
    double at, bend; /* the slope grows by `bend` there */
} Knot;

/* Where x - root, bent by the knots from `*first` on, is 0. The knots before that are used up. */
static inline Knot cross_from_left(Knot **first, const Knot *last, double root) {
    double slope = 1;
    for (; *first <= last && slope * (*first)->at < root; ++*first) {
        slope += (*first)->bend;
        root += (*first)->bend * (*first)->at;
    }
    return (Knot){root / slope, slope};
}

static inline Knot cross_from_right(const Knot *first, Knot **last, double root) {
    double slope = 1;
    for (; *last >= first && slope * (*last)->at > root; --*last) {
        slope -= (*last)->bend;
        root -= (*last)->bend * (*last)->at;
    }
    return (Knot){root / slope, -slope};
}

void variation_prox(Index n, const double *y, double weight, double *scratch, double *x) {
    double *lowest = x, *highest = scratch;
    Knot *first = (Knot *)(scratch + n) + n, *last = first - 1;
    double clipped = 0; /* the size of the derivative beyond the knots */
    for (Index i = 0; i < n - 1; i++) {
        Knot low = cross_from_left(&first, last, y[i] + (clipped - weight));
        Knot high = cross_from_right(first, &last, y[i] - (clipped - weight));
        *--first = low;
        *++last = high;
        lowest[i] = low.at;
        highest[i] = high.at;
        clipped = weight;
    }
    x[n - 1] = cross_from_left(&first, last, y[n - 1] + clipped).at;
    for (Index i = n - 2; i >= 0; i--)
        x[i] = clamp(x[i + 1], lowest[i], highest[i]);
}
