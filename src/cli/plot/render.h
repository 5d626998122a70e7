/* A script to a file: rendered by gnuplot, or as it is. */
#ifndef FALC_CLI_PLOT_RENDER_H
#define FALC_CLI_PLOT_RENDER_H

#include "base/arena.h"

typedef struct {
    const char *extension;
    const char *terminal; /* gnuplot's; NULL for the script itself */
} Medium;

/* By the path's extension. NULL, with an error, if it is none of ours. */
const Medium *medium_of(const char *path, Error *error);

/* Replaces the file whole, or leaves it as it was. */
bool render(const char *script, const Medium *medium, const char *path, Arena *arena);

#endif
