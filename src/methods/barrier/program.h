/* A model as one conic program:
 *
 *     min over x, max over y, of  <q, x> + <y, K x - c> - sum_i curvature_i y_i^2 / 2,
 *     where s = b + B y lies in the cones.
 *
 * x holds the model's variables, then the terms' auxiliary ones. A bound on a multiplier costs a
 * slack but no row, so an l1 term has just the rows of its operator. */
#ifndef FALC_METHODS_BARRIER_PROGRAM_H
#define FALC_METHODS_BARRIER_PROGRAM_H

#include "methods/barrier/cone.h"
#include "model/form.h"

/* The rows of an atom; none if it is left out. */
typedef struct {
    ConicForm form;
    Index first_row;
} ProgramTerm;

typedef struct {
    const Form *form;
    ProgramTerm *terms;
    Index variables, rows, slacks;
    Sparse k; /* K^T, so that a column is a row of K. The rows of a cone share one pattern */
    double *q, *c, *curvature, *b;
    double constant; /* of the objective */
    Place *places;   /* B: one entry a slack, whose coefficient may be 0 */
    Cone *cones;     /* the orthant comes first */
    Index cone_count;
    /* What 1 stands for in the model, in x, in y and in the objective. */
    double *x_units, *y_units, objective_unit;
} Program;

/* Whether the rows of the atom's operator are short beside what they reach together. */
bool atom_splits_norms(const Atom *atom);

/* For a compiled form; with `constraints_only`, its objective is left out. */
bool program_create(const Form *form, bool constraints_only, Arena *arena, Program *program);

/* Leaves what counts far out along a ray: no offsets, and squares that must vanish. */
void program_recede(Program *program);

/* Changes the units so that the rows and columns of K, and the data, are of size 1. */
bool program_equilibrate(Program *program, Arena *arena);

/* s = tau b + B y */
void program_slacks(const Program *program, double tau, const double *y, double *s);

/* y += factor B^T z */
void program_add_forces(const Program *program, double factor, const double *z, double *y);

/* x / tau as the model's variables, and y / tau as the multiplier of one of its terms. A ray has a
 * tau of 0, and is not divided. */
void program_variables(const Program *program, const double *x, double tau, double *const *out);
void program_multiplier(const Program *program, Index term, const double *y, double tau,
                        double *out);

#endif
