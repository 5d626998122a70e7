#include "engine/iterate/iterate.h"

static const IterateKind *const KINDS[] = {&ITERATE_PAPER,   &ITERATE_PANELS,  &ITERATE_VARIATION,
                                           &ITERATE_LASSO,   &ITERATE_FOURIER, &ITERATE_BILINEAR,
                                           &ITERATE_FACTORED};

const IterateKind *iterate_choose(const Form *form, const Settings *settings,
                                  const IterateKind *after) {
    for (Index k = 0; k < COUNT_OF(KINDS); k++) {
        if (!after && (k == 0 || settings->method == USE_ANY_METHOD) &&
            KINDS[k]->suits(form, settings))
            return KINDS[k];
        if (after == KINDS[k])
            after = NULL;
    }
    return &ITERATE_DENSE;
}
