/* The kernels in double precision. */
typedef double Real;

#include "methods/panels/kernels_of_real.h"

const Kernels DOUBLE_KERNELS = {blend, advance, correct};
