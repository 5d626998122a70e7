/* A model as one conic program:
 *
 *     min over x, max over y, of  <q, x> + <y, K x - c> - sum_i curvature_i y_i^2 / 2,
 *     where s = b + B y lies in the cones.
 *
 * x holds the model's variables, then the terms' auxiliary ones. Of a variable that is held
 * semidefinite it has one triangle. A bound on a multiplier costs a slack but no row, so an l1 term
 * has just the rows of its operator. */
#ifndef FALC_METHODS_BARRIER_PROGRAM_H
#define FALC_METHODS_BARRIER_PROGRAM_H

#include "methods/barrier/cone.h"
#include "model/sparse_map.h"

/* The rows of an atom; none if it is left out. */
typedef struct {
    ConicForm form;
    Index first_row;
} ProgramTerm;

/* A double of the model's variables is sign x (this variable of the program). */
typedef struct {
    Index variable;
    double sign;
} Alias;

typedef struct {
    const Form *form;
    Alias *aliases;
    ProgramTerm *terms;
    Index variables, rows, slacks;
    Sparse k; /* K^T. The rows of a curved cone share one pattern, unless it is direct */
    double *q, *c, *curvature, *b;
    double constant; /* of the objective */
    Place *places;   /* B: one entry a slack, which may be 0; and see cone_common_row */
    Cone *cones;     /* the orthant comes first */
    Index cone_count;
    bool has_direct_cones, is_polyhedral;
    /* What 1 stands for in the model, in x, in y and in the objective. */
    double *x_units, *y_units, objective_unit;
} Program;

/* What a product by FFT leaves of a 0, beside the largest entry. */
#define PRODUCT_NOISE 1e-14

/* Of making its rows of K, in the cheaper way. */
SparseSize atom_rows_size(const Atom *atom);

/* Which of its conic forms makes for the cheapest factors. */
ConicStyle atom_conic_style(const Form *form, const Atom *atom);

/* Whether the atom holds a variable itself semidefinite, and no point keeps its multiplier. */
bool atom_makes_symmetric(const Atom *atom);

/* The first curved cone from `cone` on that ends after the row; NULL if none does. */
static inline const Cone *program_next_cone(const Program *p, const Cone *cone, Index row) {
    while (cone && row >= cone->block.first_row + cone->block.rows)
        cone = cone + 1 < p->cones + p->cone_count ? cone + 1 : NULL;
    return cone;
}

/* For a compiled form; with `constraints_only`, its objective is left out. */
bool program_create(const Form *form, bool constraints_only, Arena *arena, Program *program);

/* Leaves what counts far out along a ray: no offsets, and squares that must vanish. */
void program_recede(Program *program);

/* Changes the units so that the rows and columns of K, and the data, are of size 1. */
bool program_equilibrate(Program *program, Arena *arena);

/* The row whose multiplier stands at every place of the cone, or NONE. */
static inline Index cone_common_row(const Cone *cone) {
    return cone->block.type == CONE_MAX_NORM ? cone->block.first_row + cone->block.rows - 1 : NONE;
}

/* s = tau b + B y */
void program_slacks(const Program *program, double tau, const double *y, double *s);

/* y += factor B^T z */
void program_add_adjoint(const Program *program, double factor, const double *z, double *y);

/* x / tau as the model's variables, and y / tau as the multiplier of one of its terms. A ray has a
 * tau of 0, and is not divided. */
void program_variables(const Program *program, const double *x, double tau, double *const *out);
void program_multiplier(const Program *program, Index term, const double *y, double tau,
                        double *out);

#endif
