/* spca by its keys `components` and `nonzeros`. */
#ifndef FALC_PROBLEM_TYPES_SPCA_COUNTED_H
#define FALC_PROBLEM_TYPES_SPCA_COUNTED_H

#include "problem/builder.h"

bool counted_build(Builder *builder, const Matrix *sigma);

#endif
