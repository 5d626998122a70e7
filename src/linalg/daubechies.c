/* By spectral factorisation. With N moments and y = sin^2(w / 2), the filter's power is
 * 2 (1 - y)^N P(y), where P(y) = sum over k < N of C(N - 1 + k, k) y^k. A root y of P stands for
 * the two roots of z + 1 / z = 2 - 4 y, and the filter takes the one inside the unit circle. */
#include "linalg/daubechies.h"

#include <complex.h>
#include <math.h>

/* The extra digits keep the taps orthonormal to a double's rounding. */
typedef long double complex Root;

enum { SWEEPS = 100 }; /* several times what the highest degree takes to settle */

/* P(y) over its leading coefficient, by Horner's rule. */
static Root monic_value(int moments, Root y) {
    long double coefficient = 1;
    Root value = 1;
    for (int k = moments - 1; k > 0; k--) {
        coefficient *= (long double)k / (moments - 1 + k);
        value = value * y + coefficient;
    }
    return value;
}

/* All at once, by the Durand-Kerner iteration from a spiral. */
static void find_roots(int moments, Root *roots) {
    int count = moments - 1;
    for (int i = 0; i < count; i++)
        roots[i] = cpowl(0.4L + 0.9L * I, i);
    for (int sweep = 0; sweep < SWEEPS; sweep++)
        for (int i = 0; i < count; i++) {
            Root others = 1;
            for (int j = 0; j < count; j++)
                others *= i == j ? 1 : roots[i] - roots[j];
            roots[i] -= monic_value(moments, roots[i]) / others;
        }
}

static Root zero_inside(Root y) {
    Root middle = 1 - 2 * y, z = middle + csqrtl(middle * middle - 1);
    return cabsl(z) < 1 ? z : 1 / z;
}

void daubechies_filter(int moments, double *taps) {
    Root roots[MAX_MOMENTS], product[2 * MAX_MOMENTS] = {sqrtl(2)};
    find_roots(moments, roots);
    /* Each zero z contributes (1 - z x) / (1 - z), so that the taps keep their sum. */
    for (int degree = 1; degree < 2 * moments; degree++) {
        Root z = degree < moments ? zero_inside(roots[degree - 1]) : -1;
        for (int k = degree; k >= 0; k--)
            product[k] = (product[k] - (k ? z * product[k - 1] : 0)) / (1 - z);
    }
    for (int k = 0; k < 2 * moments; k++)
        taps[k] = (double)creall(product[k]);
}
