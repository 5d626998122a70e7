/* The parts of the Fourier method. */
#ifndef FALC_METHODS_FOURIER_FOURIER_H
#define FALC_METHODS_FOURIER_FOURIER_H

#include "linalg/fft.h"
#include "model/form.h"

/* recogniser.c
 * Which forms have a K^T K that is diagonal under the DFT of their one variable, or nearly so. */

/* How an atom's K^T K stands to the circulant that acts as it does away from the edges. A stack
 * counts as the last of these that one of its parts is. */
typedef enum {
    CIRCULANT_EQUAL, /* unitary maps, and samples of the spectrum */
    CIRCULANT_BELOW, /* differences, which do not wrap round */
    CIRCULANT_UNKNOWN,
} Circulance;

typedef struct {
    Shape picture; /* what is transformed */
    const Expr
        *frame; /* the picture as a unitary map of the variable; NULL if it is the variable */
    bool has_differences, has_samples;
} FourierStructure;

/* False if the form is of another kind, or if another method suits it better. */
bool fourier_recognise(const Form *form, FourierStructure *structure);

Circulance circulance_of(const Atom *atom);

/* harmonics.c
 * A form seen by frequency. Each atom has a symbol, the power that K passes at each frequency, and
 * any weighted sum of those is inverted by two transforms. */

typedef struct {
    const Atom *atom;
    Circulance circulance;
    double *power; /* at each frequency */
    double peak;   /* its largest value, or 1 if K is 0 */
} AtomSymbol;

typedef struct {
    const Form *form;
    AtomSymbol *symbols; /* one for each atom that is not dropped */
    Index symbol_count;
    Index size, frequencies; /* the variable's doubles, and the spectrum's values */
    const Spectrum *spectrum;
    const LinearMap *frame; /* or NULL */
    double *picture;        /* scratch for the frame */
    double *image;          /* scratch, as large as any atom */
} Harmonics;

/* For a compiled form that has a FourierStructure. */
bool harmonics_create(const Form *form, Arena *arena, Harmonics *harmonics);

/* From a value of the variable to the spectrum's values, which are returned; and back. */
double *harmonics_forward(const Harmonics *harmonics, const double *x);
void harmonics_backward(const Harmonics *harmonics, double *x);

/* sum += weight x the symbol */
void harmonics_add_symbol(const Harmonics *harmonics, const AtomSymbol *s, double weight,
                          double *sum);

/* Turns a sum of symbols into its reciprocals, with a floor where nothing passes. */
void harmonics_invert(const Harmonics *harmonics, double *sum);

/* out = x with each frequency multiplied by its gain; out may be x. */
void harmonics_filter(const Harmonics *harmonics, const double *gains, const double *x,
                      double *out);

static inline Index symbol_atom(const Harmonics *harmonics, const AtomSymbol *symbol) {
    return symbol->atom - harmonics->form->atoms;
}

/* out = K x - c */
void symbol_residual(const AtomSymbol *s, double *x, double *out);

/* steps.c
 * Relaxed primal-dual steps in a metric that is diagonal by frequency. A sum of squares whose K^T K
 * is circulant is minimised exactly; every other atom has its own multiplier w and penalty rho.
 *
 *     w+ = the multiplier of K x - c + w / rho
 *     x+ = argmin squares(x') + <K^T (2 w+ - w), x'> + ||x' - x||_M^2 / 2,    M = sum rho symbol
 *
 * Where M = sum rho K^T K, this is Douglas-Rachford splitting. A step takes two transforms. */

typedef struct {
    double *w, *earlier; /* NULL for an exact square; the second as it was when last retuned */
    double rho;
} PenalisedDual;

typedef struct {
    const Harmonics *harmonics;
    PenalisedDual *duals;       /* one for each atom */
    double *x, *sum;            /* the second is scratch */
    double *spectrum, *earlier; /* of x */
    double *data;               /* sum 2 weight K^T c over the exact squares, by frequency */
    double *keep, *gain;        /* M / (M + H) and 1 / (M + H), for the squares' Hessian H */
    double *proximal;           /* scratch, as large as any atom with a w */
} Steps;

/* `start` may be NULL. */
bool steps_create(const Harmonics *harmonics, const Point *start, Arena *arena, Steps *steps);

/* Only a step that is not relaxed leaves a point that is worth judging. */
void steps_take(Steps *steps, bool relaxed);

/* Sets each rho so that K x and w / rho move about equally far. That of a term of the
 * objective is multiplied by no more than `most`. */
void steps_retune(Steps *steps, double most);

/* polish.c
 * The multipliers of a step lie in their domains but do not quite balance. Balancing them puts a
 * few entries outside, and the proof would shrink all for the worst of those. Projections on the
 * one set and the other in turn, with momentum, mend just those entries, and lose far less of the
 * bound. */

typedef struct {
    double *y;
    double *before, *image; /* y a round ago, and its next move */
    double weight;          /* its share of a move */
} Polished;

typedef struct {
    const Harmonics *harmonics;
    Polished *of;                  /* each atom */
    double *gains;                 /* the inverse of sum weight K^T K, nearly */
    double *imbalance, *direction; /* sum K^T y, and what moves y by its images */
    double *preconditioned;
    Index rounds;
} Polish;

static inline bool is_bounded_box(const Atom *a) {
    return atom_is_constraint(a) && a->traits.entrywise && a->traits.domain == DOMAIN_EVERYWHERE &&
           !a->traits.euclidean;
}

bool polish_create(const Harmonics *harmonics, Arena *arena, Polish *polish);

/* Once each y is set. */
void polish_begin(Polish *polish, const Steps *steps);

/* Whether so many rounds would end before the deadline. */
bool polish_has_time(const Polish *polish, double rounds);

/* Aims `margin` deep into a cone. */
void polish_round(Polish *polish, double margin);

/* The share of the bound that is lost in bringing every y into its domain; infinite while one is
 * outside a cone. */
double polish_excess(const Polish *polish);

/* The bound, but for that share. */
double polish_value(const Polish *polish);

/* To rounding, by conjugate gradients. */
void polish_balance(Polish *polish);

#endif
