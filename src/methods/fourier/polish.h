/* The multipliers of a step lie in their domains but do not quite balance. Balancing them puts a
 * few entries outside, and the proof would shrink all for the worst of those. Projections on the
 * one set and the other in turn, with momentum, mend just those entries, and lose far less of the
 * bound. */
#ifndef FALC_METHODS_FOURIER_POLISH_H
#define FALC_METHODS_FOURIER_POLISH_H

#include "methods/fourier/steps.h"

typedef struct {
    double *y;
    double *before, *image; /* y a round ago, and its next move */
    double weight;          /* its share of a move */
} Polished;

typedef struct {
    const Harmonics *harmonics;
    Polished *of;                  /* each channel */
    double *gains;                 /* the inverse of sum weight K^T K, nearly */
    double *imbalance, *direction; /* sum K^T y, and what moves y by its images */
    double *preconditioned;
    Index rounds;
} Polish;

bool polish_create(const Harmonics *harmonics, Arena *arena, Polish *polish);

/* Once each y is set. */
void polish_begin(Polish *polish, const Steps *steps);

/* Whether a round would end before the deadline. */
bool polish_has_time(const Polish *polish);

/* Aims `margin` deep into a cone. */
void polish_round(Polish *polish, double margin);

/* The share of the bound that is lost in bringing every y into its domain; infinite while one is
 * outside a cone. */
double polish_excess(const Polish *polish);

/* The bound, but for that share. */
double polish_value(const Polish *polish);

/* To rounding, by conjugate gradients. */
void polish_balance(Polish *polish);

#endif
