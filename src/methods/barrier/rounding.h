/* A point of the path as the form's variables and multipliers. The path stays inside every cone, so
 * what is 0 at the optimum is only small on it, until it is rounded. */
#ifndef FALC_METHODS_BARRIER_ROUNDING_H
#define FALC_METHODS_BARRIER_ROUNDING_H

#include "methods/barrier/central_path.h"

typedef struct {
    Packed x;
    double **y;                       /* for every atom */
    double *argument, *trial, *steps; /* scratch, as large as any atom on a variable itself */
} Rounded;

bool rounded_create(const Form *form, Arena *arena, Rounded *rounded);

/* Takes (x, y) / tau; or, with a tau of 0, the rays. */
void rounded_read(const Rounded *rounded, const Program *program, Pair point, double tau);

void rounded_read_multipliers(const Rounded *rounded, const Program *program, const double *y,
                              double tau);

/* Whether the form has zeros or a rank for rounding to find. */
bool form_has_zeros(const Form *form);

/* Puts on its kink or its bound each entry, group and singular value that is nearer to that than
 * its multiplier is to leaving it. */
void rounded_snap(const Rounded *rounded, const CentralPath *path);

/* Only moves the variables into the sets that they are directly held to. */
void rounded_confine(const Rounded *rounded, const Form *form);

#endif
