#include "io/labels.h"

Labels *labels_create(Index count, const char *title, Arena *arena) {
    Labels *labels = ARENA_NEW(arena, Labels, 1);
    const char **names = ARENA_NEW(arena, const char *, count);
    if (!labels || !names)
        return NULL;
    *labels = (Labels){.count = count, .names = names, .title = title};
    return labels;
}

bool labels_pick(const Labels *labels, Index count, const Index *which, Arena *arena,
                 const Labels **picked) {
    *picked = NULL;
    if (!labels)
        return true;
    Labels *chosen = labels_create(count, labels->title, arena);
    if (!chosen)
        return false;
    for (Index k = 0; k < count; k++)
        chosen->names[k] = labels->names[which[k]];
    *picked = chosen;
    return labels_pick(labels->inner, count, which, arena, &chosen->inner);
}

static const Labels *if_it_fits(const Labels *labels, Index count) {
    return labels && labels->count == count ? labels : NULL;
}

Legend legend_fitted(Legend legend, Shape shape) {
    return (Legend){if_it_fits(legend.rows, shape.rows), if_it_fits(legend.columns, shape.cols),
                    shape_size(legend.frame) == shape.rows ? legend.frame : (Shape){0},
                    legend.bits};
}
