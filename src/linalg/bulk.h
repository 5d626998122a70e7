/* Where most of an array's entries lie, whatever the others do. */
#ifndef FALC_LINALG_BULK_H
#define FALC_LINALG_BULK_H

#include "linalg/matrix.h"
#include "linalg/scalar.h"

enum { BULK_SAMPLE = 501 };

typedef struct {
    Scalar median; /* of each part */
    double spread; /* a typical distance from it; 0 only if there is nothing but zeros */
    bool constant; /* the spread is then the median's own size */
} Bulk;

/* From a fixed sample of the entries, so it costs next to nothing. NaN is passed over. */
Bulk bulk_of(Shape shape, const double *values);

/* Of the magnitudes that are finite and not 0, or 0 if there are none. Overwrites the values. */
double bulk_lower_quartile(Index count, double *values);

typedef struct {
    double sum, norm, most;
} Distances;

/* Of all the entries from a centre. */
Distances distances_from(Scalar centre, Shape shape, const double *values);

#endif
