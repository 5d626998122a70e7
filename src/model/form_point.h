/* Making and completing the points of a form. */
#ifndef FALC_MODEL_FORM_POINT_H
#define FALC_MODEL_FORM_POINT_H

#include "model/form.h"

/* With no arrays yet. */
bool point_create(const Form *form, Arena *arena, Point *point);

/* Gives zeros to each kept multiplier that has no array. */
bool point_add_duals(const Form *form, Arena *arena, Point *point);

/* A point that can be proved: its variables borrow from `given`, and its multipliers are copies.
 * What `given` lacks is 0, and so is all if it is NULL. Factors are expanded if `dense`. */
bool point_complete(const Form *form, const Point *given, bool dense, Arena *arena, Point *point);

/* Gives each own atom the multiplier that balances the others. */
bool point_imply_duals(const Form *form, Arena *arena, Point *point);

bool point_has_dual_factors(const Form *form, const Point *point);

/* As atom_keeps_dual. But a multiplier that is not formed implies none, so then all are kept. */
bool point_keeps_dual(const Form *form, const Point *point, Index atom);

/* Of all the variables together. */
double point_norm(const Form *form, const Point *point);

/* The variables as linear maps take them; `views` has a place for each. */
double *const *point_views(const Form *form, const Point *point, double **views);

/* An atom that is handled through a multiplier holds only in the limit, but the prox that gave the
 * multiplier holds exactly, zeros and all. If the atom is the one that should decide its variable,
 * this moves the variable there, into storage[variable]. */
void point_snap(const Form *form, Index atom, const double *dual, double penalty, double **storage,
                Point *point);

#endif
