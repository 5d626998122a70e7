/* What the parts of the type hankel share. */
#ifndef FALC_PROBLEM_TYPES_SYSTEM_HANKEL_H
#define FALC_PROBLEM_TYPES_SYSTEM_HANKEL_H

#include "fit/system/realization.h"
#include "problem/types/system/outputs.h"

/* The model's first term is the nuclear norm. */
typedef struct {
    Matrix h;               /* laid out as x is */
    HankelLayout layout;    /* of x, in its field */
    const Matrix *observed; /* sparse: the entries of h that are known */
    ImpulseResponse response;
    Index order; /* or NONE */
    bool finds_noise, is_solved;
    Realization first_model; /* which gave the noise level, once a solve has begun */
} HankelProblem;

/* A scalar sequence is a column; a block sequence has a column for each sample. */
static inline Shape sequence_shape(Shape block, Index samples) {
    return shape_size(block) == 1 ? shape_resized(block, samples, 1)
                                  : shape_resized(block, shape_size(block), samples);
}

extern const Extras HANKEL_EXTRAS;
extern const Applier HANKEL_APPLIER;

bool hankel_assess(Problem *problem, const Outputs *outputs, Arena *arena, Figures *figures);

#endif
