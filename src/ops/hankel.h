/* What the code that never forms a Hankel matrix needs to know of the operator. */
#ifndef FALC_OPS_HANKEL_H
#define FALC_OPS_HANKEL_H

#include "linalg/hankel.h"
#include "ops/operator.h"

/* Sets the layout if it is. Accepts NULL. */
bool operator_is_hankel(const Operator *op, HankelLayout *layout);

#endif
