/* A gnuplot script that is being written: a title over rows of panels, with its data inline. */
#ifndef FALC_CLI_PLOT_CANVAS_H
#define FALC_CLI_PLOT_CANVAS_H

#include "base/arena.h"

#include <stdio.h>

typedef struct {
    FILE *out;
    Index blocks; /* of data so far */
} Canvas;

/* Shares of the page, from its lower left corner. */
typedef struct {
    double left, bottom, width, height;
} Region;

typedef struct {
    double low, high;
} Extremes;

Canvas canvas_begin(FILE *out, const char *title, const char *subtitle);

/* Starts a panel, with none of the settings of the one before. */
void canvas_move_to(Canvas *canvas, Region cell);

/* Starts the block $dataN, and gives N. Its rows follow, then canvas_end_block. */
Index canvas_begin_block(Canvas *canvas);
void canvas_end_block(Canvas *canvas);

/* A string literal for a key or a tic, which has room for this many bytes. */
enum { SHORT_TEXT = 24 };
void canvas_quote_short(Canvas *canvas, const char *text);

/* `set WHAT "text"`, such as a title or an xlabel. */
void canvas_label(Canvas *canvas, const char *what, const char *text);

void canvas_end(Canvas *canvas);

#endif
