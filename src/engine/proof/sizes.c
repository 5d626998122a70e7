#include "engine/proof/sizes.h"

#include "base/random.h"
#include "linalg/vector.h"

#include <math.h>

enum { POWER_STEPS = 3 };

double constraint_yardstick(const Term *term, const Part *part) {
    const FunctionKind *kind = part->f->spec.kind;
    if (kind->yardstick)
        return kind->yardstick(part->f, term->minus ? part->offset : NULL);
    return term->minus ? vector_norm(part->size, part->offset) : 0;
}

static double estimate_gain(const Model *model, const Part *part, Error *error) {
    Arena scratch = arena_create(error);
    Packed x;
    double *y = arena_doubles(&scratch, part->size), gain = NAN;
    if (y && packed_create(model, &scratch, &x)) {
        random_normals(&(Random){0}, part->size, y);
        for (int step = 0; step < POWER_STEPS && gain != 0; step++) {
            vector_scale(part->size, 1 / vector_norm(part->size, y), y, y);
            vector_fill(x.size, 0, x.all);
            linear_map_add_adjoint(part->map, y, x.of);
            gain = vector_norm(x.size, x.all);
            linear_map_apply(part->map, x.of, y);
        }
    }
    arena_free(&scratch);
    return gain == 0 ? 1 : gain;
}

bool sizes_measure(const Layout *layout, const Part *parts, Arena *arena, Sizes *sizes) {
    const Model *model = layout->model;
    if (sizes->gains)
        return true;
    double *gains = arena_doubles(arena, model->term_count);
    if (!gains)
        return false;
    for (Index i = 0; i < model->term_count; i++) {
        const Term *term = &model->terms[i];
        gains[i] =
            expr_has_orthonormal_rows(term->of) ? 1 : estimate_gain(model, &parts[i], arena->error);
        if (isnan(gains[i])) {
            arena->exhausted = true;
            return false;
        }
        double data = term->minus ? vector_norm(parts[i].size, parts[i].offset) : 0;
        if (data == 0 && term_is_constraint(term))
            data = constraint_yardstick(term, &parts[i]);
        sizes->point = fmax(sizes->point, data / gains[i]);
    }
    for (Index i = 0; i < model->term_count; i++) {
        const FunctionSpec *f = &model->terms[i].function;
        double size = gains[i] * sizes->point;
        if (f->kind == &FN_LINEAR)
            size *= vector_norm(f->coefficients->count, f->coefficients->values);
        if (f->kind->role != ROLE_SET)
            sizes->objective += fabs(f->weight) * (f->kind == &FN_SUM_SQUARES ? size * size : size);
    }
    sizes->gains = gains;
    return true;
}
