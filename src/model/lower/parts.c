#include "model/lower/parts.h"

static bool part_create(const Layout *layout, Index i, FunctionContext *context, Part *part) {
    const Term *term = &layout->model->terms[i];
    const TermLayout *t = &layout->terms[i];
    Arena *arena = context->workspace.arena;
    part->size = shape_size(term->of->shape);
    if (layout->factored && t->use == USE_PROX)
        return true;
    /* Zeros that are never written take no memory. */
    part->offset = term->minus ? matrix_entries(term->minus, part->size, arena)
                               : arena_doubles(arena, part->size);
    part->f = function_create(t->function, term->of->shape, context);
    part->map = linear_map_create(term->of, arena);
    return part->offset && part->f && part->map &&
           (!t->chain.injective || selection_of(term->of, arena, &part->selection));
}

Part *parts_create(const Layout *layout, FunctionContext *context) {
    Part *parts = ARENA_NEW(context->workspace.arena, Part, layout->model->term_count);
    for (Index i = 0; parts && i < layout->model->term_count; i++)
        if (!part_create(layout, i, context, &parts[i]))
            return NULL;
    return parts;
}

double *part_slope(const Part *part, Arena *arena) {
    double *slope = arena_doubles(arena, part->size);
    if (slope) /* the prox of <a, x> moves 0 to -step a */
        function_prox(part->f, slope, (Step){-1, NULL}, slope);
    return slope;
}

bool packed_create(const Model *model, Arena *arena, Packed *packed) {
    Index size = 0;
    for (Index j = 0; j < model->variable_count; j++)
        size += shape_size(model->variables[j].shape);
    *packed = (Packed){arena_doubles(arena, size),
                       ARENA_NEW(arena, double *, model->variable_count), size};
    if (!packed->all || !packed->of)
        return false;
    for (Index j = 0, start = 0; j < model->variable_count; j++) {
        packed->of[j] = packed->all + start;
        start += shape_size(model->variables[j].shape);
    }
    return true;
}
