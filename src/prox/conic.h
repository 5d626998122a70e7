/* A function in the form that a barrier method takes:
 *
 *     f(r) = min over t, max over y, of  sum_k y_k row_k(r, t) - curvature_k y_k^2 / 2.
 *
 * A row is affine in the argument r and in auxiliary variables t. Its multiplier y_k lies in an
 * interval, or shares a cone with those of the neighbouring rows. */
#ifndef FALC_PROX_CONIC_H
#define FALC_PROX_CONIC_H

#include "linalg/assembly.h"
#include "prox/function.h"

#include <math.h>

typedef struct {
    double lower, upper, curvature;
} Multiplier;

/* The multipliers that make a row = 0, make it >= 0, and charge a price for it. */
#define ROW_ZERO ((Multiplier){-INFINITY, INFINITY, 0})
#define ROW_NONNEGATIVE ((Multiplier){-INFINITY, 0, 0})
#define ROW_PRICED(price) ((Multiplier){price, price, 0})

/* CONE_MAX_NORM is an orthant that has the multiplier of its last row added at every place. */
typedef enum { CONE_ORTHANT, CONE_MAX_NORM, CONE_SECOND_ORDER, CONE_SEMIDEFINITE } ConeType;

/* radius x (the cone's identity) + (multipliers in their places) must lie in the cone. A place is
 * an entry of a vector, or of an upper triangle by columns, times sqrt 2 off the diagonal. */
typedef struct {
    ConeType type;
    Index order;
    double radius;
    Index first_row, rows, first_place, places;
} ConeBlock;

/* The row whose multiplier stands at a place, and times what. */
typedef struct {
    Index row;
    double coefficient;
} Place;

typedef struct {
    Index rows, entries, auxiliaries, cones, places;
    Index uses;           /* the entries that are of r */
    Index priced, bounds; /* rows whose interval is a point; finite ends of the others' intervals */
    double coupling;      /* the sum over the cones of rows^2, */
    double cubes;         /* over the semidefinite ones of order^3, */
    double factoring;     /* and over those with more places than rows of places x rows^2 */
    double storage;       /* and of places x rows */
} ConicCounts;

/* What is known of the map from the variables to r, for a function with several forms. */
typedef struct {
    bool splits_norms; /* it is sparse, and one long cone would couple all the variables */
    bool is_dense;     /* its rows have about the same variables, so one cone loses nothing */
    bool is_wide;      /* the factors grow with the rows that have r, so one for each is best */
} ConicStyle;

/* Without its arrays, it only counts. */
struct ConicForm {
    Index size; /* of r, in doubles; auxiliary variable k is source size + k */
    ConicStyle style;
    ConicCounts count;
    Assembly rows; /* a column for each: its sources and their coefficients */
    double *constants;
    Multiplier *multipliers;
    ConeBlock *cones, open; /* the last is the one that takes rows */
    Place *places;
};

ConicCounts conic_count(const Function *f, ConicStyle style);
bool conic_form_create(const Function *f, ConicStyle style, Arena *arena, ConicForm *form);

void conic_counts_add(ConicCounts *total, ConicCounts more);

/* Where entry (i, j) of an upper triangle stands, by columns. */
static inline Index conic_packed(Index i, Index j) {
    return i + j * (j + 1) / 2;
}

/* The rest is for a kind's hooks. Returns the source of the first of `count` new variables. */
Index conic_auxiliaries(ConicForm *form, Index count);

/* Adds to the row that the next call of conic_row or conic_cone_row ends. */
void conic_add(ConicForm *form, Index source, double coefficient);
void conic_row(ConicForm *form, double constant, Multiplier multiplier);

/* A row for each double of r. */
void conic_entrywise(ConicForm *form, Multiplier multiplier);

/* Opens a cone; ends a row of it; puts that row's multiplier at a place; closes the cone. */
void conic_open(ConicForm *form, ConeType type, Index order, double radius);
void conic_cone_row(ConicForm *form, double constant);
void conic_place(ConicForm *form, Index place, double coefficient);
void conic_close(ConicForm *form);

#endif
