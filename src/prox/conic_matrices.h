/* Conic forms of the functions of eigenvalues and singular values. A Hermitian matrix A + i B
 * enters its cone as the real [A -B; B A], which has the same eigenvalues twice. */
#ifndef FALC_PROX_CONIC_MATRICES_H
#define FALC_PROX_CONIC_MATRICES_H

#include "prox/conic_norms.h"

/* The argument is Hermitian and has no negative eigenvalue. */
void conic_semidefinite(const Function *f, ConicForm *form);

/* Adds the weighted nuclear norm. */
void conic_nuclear(const Function *f, ConicForm *form);

void conic_nuclear_bound(const Function *f, double radius, ConicForm *form);
void conic_spectral_bound(const Function *f, Ceiling ceiling, ConicForm *form);

#endif
