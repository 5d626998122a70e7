/* When shapes agree, and how messages print them. */
#ifndef FALC_OPS_SHAPE_H
#define FALC_OPS_SHAPE_H

#include "linalg/matrix.h"

#define PRI_SHAPE "%" PRI_INDEX " x %" PRI_INDEX
#define SHAPE_SIDES(shape) (shape).rows, (shape).cols

static inline bool is_row_or_column(Shape shape) {
    return shape.rows == 1 || shape.cols == 1;
}

static inline Shape transposed_shape(Shape shape) {
    return shape_resized(shape, shape.cols, shape.rows);
}

/* Equal, or a row and a column of one length. */
static inline bool shapes_agree(Shape a, Shape b) {
    return shape_equal(a, b) || (is_row_or_column(a) && shape_equal(transposed_shape(a), b));
}

#endif
