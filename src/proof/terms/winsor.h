/* Winsorising. Under an l1 fit, a datum that moves further out on the side of its residual adds a
 * constant to the objective, and changes neither the fit nor the multipliers. So the gap of a
 * problem with gross outliers can be judged with those moved in, where they do not swamp it. */
#ifndef FALC_PROOF_TERMS_WINSOR_H
#define FALC_PROOF_TERMS_WINSOR_H

#include "linalg/bulk.h"
#include "model/form.h"

typedef struct TermEvaluator TermEvaluator;

/* An atom's data, if it has any. */
typedef struct {
    Bulk bulk;
    double variation; /* the norm of what the data differ from their median by, outliers apart */
    double farthest;  /* in spreads from the median */
    bool gross;       /* the atom is an l1 fit, and outliers make up most of its data's size */
    Index variable;   /* that takes up the outliers, like S in PCP; or NONE */

    /* Of the winsorised problem, if there are gross outliers. */
    Selection selection; /* by which that variable enters */
    double *offset, *outliers;
    double reach;    /* how far from the fit a datum may lie */
    double residual; /* the summed distance of those that were not moved */
} AtomData;

typedef struct {
    AtomData *data; /* one for each atom */
    bool any_gross;
    bool moved;  /* some datum of the winsorised problem differs from the user's */
    Atom *atoms; /* its atoms: the user's, with other offsets */
    Point point; /* and the point at hand as one of it */
} Winsor;

bool winsor_create(const Form *form, Arena *arena, Winsor *winsor);

/* Makes evaluator->winsor the problem in which no datum lies further from the point's fit than
 * `factor` times the size of that fit, or of the data's spread. With a NULL point the fit is the
 * median. */
bool winsorise(TermEvaluator *p, const Point *point, double factor);

/* Gives the outlier variables of a point of that problem back what their data were moved by. */
void winsor_undo(const Winsor *winsor, const Form *form, const Point *point);

#endif
