/* A form seen by frequency. Each atom has a symbol, the power that K passes at each frequency, and
 * any weighted sum of those is inverted by two transforms. */
#ifndef FALC_METHODS_FOURIER_HARMONICS_H
#define FALC_METHODS_FOURIER_HARMONICS_H

#include "linalg/fft.h"
#include "methods/fourier/recogniser.h"

typedef struct {
    const Atom *atom;
    Likeness likeness;
    double *symbol;
    double top; /* its largest value, or 1 if K is 0 */
} Channel;

typedef struct {
    const Form *form;
    Channel *channels; /* one for each atom that is not dropped */
    Index channel_count;
    Index size, frequencies; /* the variable's doubles, and the spectrum's values */
    const Spectrum *spectrum;
    const LinearMap *frame; /* or NULL */
    double *picture;        /* scratch for the frame */
    double *image;          /* scratch, as large as any atom */
} Harmonics;

/* For a compiled form that has a FourierStructure. */
bool harmonics_create(const Form *form, Arena *arena, Harmonics *harmonics);

/* From a value of the variable to the spectrum's values, which are returned; and back. */
double *harmonics_take(const Harmonics *harmonics, const double *x);
void harmonics_give(const Harmonics *harmonics, double *x);

/* sum += weight x the channel's symbol */
void harmonics_add_symbol(const Harmonics *harmonics, const Channel *channel, double weight,
                          double *sum);

/* Turns a sum of symbols into its reciprocals, with a floor where nothing passes. */
void harmonics_invert(const Harmonics *harmonics, double *sum);

/* out = x with each frequency multiplied by its gain; out may be x. */
void harmonics_filter(const Harmonics *harmonics, const double *gains, const double *x,
                      double *out);

static inline Index channel_atom(const Harmonics *harmonics, const Channel *channel) {
    return channel->atom - harmonics->form->atoms;
}

/* out = K x - c */
void channel_residual(const Channel *channel, double *x, double *out);

#endif
