/* The names along the axes of a matrix. An axis without names has NULL for its Labels. */
#ifndef FALC_IO_LABELS_H
#define FALC_IO_LABELS_H

#include "linalg/matrix.h"

typedef struct Labels Labels;
struct Labels {
    Index count;
    const char **names;
    const char *title;   /* of the axis, such as "date"; or NULL */
    const Labels *inner; /* further names of the same rows, such as an entry's second id; or NULL */
    /* Of each category among the columns, the level that has no column: "League=A". Or NULL. */
    const Labels *baselines;
};

enum { COLORS = 3 };

/* What is known of a matrix besides its numbers. A frame of a video is one column, in which the
 * frame's own columns are stacked. In colour, each column of a video or of a lone picture has its
 * red entries first, then the green, then the blue. */
typedef struct {
    const Labels *rows, *columns;
    Shape frame; /* of the picture that each column holds, or 0 x 0 */
    int bits;    /* of the levels, if it came from pictures; else 0 */
    bool color;
    double rate; /* frames a second, or 0 */
} Legend;

static inline Index legend_planes(Legend legend) {
    return legend.color ? COLORS : 1;
}

static inline Index legend_frame_length(Legend legend) {
    return shape_size(legend.frame) * legend_planes(legend);
}

/* Where the pixels lie among the entries of one frame, or of a matrix that is one picture. */
typedef struct {
    Shape size;
    Index planes, column_stride, plane_stride;
} PixelLayout;

/* The matrix's shape counts only if the legend has no frames. */
PixelLayout legend_pixel_layout(Legend legend, Shape shape);

static inline Index pixel_position(PixelLayout layout, Index row, Index column, Index plane) {
    return row + column * layout.column_stride + plane * layout.plane_stride;
}

/* With room for the names, for the caller to fill. */
Labels *labels_create(Index count, const char *title, Arena *arena);

/* The names at the `count` places in `which`, borrowed. An axis without names stays so. */
bool labels_pick(const Labels *labels, Index count, const Index *which, Arena *arena,
                 const Labels **picked);

/* What the first lacks comes from the second. */
Legend legend_merged(Legend a, Legend b);

/* As much of a legend as fits a matrix of this shape. */
Legend legend_fitted(Legend legend, Shape shape);

static inline Legend legend_transposed(Legend legend) {
    return (Legend){.rows = legend.columns, .columns = legend.rows, .bits = legend.bits};
}

static inline bool legend_is_blank(Legend legend) {
    return !legend.rows && !legend.columns && legend.frame.rows == 0 && legend.bits == 0 &&
           !legend.color;
}

#endif
