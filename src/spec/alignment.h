/* Pieces of data are paired by place. Their labels may show that they were sorted differently. */
#ifndef FALC_SPEC_ALIGNMENT_H
#define FALC_SPEC_ALIGNMENT_H

#include "spec/builder.h"

/* Warns of each axis that has the names of an earlier one in another order. */
bool alignment_warn(const Builder *builder);

#endif
