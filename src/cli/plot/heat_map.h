/* A panel of coloured cells: the mean of z for each pair of values of x and y. */
#ifndef FALC_CLI_PLOT_HEAT_MAP_H
#define FALC_CLI_PLOT_HEAT_MAP_H

#include "cli/plot/canvas.h"

typedef struct {
    const char *title;
    const double *values; /* one for each sample */
} Quantity;

typedef struct {
    Index count; /* of samples; those with a value that is not finite are left out */
    Quantity x, y, z;
    bool is_share; /* z lies from 0 to 1 */
} MapSamples;

/* Each distinct value has a row or a column of the same width, and a pair without samples stays
 * blank. If y has no values, the means are drawn as a curve. */
bool heat_map_draw(const MapSamples *samples, Arena *arena, Canvas *canvas);

#endif
