/* Telling what a solve would do, without doing it. */
#ifndef FALC_METHODS_EXPLAIN_H
#define FALC_METHODS_EXPLAIN_H

#include "base/warnings.h"
#include "methods/presolve/presolve.h"
#include "model/settings.h"

typedef struct {
    const Settings *settings;
    Arena *arena;
    Warnings lines; /* each is said once */
    double doubles; /* of memory */
    bool closely;
} Explainer;

#define EXPLAIN(explainer, ...) warnings_add(&(explainer)->lines, __VA_ARGS__)

/* Tells the presolve steps of a stage, and returns a form with the structure that they lead to. */
Reduction *explain_presolve(Explainer *explainer, Reduction *r, PresolveStage stage,
                            Lowering *lowering);

/* Tells how each atom is handled. */
void explain_atoms(Explainer *explainer, const Form *form, bool allows_prox);

#endif
