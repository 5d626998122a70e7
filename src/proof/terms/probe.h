/* An atom's operator applied to a point with random factors. Nothing cancels in such an image, so
 * it shows how large the terms are that each entry of K x is the sum of. */
#ifndef FALC_PROOF_TERMS_PROBE_H
#define FALC_PROOF_TERMS_PROBE_H

#include "proof/terms/evaluator.h"

typedef struct {
    const Form *form;
    const Point *point;
    const Atom *atom;
    double **x, *image;
    double least_entry; /* stands in for a point that has all but vanished */
    Random random;
} Probe;

bool probe_create(TermEvaluator *p, const Point *point, const Atom *atom, Arena *arena,
                  Probe *probe);

/* Each entry keeps about its size. The image lasts until the next call. */
const double *probe_as_it_is(Probe *probe);

/* Each has the root mean square of its variable's, so that zeros hide no column. */
const double *probe_evenly(Probe *probe);

#endif
