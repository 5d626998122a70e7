/* The kernels in single precision. */
#define REAL float

#include "methods/panels/kernels_of_real.h"

const Kernels SINGLE_KERNELS = {blend, advance, unclip, clip_all, correct};
