/* The certificate of a point, from the user's form alone: nothing that an iterate, a presolve step
 * or a finisher says is trusted. */
#ifndef FALC_ENGINE_PROOF_PROVER_H
#define FALC_ENGINE_PROOF_PROVER_H

#include "engine/engine.h"
#include "engine/proof/dual_feasibility.h"
#include "engine/proof/lines.h"
#include "linalg/sampling.h"

struct Prover {
    const Form *form;
    Arena *arena;
    double tol, feas_tol;
    double *data_scales; /* of the atoms that have data */
    double data_size;    /* the largest of them */
    Scales scales;
    Winsor winsor;
    LineScales *lines; /* for each atom */
    double **views;    /* of the variables of the point at hand */
    double *values;    /* of its terms */

    /* For dense points, from the first one on. */
    Duals duals;
    Anchor anchor;
    double *image;    /* as large as any atom */
    double magnitude; /* of the products that cancel in the latest bound */

    /* For factored ones. */
    Sampling sampling;
    double *samples;
    Random random;

    /* For rays. */
    Duals farkas;
    Point ray;
};

/* For a compiled form. The prover must stay where it is. */
bool prover_create(const Form *form, const Settings *settings, Prover *prover);

/* The point has a dual for each atom that keeps one. They are made dual-feasible in place. */
Certificate prover_certify(Prover *prover, const Point *point);

/* The cheap part of that. */
double prover_infeasibility(Prover *prover, const Point *point);

/* Relative. */
double prover_gap(Prover *prover, double objective, double bound);

/* What differs between the two ways in which a point can be given. */
typedef struct {
    bool (*prepare)(Prover *prover); /* does nothing the second time */
    /* K x - c, until the next call; NULL on failure. */
    const double *(*residual)(Prover *prover, const Point *point, const Atom *atom);
    double (*value)(Prover *prover, const Point *point, const Atom *atom);
    /* Sets dual_bound and dual_residual, given the objective. */
    void (*bound)(Prover *prover, const Point *point, Certificate *certificate);
    /* What the multipliers that `bound` left prove of atoms with other offsets. */
    double (*rebound)(Prover *prover, const Point *point, const Atom *atoms);
} PointKind;

/* Makes it the point at hand. NULL if memory ran out. */
const PointKind *prover_take_up(Prover *prover, const Point *point);

extern const PointKind DENSE_POINT, FACTORED_POINT;

#endif
