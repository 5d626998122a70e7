/* Conic forms of l2 norms and moduli, of which those of the vector norms are made. */
#ifndef FALC_PROX_CONIC_NORMS_H
#define FALC_PROX_CONIC_NORMS_H

#include "prox/conic.h"

/* A sum or a norm of more than LONGEST_UNSPLIT terms may be taken of those of its pieces. Shorter
 * pieces make sparser factors, and more variables. */
enum { LONGEST_UNSPLIT = 64, PIECE_LENGTH = 6 };

/* A bound: the constant, plus that variable unless it is NONE. */
typedef struct {
    double constant;
    Index source;
} Ceiling;

/* A new variable at a price, to bound a norm with. */
Ceiling conic_epigraph(ConicForm *form, double price);

/* The first of `count` new variables whose sum is at most `total`. */
Index conic_shares(ConicForm *form, Index count, double total);

/* Some sources: those listed, or without a list, those from `first` on. */
typedef struct {
    Index count, first;
    const Index *listed;
} Members;

static inline Members members_of_entry(const Function *f, Index entry) {
    return (Members){shape_parts(f->shape), entry * shape_parts(f->shape), NULL};
}

/* Adds weight x their l2 norm; holds that norm under a ceiling. */
void conic_norm(ConicForm *form, Members members, double weight);
void conic_norm_bound(ConicForm *form, Members members, Ceiling ceiling);

/* Holds the sum of the moduli of the entries under the radius. */
void conic_l1_bound(const Function *f, double radius, ConicForm *form);

#endif
