/* The natural sizes of a form's operators, points and objective, by which "small" is judged. */
#ifndef FALC_PROOF_SCALES_H
#define FALC_PROOF_SCALES_H

#include "model/form.h"

/* Starts zeroed. */
typedef struct {
    double *gains;    /* an estimate of each atom's ||K||; never 0 */
    double point;     /* the ||x|| at which the atoms are as large as their data */
    double typical;   /* the same without far bounds, such as 1e9 written for none */
    double objective; /* the objective's terms at the typical size */
} Scales;

/* Costs a few products with each operator. Does nothing the second time. */
bool scales_measure(const Form *form, Scales *scales);

/* The size against which a miss of the atom's set is judged; 0 if it has no data. */
double atom_data_scale(const Atom *atom);

/* That of a ball, whose centre has this norm. */
double ball_data_scale(double radius, double centre);

/* About the largest |K x| at which a term is no more than `value`, or a bounded set is met. */
double atom_extent(const Atom *atom, double value);

/* Roughly the value of a term of the objective whose argument has this norm. */
double atom_value_at_size(const Atom *atom, double size);

#endif
