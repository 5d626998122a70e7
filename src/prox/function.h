/* Norms, penalties and sets: one file a kind, behind one table. A set is the function that is 0
 * inside it and infinite outside. */
#ifndef FALC_PROX_FUNCTION_H
#define FALC_PROX_FUNCTION_H

#include "linalg/matrix.h"

typedef struct FunctionKind FunctionKind;

/* A function as the user states it. The matrices are borrowed, dense or sparse; each has as many
 * entries as the argument, or is 1 x 1 and stands for them all. */
typedef struct {
    const FunctionKind *kind;
    double weight;               /* >= 0, or any sign for linear; sets ignore it */
    const FunctionKind *norm;    /* ball */
    double radius;               /* ball: >= 0 */
    const Matrix *lower, *upper; /* box: NULL or an infinite entry for no bound */
    const Matrix *coefficients;  /* linear */
    const Matrix *labels;        /* groups: equal labels make a group */
} FunctionSpec;

typedef enum { ROLE_NORM, ROLE_PENALTY, ROLE_SET } FunctionRole;

struct FunctionKind {
    const char *name;
    FunctionRole role;
};

/* The Frobenius norm is FN_L2. */
extern const FunctionKind FN_NUCLEAR, FN_SPECTRAL, FN_L1, FN_L2, FN_LINF, FN_L21, FN_GROUPS,
    FN_SUM_SQUARES, FN_LINEAR;
extern const FunctionKind SET_ZERO, SET_NONNEGATIVE, SET_BOX, SET_BALL, SET_PSD, SET_SOC;

/* Every kind, then NULL. */
extern const FunctionKind *const FUNCTION_KINDS[];

#endif
