/* An operator entry by entry, for methods that factorise. */
#ifndef FALC_OPS_ROWS_H
#define FALC_OPS_ROWS_H

#include "ops/operator.h"

/* K^T over the doubles, so that a column is a row of K. Its entries are in no order. A kind with
 * neither a list nor sources is taken to be dense, and its rows are found by products. */
bool operator_rows(const Operator *op, Arena *arena, Sparse *rows);

/* The entries in a row, on average; the multiplications that finding them takes. */
double operator_width(const Operator *op);
double operator_rows_work(const Operator *op);

/* For the kinds' lists: an entry of the output gains an entry of the input times a real factor, or
 * times one in the input's own field. */
void list_real_factor(const Operator *op, Listing listing, Index from, Index to, double factor);
void list_factor(const Operator *op, Listing listing, Index from, Index to, const double *factor);

#endif
