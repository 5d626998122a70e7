#include "spec/legends.h"

#include "spec/data.h"

#include <string.h>

struct NamedLegend {
    NamedLegend *older;
    const char *output;
    Legend legend;
};

Legend legend_of_key(const Builder *builder, const char *key) {
    const DataFile *file = data_file_of(builder->draft, json_member(builder->root, key));
    return file ? file->array.legend : (Legend){0};
}

bool legend_assign(Builder *builder, const char *output, Legend legend) {
    NamedLegend *named = ARENA_NEW(builder->arena, NamedLegend, 1);
    if (!named)
        return false;
    *named = (NamedLegend){builder->details->legends, output, legend};
    builder->details->legends = named;
    return true;
}

static Legend assigned_to(const Details *details, const char *output) {
    for (const NamedLegend *named = details->legends; named; named = named->older)
        if (strcmp(named->output, output) == 0)
            return named->legend;
    return (Legend){0};
}

static const Labels *if_it_fits(const Labels *labels, Index count) {
    return labels && labels->count == count ? labels : NULL;
}

Legend legend_of_output(const Problem *problem, const char *output, Shape shape) {
    const Details *details = problem->details;
    FactorNames factors = details->factor_names;
    Legend legend = assigned_to(details, output),
           whole = assigned_to(details, problem->model.variables[0].name);
    if (factors.u && strcmp(output, factors.u) == 0)
        legend = (Legend){.rows = whole.rows, .frame = whole.frame};
    else if (factors.u && strcmp(output, factors.v) == 0)
        legend = (Legend){.rows = whole.columns};
    return (Legend){if_it_fits(legend.rows, shape.rows), if_it_fits(legend.columns, shape.cols),
                    shape_size(legend.frame) == shape.rows ? legend.frame : (Shape){0}};
}
