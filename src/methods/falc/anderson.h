/* Safeguarded Anderson acceleration of a fixed-point iteration s <- G(s). It goes on from the mix
 * of recent images whose residuals f = G(s) - s cancel best, and takes that back if the residual
 * grew. Its leaps are bounded. The history is in single precision: it only steers. */
#ifndef FALC_METHODS_FALC_ANDERSON_H
#define FALC_METHODS_FALC_ANDERSON_H

#include "base/arena.h"

enum { ANDERSON_MAX_MEMORY = 20 };

/* A stretch of s, whose image is a + factor b. It adds sign scale^2 sum weights_i f_i^2 to the
 * squared norm of f, in which G must be nonexpansive; scale brings s to about unit length. */
typedef struct {
    Index size;
    double *s;
    const double *a, *b;
    double factor;
    double sign, scale;
    const double *weights; /* NULL for ones */
} Segment;

typedef struct {
    Segment *segments;
    Index segment_count;
    int slots, newest, count;
    int period; /* of the steps that mix */
    Index steps, mixes;
    double first; /* residual */
    float *residuals[ANDERSON_MAX_MEMORY + 1];
    float *advances[ANDERSON_MAX_MEMORY + 1]; /* of each image from the one before */
    double gram[ANDERSON_MAX_MEMORY + 1][ANDERSON_MAX_MEMORY + 1]; /* of the residuals */
    double least;                                                  /* residual since a restart */
    bool mixed; /* s is a mix, and the next slot's advance holds its offset from the last image */
} Anderson;

/* How many steps to remember of a state with so many entries. */
int anderson_memory(Index entries);

bool anderson_create(Segment *segments, Index segment_count, Arena *arena, Anderson *anderson);

/* For when G or s has been changed. */
void anderson_restart(Anderson *anderson);

/* Given the image of s, moves s on to it, or to a mix. Returns ||f||. */
double anderson_advance(Anderson *anderson);

#endif
