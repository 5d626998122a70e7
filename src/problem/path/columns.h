/* Moved. */
#include "fit/path/columns.h"
