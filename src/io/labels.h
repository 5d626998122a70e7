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
};

/* What is known of a matrix besides its numbers. */
typedef struct {
    const Labels *rows, *columns;
    Shape frame; /* of the picture that each column holds, or 0 x 0 */
    int bits;    /* of the grey levels, if it came from pictures; else 0 */
} Legend;

/* With room for the names, for the caller to fill. */
Labels *labels_create(Index count, const char *title, Arena *arena);

/* The names at the `count` places in `which`, borrowed. An axis without names stays so. */
bool labels_pick(const Labels *labels, Index count, const Index *which, Arena *arena,
                 const Labels **picked);

/* As much of a legend as fits a matrix of this shape. */
Legend legend_fitted(Legend legend, Shape shape);

static inline Legend legend_transposed(Legend legend) {
    return (Legend){.rows = legend.columns, .columns = legend.rows, .bits = legend.bits};
}

static inline bool legend_is_blank(Legend legend) {
    return !legend.rows && !legend.columns && legend.frame.rows == 0 && legend.bits == 0;
}

#endif
