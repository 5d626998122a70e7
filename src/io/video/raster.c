#include "io/video/raster.h"

#include <math.h>

enum { STRIP = 32 }; /* columns that are converted together, so that they stay in the cache */

bool raster_has_color(const Raster *raster) {
    for (Index k = 0; raster->is_rgb && k < shape_size(raster->size); k++) {
        double rgb[COLORS];
        numbers_convert(raster->samples, k * raster->channels, COLORS, rgb);
        if (rgb[0] != rgb[1] || rgb[1] != rgb[2])
            return true;
    }
    return false;
}

/* By ITU-R BT.601, as in ffmpeg. */
static double luma(const double rgb[COLORS], NumberType type) {
    double grey = rgb[1] + 0.299 * (rgb[0] - rgb[1]) + 0.114 * (rgb[2] - rgb[1]);
    return type < NUMBER_HALF ? round(grey) : grey;
}

void raster_convert(const Raster *raster, PixelLayout layout, double *entries) {
    Index channels = raster->channels, cols = raster->size.cols;
    Index strip = index_min(STRIP, MAX_CHANNELS / channels);
    bool to_grey = raster->is_rgb && layout.planes == 1;
    double samples[MAX_CHANNELS];
    for (Index left = 0; left < cols; left += strip)
        for (Index i = 0, width = index_min(strip, cols - left); i < raster->size.rows; i++) {
            numbers_convert(raster->samples, (i * cols + left) * channels, width * channels,
                            samples);
            for (Index j = 0; j < width; j++) {
                const double *pixel = samples + j * channels;
                for (Index c = 0; c < layout.planes; c++)
                    entries[pixel_position(layout, i, left + j, c)] =
                        to_grey ? luma(pixel, raster->samples.type) : pixel[raster->is_rgb ? c : 0];
            }
        }
}
