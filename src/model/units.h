/* Rows and columns in very different units slow a first-order step by as much. This finds them. */
#ifndef FALC_MODEL_UNITS_H
#define FALC_MODEL_UNITS_H

#include "model/form.h"

typedef enum { ROWS, COLUMNS } Lines;

/* Whether some matrix in the expression has such lines. It looks at the data alone, and only at a
 * strip of a large matrix. */
bool expr_is_uneven(const Expr *expr, Lines lines, Arena *arena);

/* Estimates from a few products with random signs, which are exact for a small atom.
 * squares += weight x the squared norms of K's columns; `scratch` is as large as the atom. */
void atom_add_column_squares(const Atom *atom, double weight, double *scratch, const Packed *probe,
                             double *squares);

/* The squared norms of its rows, as they are once the columns have unit length too. */
bool atom_row_squares(const Form *form, const Atom *atom, Arena *arena, double *squares);

/* Gives both parts of a complex entry one size. Lines that are 0, or only rounding, get the size of
 * the largest. */
void squares_tidy(Shape shape, double largest, double *squares);

#endif
