/* Newton's equations, solved as accurately as a step needs: by the cheaper Schur complement and its
 * cheapest Cholesky factor, then by refinement, and by QR factors once that no longer converges. */
#ifndef FALC_METHODS_BARRIER_NEWTON_H
#define FALC_METHODS_BARRIER_NEWTON_H

#include "methods/barrier/schur.h"

/* The sizes of x and y, the error that the equations may keep relative to those, and the path's mu.
 */
typedef struct {
    double x, y, tolerance, mu;
} Accuracy;

typedef struct {
    const Program *program;
    Schur *schur;
    Augmented system, orthogonal; /* the one in use; the one in reserve, if its kind is set */
    bool on_reserve;
    Accuracy accuracy;
    bool trusted; /* the factors have solved well within the tolerance, and are not checked again */
    double *h;
    Pair residual, trial;
} Newton;

bool pair_create(const Program *program, Arena *arena, Pair *pair);

/* Chooses by the pattern alone. system.expense then tells what a factorisation will take. */
bool newton_create(const Program *program, Arena *arena, Newton *newton);

/* For the cones' present scalings. */
bool newton_factorise(Newton *newton, Accuracy accuracy);

/* False if a factorisation that it needed failed. */
bool newton_solve(Newton *newton, Pair given, Pair solution);

#endif
