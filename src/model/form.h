/* A model in the form that the engine works on: the minimum of sum f_i(K_i x - c_i), with each term
 * an atom whose structure is known and which is ready to evaluate. */
#ifndef FALC_MODEL_FORM_H
#define FALC_MODEL_FORM_H

#include "model/linear_map.h"
#include "model/model.h"
#include "model/point.h"
#include "model/structure.h"

typedef struct {
    const Term *term;
    FunctionSpec function; /* the term's, simplified */
    Traits traits;
    Chain chain;
    Index size;     /* of K x, in doubles */
    bool dropped;   /* its weight is 0, or a presolve step took it out */
    bool implied;   /* an own or sign atom: its multiplier follows from the others' */
    bool unit_rows; /* K K^T = I */
    double cap;     /* on the multiplier's entries, from an eliminated variable; or infinite */

    /* Once the form is compiled. */
    const Function *f;
    const LinearMap *map;
    const double *offset; /* c, or NULL */
    Selection selection;  /* if K is an injective chain */
} Atom;

typedef struct {
    /* The atom that suits its prox best, and an x >= 0 that folds into that; or NONE. Results on
     * disk leave out these multipliers, so the choice is part of their format. */
    Index own, sign;
    Index size; /* in doubles; 0 once it is eliminated */
} FormVariable;

typedef struct Form {
    const Model *model;
    Atom *atoms; /* one for each term */
    FormVariable *variables;
    Index atom_count, variable_count;
    bool has_linear;
    FunctionContext *context; /* NULL until it is compiled */
} Form;

/* Takes no memory of the problem's size. */
bool form_analyse(const Model *model, Arena *arena, Form *form);

/* Takes memory from the context's arena. Does nothing the second time. */
bool form_compile(Form *form, FunctionContext *context);

/* A copy, with a model of its own, that shares the compiled atoms. It has room for `extra` more
 * variables and atoms. */
bool form_derive(const Form *parent, Index extra, Arena *arena, Form *form);

/* In a derived form: gives atom i another term, or appends one. What is unchanged stays shared. */
bool form_set_term(Form *form, Index i, Term term);

/* In a derived form: appends a variable, and returns its expression. */
const Expr *form_add_variable(Form *form, const char *name, Shape shape, Arena *arena);

static inline bool atom_is_constraint(const Atom *atom) {
    return term_is_constraint(atom->term);
}

static inline bool atom_is_linear(const Atom *atom) {
    return !atom->dropped && atom->traits.domain == DOMAIN_POINT;
}

/* Whether a Point has its multiplier: that is neither implied, nor constant. */
static inline bool atom_keeps_dual(const Atom *atom) {
    return !atom->dropped && !atom->implied && !atom_is_linear(atom);
}

/* Whether it is a function of a variable itself, as it stands. */
static inline bool atom_is_plain(const Atom *atom) {
    return chain_is_identity(atom->chain) && !atom->term->minus;
}

/* The variable's own atom, or NULL. */
static inline const Atom *form_own(const Form *form, Index variable) {
    Index own = form->variables[variable].own;
    return own == NONE ? NULL : &form->atoms[own];
}

/* Whether the atom is the nuclear norm of a variable in that variable's own shape. */
bool atom_is_nuclear_norm(const Form *form, const Atom *atom);

/* Where the form is such a norm and one function of listed entries, that atom; else NULL. */
const Atom *form_sampled_atom(const Form *form);

/* For each atom, its outlier variable or NONE: one that is added to the atom's argument as it
 * stands, and occurs nowhere else but in its own l1 norm, like S in PCP. */
Index *form_outliers(const Form *form, Arena *arena);

/* Where x is the atom's variable, and K an injective chain: t = K x - c, and the way back. */
void atom_gather(const Atom *atom, const double *x, double *t);
void atom_scatter(const Atom *atom, const double *t, double *x);

/* The gradient of a linear atom's function, which is also its one possible multiplier. */
double *atom_slope(const Atom *atom, Arena *arena);

/* In doubles. */
Index form_largest_atom(const Form *form);

/* Whether some multiplier must lie in a cone. */
bool form_has_cone(const Form *form);

/* Where a variable starts if all lie end to end; for the variable count, their whole length. */
Index form_start_of(const Form *form, Index variable);

/* The variables' entries end to end. */
typedef struct {
    double *all;
    double **of; /* where each variable starts */
    Index size;
} Packed;

bool packed_create(const Form *form, Arena *arena, Packed *packed);

#endif
