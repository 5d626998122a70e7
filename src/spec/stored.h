/* The matrices of a result folder, in whichever format it was written. */
#ifndef FALC_SPEC_STORED_H
#define FALC_SPEC_STORED_H

#include "spec/outputs.h"

/* Replaces each item of `outputs` by the matrix of that name in the folder, and drops those that
 * are not there. A matrix is dense unless its item was sparse. */
bool stored_read(const char *folder, Arena *arena, Outputs *outputs);

#endif
