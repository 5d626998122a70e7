/* What presolve steps and metrics decide by: what a step costs, and what may be spent to save
 * steps. Nothing here takes memory of the problem's size. */
#ifndef FALC_METHODS_LOWER_LOWERING_H
#define FALC_METHODS_LOWER_LOWERING_H

#include "model/form.h"
#include "model/series.h"

typedef struct {
    Arena *arena;
    Series *series;        /* or NULL */
    bool heavy;            /* the steps have proved slow, so any factorisation that fits is made */
    double deferred;       /* the multiplications of those that were put off */
    struct Prover *prover; /* for its factor of the free columns; or NULL */
} Lowering;

/* Whether to make a factorisation of `cost` multiplications now; if not, it counts as deferred. A
 * cost of 0 means that none is possible. */
bool lowering_affords(Lowering *lowering, double cost);

/* The blocks of a form: its atoms that the iteration handles through a multiplier. */
typedef struct {
    Index count, primal_size, dual_size;
    const Atom *lone;   /* if there is exactly one */
    bool all_chains;    /* so K^T K is diagonal */
    bool identity;      /* one block, with K = I */
    bool has_prox;      /* some atom is left to a variable's prox */
    bool scaled_proxes; /* every such prox takes a step for each entry */
    double step_cost;   /* multiplications of the products of one step */
    double svd_cost;    /* and of its decompositions, roughly */
} Census;

/* Where the metric allows no prox, the implied atoms are blocks too. */
static inline bool atom_is_block(const Atom *atom, bool allows_prox) {
    return atom_keeps_dual(atom) || (!allows_prox && atom->implied && !atom->dropped);
}

Census census_of(const Form *form, bool allows_prox);

/* All the multiplications of a first-order step. */
double form_step_cost(const Form *form);

/* A large product does about so many flops in the time of one of those multiplications. */
#define FLOPS_A_MULTIPLICATION 16

/* Whether so many of those would end before the deadline of a compiled form's workspace. */
bool form_has_time_for(const Form *form, double multiplications);

/* Those of a large product that takes as long as the least that a first step, and a proof, will. */
typedef struct {
    double step, proof;
} Flops;

Flops form_flops(const Form *form, bool is_factored);

#endif
