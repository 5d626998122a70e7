/* Which forms have a K^T K that is diagonal under the DFT of their one variable, or nearly so. */
#ifndef FALC_METHODS_FOURIER_RECOGNISER_H
#define FALC_METHODS_FOURIER_RECOGNISER_H

#include "model/form.h"

/* How an atom's K^T K stands to the circulant that acts as it does away from the edges. A stack
 * counts as the last of these that one of its parts is. */
typedef enum {
    LIKENESS_EQUAL, /* unitary maps, and samples of the spectrum */
    LIKENESS_BELOW, /* differences, which do not wrap round */
    LIKENESS_UNKNOWN,
} Likeness;

typedef struct {
    Shape picture; /* what is transformed */
    const Expr
        *frame; /* the picture as a unitary map of the variable; NULL if it is the variable */
    bool has_differences, has_samples;
} FourierStructure;

/* False if the form is of another kind, or if another iterate suits it better. */
bool fourier_recognise(const Form *form, FourierStructure *structure);

Likeness likeness_of(const Atom *atom);

#endif
