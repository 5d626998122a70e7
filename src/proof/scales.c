#include "proof/scales.h"

#include "base/random.h"
#include "linalg/bulk.h"
#include "linalg/vector.h"
#include "proof/tolerances.h"

#include <math.h>

enum { POWER_STEPS = 3 };

/* Returns the sum of the squares of the variables that the expression uses, and clears them. */
static double take_squares(const Expr *expr, const Packed *x) {
    double square = 0;
    if (expr->kind == EXPR_VARIABLE) {
        double *values = x->of[expr->variable];
        square = vector_dot(shape_doubles(expr->shape), values, values);
        vector_fill(shape_doubles(expr->shape), 0, values);
    }
    for (Index k = 0; k < expr->input_count; k++)
        square += take_squares(expr->inputs[k], x);
    return square;
}

/* x is 0 before and after, so that the cost does not grow with the other variables. */
static double estimate_gain(const Atom *a, const Packed *x, double *y) {
    double gain = NAN;
    random_normals(&(Random){0}, a->size, y);
    for (int step = 0; step < POWER_STEPS && gain != 0; step++) {
        vector_scale(a->size, 1 / vector_norm(a->size, y), y, y);
        linear_map_add_adjoint(a->map, y, x->of);
        linear_map_apply(a->map, x->of, y);
        gain = sqrt(take_squares(a->term->of, x));
    }
    return gain > 0 ? gain : 1;
}

static bool estimate_gains(const Form *form, Arena *scratch, double *gains) {
    Packed x = {0};
    for (Index i = 0; i < form->atom_count; i++) {
        const Atom *a = &form->atoms[i];
        gains[i] = 1;
        if (a->unit_rows)
            continue;
        double *y = arena_doubles(scratch, a->size);
        if (!y || (!x.all && !packed_create(form, scratch, &x)))
            return false;
        gains[i] = estimate_gain(a, &x, y);
        arena_release(scratch, y);
    }
    return true;
}

double atom_value_at_size(const Atom *a, double size) {
    const Matrix *slope = a->function.coefficients;
    if (a->function.kind->growth)
        return a->function.weight * a->function.kind->growth(&a->function, size);
    double factor = a->traits.quadratic ? size
                    : slope             ? vector_norm(matrix_doubles(slope), slope->values)
                                        : 1;
    return fabs(a->function.weight) * factor * size;
}

double ball_data_scale(double radius, double centre) {
    return centre > 0 ? clamp(BALL_RADII * radius, BALL_LEAST_SHARE * centre, centre) : radius;
}

double atom_data_scale(const Atom *a) {
    if (!a->function.kind->data_scale)
        return a->offset ? vector_norm(a->size, a->offset) : 0;
    double size = a->function.kind->data_scale(a->f, a->offset);
    return a->function.norm ? ball_data_scale(a->function.radius, size) : size;
}

static double largest_entry(const Matrix *matrix) {
    return matrix ? vector_abs_max(matrix->count, matrix->values) : 0;
}

double atom_extent(const Atom *a, double value) {
    const FunctionSpec *f = &a->function;
    double entries = sqrt((double)a->size), extent;
    if (atom_is_constraint(a)) {
        extent = entries * fmax(f->radius, fmax(largest_entry(f->lower), largest_entry(f->upper)));
    } else {
        for (extent = fmin(value / f->weight, sqrt(value / f->weight));
             extent > 0 && atom_value_at_size(a, extent) < value;)
            extent *= 2;
        extent *= a->traits.maximum ? entries : 1;
    }
    return extent + (a->offset ? vector_norm(a->size, a->offset) : 0);
}

static double data_size(const Atom *a) {
    double size = a->offset ? vector_norm(a->size, a->offset) : 0;
    return size > 0 ? size : atom_data_scale(a);
}

/* How large the atom's data force K x to be. A bound that 0 meets forces nothing. */
static double demand(const Atom *a, double data, double *scratch) {
    if (!atom_is_constraint(a) || a->traits.origin)
        return data;
    if (!a->offset && !a->traits.entrywise)
        return 0;
    vector_fill(a->size, 0, scratch);
    if (a->offset)
        vector_scale(a->size, -1, a->offset, scratch);
    double miss = function_value(a->f, scratch);
    return a->traits.entrywise || miss == 0 ? miss : data;
}

/* How large a constraint that 0 meets lets K x be, by its nearer bounds; 0 if it has no data. */
static double room(const Atom *a, double *scratch) {
    double least = data_size(a);
    for (int side = -1; least > 0 && a->traits.entrywise && side <= 1; side += 2) {
        vector_fill(a->size, side * (double)INFINITY, scratch);
        function_prox(a->f, scratch, (Step){1, NULL}, scratch);
        if (a->offset)
            vector_combine(a->size, 1, scratch, 1, a->offset, scratch);
        double near = sqrt((double)a->size) * bulk_lower_quartile(a->size, scratch);
        least = near > 0 ? fmin(least, near) : least;
    }
    return least;
}

static bool measure_points(const Form *form, const double *gains, Arena *arena, Scales *scales) {
    Index most = 0;
    for (const Atom *a = form->atoms; a < form->atoms + form->atom_count; a++)
        most = atom_is_constraint(a) && !a->traits.origin ? index_max(most, a->size) : most;
    double *scratch = arena_doubles(arena, most + 1), tightest = INFINITY;
    if (!scratch)
        return false;
    for (Index i = 0; i < form->atom_count; i++) {
        double data = data_size(&form->atoms[i]);
        scales->point = fmax(scales->point, data / gains[i]);
        scales->typical = fmax(scales->typical, demand(&form->atoms[i], data, scratch) / gains[i]);
    }
    for (Index i = 0; scales->typical == 0 && i < form->atom_count; i++) {
        double size = room(&form->atoms[i], scratch);
        if (size > 0)
            tightest = fmin(tightest, size / gains[i]);
    }
    scales->typical = isinf(tightest) ? scales->typical : tightest;
    return true;
}

bool scales_measure(const Form *form, Scales *scales) {
    if (scales->gains)
        return true;
    Arena *arena = form->context->workspace.arena, scratch = arena_create(arena->error);
    double *gains = arena_doubles(arena, form->atom_count);
    arena->exhausted |= gains && !(estimate_gains(form, &scratch, gains) &&
                                   measure_points(form, gains, &scratch, scales));
    arena_free(&scratch);
    if (!gains || arena->exhausted)
        return false;
    for (Index i = 0; i < form->atom_count; i++)
        if (!atom_is_constraint(&form->atoms[i]))
            scales->objective += atom_value_at_size(&form->atoms[i], gains[i] * scales->typical);
    scales->gains = gains;
    return true;
}
