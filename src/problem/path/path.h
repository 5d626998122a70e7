/* Moved. */
#include "problem/path.h"
