/* Real sparse matrices whose rows ascend in each column. A long column without gaps is then worked
 * on without its indices, so that a dense matrix loses little by being held this way. */
#ifndef FALC_LINALG_ORDERED_H
#define FALC_LINALG_ORDERED_H

#include "linalg/assembly.h"

/* u += S x */
void ordered_add_product(const Sparse *s, const double *x, double *u);

/* v = S^T y - v */
void ordered_subtract_from_transposed(const Sparse *s, const double *y, double *v);

/* u += factor S x and v += factor S^T y, in one pass over S. */
void ordered_add_both_products(const Sparse *s, double factor, const double *x, double *u,
                               const double *y, double *v);

/* values = those of S diag(factors) */
void ordered_scale_columns(const Sparse *s, const double *factors, double *values);

/* out = the column, with its zeros. */
void ordered_expand_column(const Sparse *s, Index column, double *out);

#endif
