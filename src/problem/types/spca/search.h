/* The unit vector v of at most k nonzeros with the largest variance v'M v. The problem is NP-hard,
 * so this is a local search from several starts: truncated power steps (Yuan and Zhang), then
 * exchanges of one entry for another. It uses no random numbers. */
#ifndef FALC_PROBLEM_TYPES_SPCA_SEARCH_H
#define FALC_PROBLEM_TYPES_SPCA_SEARCH_H

#include "linalg/matrix.h"

/* The k places of those nonzeros, for a dense symmetric M. */
bool search_support(const Matrix *m, Index k, Error *error, Index *support);

#endif
