/* The kernels in single precision. */
typedef float Real;

#include "methods/panels/kernels_of_real.h"

const Kernels SINGLE_KERNELS = {blend, advance, correct};
