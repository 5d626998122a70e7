/* The cure for a word that is not among those allowed. */
#ifndef FALC_PROBLEM_SPELLING_H
#define FALC_PROBLEM_SPELLING_H

#include "base/index.h"

/* Start it as {.typed = word}, then offer each word that is allowed. */
typedef struct {
    const char *typed, *nearest;
    Index distance;
    char allowed[512];
} Speller;

void speller_offer(Speller *speller, const char *word);

typedef struct {
    char text[768];
} Advice;

/* `did you mean "lambda"? (choose from D, lambda, mask)`, or only the choices if none is near. */
Advice speller_advice(const Speller *speller);

#endif
