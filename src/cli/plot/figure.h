/* The figure of a result: which panels suit it, and where they go. */
#ifndef FALC_CLI_PLOT_FIGURE_H
#define FALC_CLI_PLOT_FIGURE_H

#include "cli/plot/picture.h"

/* The whole gnuplot script, which sets no terminal; NULL on an error. */
const char *figure_script(const char *folder, Frame frame, Arena *arena);

#endif
