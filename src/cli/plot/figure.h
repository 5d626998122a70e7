/* The figure of a result: which panels suit it, and where they go. */
#ifndef FALC_CLI_PLOT_FIGURE_H
#define FALC_CLI_PLOT_FIGURE_H

#include "cli/plot/picture.h"
#include "cli/plot/render.h"
#include "cli/plot/study.h"

bool figure_script(const char *folder, Frame frame, StudyAxes axes, Arena *arena, Script *script);

#endif
