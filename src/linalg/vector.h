/* Arrays of any length, vectorised and threaded. An output may be one of the inputs. */
#ifndef FALC_LINALG_VECTOR_H
#define FALC_LINALG_VECTOR_H

#include "base/index.h"

double vector_dot(Index n, const double *a, const double *b);
double vector_norm(Index n, const double *a);
double vector_distance(Index n, const double *a, const double *b);
double vector_abs_sum(Index n, const double *a);
double vector_abs_dot(Index n, const double *a, const double *b);
double vector_abs_max(Index n, const double *a);

/* out = alpha a + beta b */
void vector_combine(Index n, double alpha, const double *a, double beta, const double *b,
                    double *out);

/* out = alpha a */
void vector_scale(Index n, double alpha, const double *a, double *out);

void vector_copy(Index n, const double *a, double *out);
void vector_fill(Index n, double value, double *out);

#endif
