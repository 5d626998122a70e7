#include "linalg/bulk.h"

#include "base/random.h"
#include "base/vectorised.h"

#include <stdlib.h>

static const double NORMAL_SPREAD = 1.4826; /* standard deviations in a median distance */
static const double SAME_NUMBER = 1e-13;    /* a relative distance that is only rounding */

static int ascending(const void *a, const void *b) {
    double p = *(const double *)a, q = *(const double *)b;
    return (p > q) - (p < q);
}

static double median(Index count, double *values) {
    qsort(values, (size_t)count, sizeof *values, ascending);
    return count ? values[(count - 1) / 2] : 0;
}

/* Random positions cannot fall in step with the rows. Returns how many it took. */
static Index draw(Shape shape, const double *values, Scalar *sample) {
    Random random = {0};
    Index size = shape_size(shape), count = 0;
    for (Index k = 0; k < index_min(size, BULK_SAMPLE); k++) {
        Index at = size <= BULK_SAMPLE ? k : random_below(&random, size);
        sample[count] = scalar_at(shape_parts(shape), values, at);
        count += !isnan(creal(sample[count]));
    }
    return count;
}

Bulk bulk_of(Shape shape, const double *values) {
    Scalar sample[BULK_SAMPLE];
    double sizes[BULK_SAMPLE], centre[2] = {0};
    Index count = draw(shape, values, sample), others = 0;
    for (Index part = 0; part < shape_parts(shape); part++) {
        for (Index k = 0; k < count; k++)
            sizes[k] = part ? cimag(sample[k]) : creal(sample[k]);
        centre[part] = median(count, sizes);
    }
    Scalar middle = scalar_at(2, centre, 0);
    for (Index k = 0; k < count; k++) {
        sizes[others] = cabs(sample[k] - middle);
        others += sizes[others] > SAME_NUMBER * cabs(middle);
    }
    double spread = others ? NORMAL_SPREAD * median(others, sizes) : cabs(middle);
    /* Where most entries are one number, the others may all be outliers. */
    if (2 * others < count && middle != 0)
        spread = fmin(spread, cabs(middle));
    return (Bulk){middle, spread, others == 0};
}

double bulk_lower_quartile(Index count, double *values) {
    Index kept = 0;
    for (Index k = 0; k < count; k++)
        if (values[k] != 0 && isfinite(values[k]))
            values[kept++] = fabs(values[k]);
    qsort(values, (size_t)kept, sizeof *values, ascending);
    return kept ? values[(kept - 1) / 4] : 0;
}

FOR_EACH_FIELD Distances measure(Scalar centre, Index parts, Index count, const double *values) {
    double sum = 0, square = 0, most = 0;
#pragma omp simd reduction(+ : sum, square) reduction(max : most)
    for (Index k = 0; k < count; k++) {
        double distance = scalar_modulus(parts, scalar_at(parts, values, k) - centre);
        sum += distance;
        square += distance * distance;
        most = greater(distance, most);
    }
    return (Distances){sum, sqrt(square), most};
}

VECTORISED static Distances measure_in_field(Scalar centre, Shape shape, const double *values) {
    return shape.is_complex ? measure(centre, 2, shape_size(shape), values)
                            : measure(centre, 1, shape_size(shape), values);
}

Distances distances_from(Scalar centre, Shape shape, const double *values) {
    return measure_in_field(centre, shape, values);
}
