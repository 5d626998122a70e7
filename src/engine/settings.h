/* Moved. */
#include "model/settings.h"
