/* The unit vector v of at most k nonzeros with the largest variance v'M v. The problem is NP-hard,
 * so this is a local search from several starts: truncated power steps (Yuan and Zhang), then
 * exchanges of one entry for another. It uses no random numbers. */
#ifndef FALC_FIT_COMPONENTS_SUPPORT_SEARCH_H
#define FALC_FIT_COMPONENTS_SUPPORT_SEARCH_H

#include "linalg/matrix.h"

/* The k places of those nonzeros, for a dense symmetric M. After `seconds` it settles for the best
 * that it has. */
bool search_support(const Matrix *m, Index k, double seconds, Error *error, Index *support);

#endif
