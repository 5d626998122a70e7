/* Moved. */
#include "methods/lasso/path.h"
