/* The kernels in double precision. */
#define REAL double

#include "methods/panels/kernels_of_real.h"

const Kernels DOUBLE_KERNELS = {blend, advance, unclip, clip_all, correct};
