/* A point of the path as the form's variables and multipliers. The path stays inside every cone, so
 * what is 0 at the optimum is only small on it, until it is rounded. */
#ifndef FALC_ENGINE_FINISH_BARRIER_PROPOSAL_H
#define FALC_ENGINE_FINISH_BARRIER_PROPOSAL_H

#include "engine/finish/barrier/path.h"

typedef struct {
    Packed x;
    double **y;                       /* for every atom */
    double *argument, *trial, *steps; /* scratch, as large as any atom on a variable itself */
} Proposal;

bool proposal_create(const Form *form, Arena *arena, Proposal *proposal);

/* Takes (x, y) / tau; or, with a tau of 0, the rays. */
void proposal_read(const Proposal *proposal, const Program *program, Pair point, double tau);

void proposal_read_multipliers(const Proposal *proposal, const Program *program, const double *y,
                               double tau);

/* Whether the form has zeros or a rank for rounding to find. */
bool form_has_zeros(const Form *form);

/* Puts on its kink or its bound each entry, group and singular value that is nearer to that than
 * its multiplier is to leaving it. */
void proposal_round(const Proposal *proposal, const Path *path);

/* Only moves the variables into the sets that they are directly held to. */
void proposal_confine(const Proposal *proposal, const Form *form);

#endif
