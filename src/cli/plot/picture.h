/* A panel that shows a matrix as a heat map, or one of its columns as a frame of a video. */
#ifndef FALC_CLI_PLOT_PICTURE_H
#define FALC_CLI_PLOT_PICTURE_H

#include "cli/plot/canvas.h"
#include "io/labels.h"

typedef struct {
    Shape size;   /* of a frame, whose columns are stacked; 0 x 0 if there are no frames */
    Index number; /* the column, from 1; 0 for the middle one */
    bool color;   /* a frame, or without frames the matrix, has three planes */
} Frame;

/* Every few rows and columns of a matrix or a frame, few enough to draw. */
typedef struct {
    Matrix cells; /* the planes side by side */
    Index planes;
    Shape whole, stride;
    Index column;   /* of a frame, from 1; else 0 */
    Extremes range; /* of the colours */
} Picture;

bool frame_fits(Frame frame, Shape matrix);

/* These take the frame if it fits, and else the whole matrix; of complex entries, the moduli. */
bool picture_of_matrix(const Matrix *matrix, Frame frame, Arena *arena, Picture *picture);
bool picture_of_factors(const Factors *factors, Frame frame, Arena *arena, Picture *picture);

/* The same for two matrices of one shape. The colours are the first's, unless that is blank. */
bool picture_of_sum(const Matrix terms[2], Frame frame, Arena *arena, Picture *picture);

/* Data of both signs gets colours that leave 0 white, and other data greys from black. A picture
 * in colour shows the sizes of its entries. */
void picture_draw(const Picture *picture, const char *title, Canvas *canvas);

#endif
