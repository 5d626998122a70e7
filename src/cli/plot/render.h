/* A script to a file: rendered by gnuplot, or as it is. */
#ifndef FALC_CLI_PLOT_RENDER_H
#define FALC_CLI_PLOT_RENDER_H

#include "base/arena.h"

/* A wide page holds several panels, and a small one a single panel for a column of a paper. */
typedef enum { PAGE_WIDE, PAGE_SMALL, PAGE_COUNT } Page;

typedef struct {
    const char *text; /* it sets no terminal */
    Page page;
} Script;

typedef struct {
    const char *extension;
    const char *terminals[PAGE_COUNT]; /* gnuplot's; NULL for the script itself */
} Medium;

/* By the path's extension. NULL, with an error, if it is none of ours. */
const Medium *medium_of(const char *path, Error *error);

/* Replaces the file whole, or leaves it as it was. */
bool render(Script script, const Medium *medium, const char *path, Arena *arena);

#endif
