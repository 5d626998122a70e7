/* A problem ready to solve: its data read and checked, and its operator graph built. */
#ifndef FALC_SPEC_PROBLEM_H
#define FALC_SPEC_PROBLEM_H

#include "base/warnings.h"
#include "engine/engine.h"
#include "spec/document.h"

typedef struct {
    const char *origin, *name, *type;
    Model model;
    Settings settings;
    Outline outline;
    Warnings warnings;       /* of reading and building; the arena given to problem_load owns it */
    struct Details *details; /* this layer's own: what the outputs need, and the truth */
} Problem;

/* The problem at value `step` (from 0) of the document's sweep; step 0 where there is none. Data
 * files are read once, into the document's arena, which must outlive this one and report to the
 * same Error. A problem that the machine cannot hold is refused here. */
bool problem_load(const Document *document, Index step, Arena *arena, Problem *problem);

/* Makes the point of one step of a sweep the start of the next: drops what changed shape. */
void problem_fit_start(const Problem *problem, Point *point);

#endif
