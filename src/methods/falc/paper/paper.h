/* FALC as published: explicit slacks, no preconditioning, the start (75), and figure 2 with the
 * constants and the stopping rule of section 4. Numbers in brackets are the paper's equations. */
#ifndef FALC_METHODS_FALC_PAPER_PAPER_H
#define FALC_METHODS_FALC_PAPER_PAPER_H

#include "methods/falc/stepping.h"

/* Needs room for a variable and an atom more for each atom. */
extern const PresolveKind PAPER_SLACKS;

/* Gives each slack, whatever it was, the value that meets its equality; then z = K x. */
void paper_settle_slacks(State *state);

typedef struct {
    double norm;      /* ||X||_2 of the first variable */
    double objective; /* eta; infinite unless it bounds the optimum's norms */
} PaperStart;

/* A point that meets the constraints, and the multiplier (75). A warm state stays where it is. */
bool paper_start(State *state, bool is_warm, PaperStart *start);

/* A norm whose prox also keeps it within a radius: the constrained shrinkage of (54) and (55). */
typedef struct {
    Function function;
    const Function *norm;
    double radius;
} BoundedNorm;

void bounded_norm_create(const Function *norm, BoundedNorm *bounded);

#endif
