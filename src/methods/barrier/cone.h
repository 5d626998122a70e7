/* The cones of a barrier method: one file a kind, behind one table.
 *
 * A cone holds a slack s and its dual z. Nesterov and Todd's scaling W takes both to one point,
 * lambda = W^-T s = W z, and steps are found and measured there. Each array that a hook takes
 * starts at the cone's own first place. */
#ifndef FALC_METHODS_BARRIER_CONE_H
#define FALC_METHODS_BARRIER_CONE_H

#include "prox/conic.h"

typedef struct ConeKind ConeKind;

typedef struct {
    const ConeKind *kind;
    ConeBlock block;     /* counted among the program's rows and places */
    const Place *places; /* B, where s = constant + B y */
    bool is_direct;     /* its rows are multiples of ascending variables, which no other such has */
    bool is_eliminated; /* from Newton's equations, with those variables: it needs no R */
    double *scaling;    /* the kind's own */
    Workspace *workspace;
} Cone;

struct ConeKind {
    Index (*scaling_doubles)(const Cone *cone);
    /* e, into zeros. On the central path <s, z> = mu <e, e>. */
    void (*identity)(const Cone *cone, double *e);
    /* Finds W and lambda. False if rounding has left s or z on the boundary. */
    bool (*rescale)(const Cone *cone, const double *s, const double *z, double *lambda);
    /* v = W^-T v, and v = W^-1 v */
    void (*scale)(const Cone *cone, double *v);
    void (*unscale)(const Cone *cone, double *v);
    /* xi solves lambda o (lambda + xi) = target e - ds o dz, in the cone's Jordan product. */
    void (*corrector)(const Cone *cone, const double *lambda, const double *ds, const double *dz,
                      double target, double *xi);
    /* 1 / (the step along d that takes lambda to the boundary); at most 0 if none does. */
    double (*inverse_step)(const Cone *cone, const double *lambda, const double *d);

    /* For all but the orthant, whose share of it is diagonal, with R^T R = B^T W^-1 W^-T B:
     * X = X R^-1, where X has `count` rows; and v = R^-1 v. */
    void (*whiten)(const Cone *cone, Index count, double *x);
    void (*unwhiten)(const Cone *cone, double *v);
};

extern const ConeKind ORTHANT_CONE, MAX_NORM_CONE, SECOND_ORDER_CONE, SEMIDEFINITE_CONE;

#endif
