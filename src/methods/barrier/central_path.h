/* Mehrotra's predictor and corrector, along the central path of the homogeneous embedding:
 *
 *     r_x = K^T y + tau q,     r_y = K x - tau c - curvature y + B^T z,     s = tau b + B y.
 *
 * The residuals fall in step with mu = (<s, z> + tau kappa) / degree. If the model has an optimum,
 * (x, y) / tau tends to it; if not, tau / kappa tends to 0, and x or y to a ray that shows why. */
#ifndef FALC_METHODS_BARRIER_CENTRAL_PATH_H
#define FALC_METHODS_BARRIER_CENTRAL_PATH_H

#include "methods/barrier/newton.h"

/* How far the point is from an optimum, and from a ray. */
typedef struct {
    double gap, residual;   /* relative */
    double ray_distance;    /* tau / kappa */
    bool ascends, descends; /* whether y points to infeasibility, and x to unboundedness */
    double objective, x, y; /* in the program's units; the sizes are not divided by tau */
} PathMeasures;

/* From an optimum. */
static inline double measures_distance(PathMeasures measures) {
    return fmax(measures.gap, measures.residual);
}

/* A step in the cones' scaled space. The pair leaves out what (x, y) grows in step with tau. */
typedef struct {
    Pair pair;
    double *s, *z;
    double tau, kappa;
} Direction;

typedef struct {
    const Program *program;
    Newton newton;
    Pair point, residual;
    double *s, *z, tau, kappa;
    double degree, mu, last_step;
    PathMeasures measures;
    double *lambda, *xi, *btz; /* btz is B^T z */
    Pair given, along_tau;     /* a right-hand side; v, the step's derivative by tau */
    double tau_pivot;          /* the coefficient of dtau / tau in the gap's equation */
    Direction direction;
} CentralPath;

/* Takes its memory, which costs nothing until the path starts. */
bool path_create(const Program *program, Arena *arena, CentralPath *path);

void path_start(CentralPath *path);

/* False once rounding allows no further step. The point is then unchanged. */
bool path_step(CentralPath *path);

/* The residuals fall as mu does, whatever rounding errors then make of them. */
static inline bool path_is_near(const CentralPath *path, double distance) {
    return path->measures.gap <= distance && path->mu <= distance * path->tau;
}

/* Where Newton's equations have no solution, no step can be trusted. Either there is an x with
 * K x = 0, along which <q, x> falls. Or equalities contradict each other: a y on those
 * with K^T y = 0, along which -<c, y> rises. This goes back to the start, and leaves what it finds
 * of either in `along_tau`. */
typedef enum { NULL_DESCENT, NULL_FARKAS } NullVector;
bool path_find_null_vector(CentralPath *path, NullVector kind);

/* After a step: the point, with 0 for the multipliers of idle constraints and the others balanced
 * to rounding. Where no multipliers lie strictly inside their cones, only such ones prove a bound.
 * It lasts until the next step. */
Pair path_balance(CentralPath *path);

#endif
