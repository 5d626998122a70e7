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
    chosen->baselines = labels->baselines;
    *picked = chosen;
    return labels_pick(labels->inner, count, which, arena, &chosen->inner);
}

static const Labels *if_it_fits(const Labels *labels, Index count) {
    return labels && labels->count == count ? labels : NULL;
}

Legend legend_fitted(Legend legend, Shape shape) {
    legend.rows = if_it_fits(legend.rows, shape.rows);
    legend.columns = if_it_fits(legend.columns, shape.cols);
    if (legend.frame.rows > 0 ? legend_frame_length(legend) == shape.rows
                              : shape.rows % legend_planes(legend) == 0)
        return legend;
    return (Legend){legend.rows, legend.columns, .bits = legend.bits};
}

Legend legend_merged(Legend a, Legend b) {
    Legend merged = a.frame.rows > 0 || a.color ? a : b;
    merged.rows = a.rows ? a.rows : b.rows;
    merged.columns = a.columns ? a.columns : b.columns;
    merged.bits = a.bits ? a.bits : b.bits;
    return merged;
}

PixelLayout legend_pixel_layout(Legend legend, Shape shape) {
    Index planes = legend_planes(legend);
    if (legend.frame.rows > 0)
        return (PixelLayout){legend.frame, planes, legend.frame.rows, shape_size(legend.frame)};
    return (PixelLayout){
        {shape.rows / planes, shape.cols}, planes, shape.rows, shape.rows / planes};
}
