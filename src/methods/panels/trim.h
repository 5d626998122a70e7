/* At the optimum Y V = U and Y^T U = V. A bound divides Y by its spectral norm, and so loses a
 * share of the whole objective for the least that Y exceeds 1 by. Trimming mends Y first, by
 * projecting it in turn on those equations and on its box.
 *
 * Where S is sparse, the entries outside it do that for all of L's directions. Elsewhere few
 * entries are free, and only L's strong directions are restored: what they add to the objective, a
 * common level for one, is then not lost. On the weak ones, Y's singular values are cut to 1. */
#ifndef FALC_METHODS_PANELS_TRIM_H
#define FALC_METHODS_PANELS_TRIM_H

#include "methods/panels/answer.h"

typedef struct {
    Index directions; /* the leading ones of L */
    Index weak;       /* so many of the next are lowered to 1 */
    double pinned;    /* an entry stays as it is if D - X is this large */
    double free;      /* roughly the share of the others */
    double accuracy;  /* at which to stop */
} Trimming;

bool answer_trim(PanelAnswer *answer, Stepper *stepper, Trimming trimming);

#endif
