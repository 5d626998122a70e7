/* One picture as a decoder gives it: row by row, with the samples of a pixel together. */
#ifndef FALC_IO_VIDEO_RASTER_H
#define FALC_IO_VIDEO_RASTER_H

#include "io/labels.h"
#include "io/read/numbers.h"

enum { MAX_CHANNELS = 1024 };

typedef struct {
    Shape size;
    Numbers samples;
    Index channels; /* the samples of a pixel */
    bool is_rgb;    /* whether the first three are red, green and blue; else the first is grey */
} Raster;

/* Whether some pixel is not grey. */
bool raster_has_color(const Raster *raster);

/* Writes the entries of a frame or a picture, in colour or in grey as the layout says. */
void raster_convert(const Raster *raster, PixelLayout layout, double *entries);

#endif
