/* Ruiz's equilibration, then one unit for x and one for y. Newton's steps do not depend on units,
 * but the start and the regularisation do. All factors are powers of 2, so nothing is rounded. */
#include "linalg/vector.h"
#include "methods/barrier/program.h"

enum { MOST_PASSES = 12 };
static const double EVEN_ENOUGH = 3; /* the largest entry of each column is within this of 1 */

static double power_of_two_near(double size) {
    int exponent;
    frexp(size * M_SQRT1_2, &exponent);
    return size > 0 ? ldexp(1, exponent) : 1;
}

/* A row on one variable says nothing of that variable's unit: its own factor can undo any. */
static bool couples(const Sparse *k, Index row) {
    Index nonzeros = 0;
    for (Index e = k->starts[row]; e < k->starts[row + 1] && nonzeros < 2; e++)
        nonzeros += k->values[e] != 0;
    return nonzeros > 1;
}

/* The largest entry of each row, once the columns are scaled; a cone's rows count as one. */
static void measure_rows(const Program *p, double *sizes) {
    const Sparse *k = &p->k;
    for (Index i = 0; i < p->rows; i++) {
        double size = 0;
        for (Index e = k->starts[i]; e < k->starts[i + 1]; e++)
            size = greater(size, fabs(k->values[e]) * p->x_units[k->rows[e]]);
        sizes[i] = size;
    }
    for (const Cone *cone = p->cones + 1; cone < p->cones + p->cone_count; cone++) {
        double *own = sizes + cone->block.first_row;
        vector_fill(cone->block.rows, vector_abs_max(cone->block.rows, own), own);
    }
}

/* The largest entry of each column, once the rows are scaled; a direct cone's count as one. */
static void measure_columns(const Program *p, double *sizes) {
    const Sparse *k = &p->k;
    vector_fill(p->variables, 0, sizes);
    for (Index i = 0; i < p->rows; i++)
        if (couples(k, i))
            for (Index e = k->starts[i]; e < k->starts[i + 1]; e++)
                sizes[k->rows[e]] = greater(sizes[k->rows[e]], fabs(k->values[e]) * p->y_units[i]);
    for (const Cone *cone = p->cones + 1; cone < p->cones + p->cone_count; cone++) {
        const int32_t *variables = k->rows + k->starts[cone->block.first_row];
        Index count = cone->is_direct ? cone->block.rows : 0;
        double size = 0;
        for (Index r = 0; r < count; r++)
            size = greater(size, sizes[variables[r]]);
        for (Index r = 0; r < count; r++)
            sizes[variables[r]] = size;
    }
}

/* Moves each factor halfway, in its logarithm, to 1 / size. Returns whether all were near it. */
static bool approach_inverses(Index count, const double *sizes, double *factors) {
    bool even = true;
    for (Index i = 0; i < count; i++) {
        double scaled = sizes[i] > 0 ? sizes[i] * factors[i] : 1;
        even &= scaled < EVEN_ENOUGH && scaled * EVEN_ENOUGH > 1;
        factors[i] /= sqrt(scaled);
    }
    return even;
}

static void balance(Program *p, double *row_sizes, double *column_sizes) {
    vector_fill(p->variables, 1, p->x_units);
    vector_fill(p->rows, 1, p->y_units);
    bool even = false;
    for (int pass = 0; pass < MOST_PASSES && !even; pass++) {
        measure_rows(p, row_sizes);
        measure_columns(p, column_sizes);
        approach_inverses(p->rows, row_sizes, p->y_units);
        even = approach_inverses(p->variables, column_sizes, p->x_units);
    }
    for (Index j = 0; j < p->variables; j++)
        p->x_units[j] = power_of_two_near(p->x_units[j]);
    measure_rows(p, row_sizes);
    for (Index i = 0; i < p->rows; i++)
        p->y_units[i] = 1 / power_of_two_near(row_sizes[i]);
}

/* Offsets set the size of x, and prices and bounds that of y. Curvature links the two. */
static void choose_units(Program *p) {
    double x_size = 0, y_size = 0, curvature = 0;
    for (Index i = 0; i < p->rows; i++) {
        x_size = greater(x_size, fabs(p->c[i]) * p->y_units[i]);
        curvature = greater(curvature, p->curvature[i] * p->y_units[i] * p->y_units[i]);
    }
    for (Index j = 0; j < p->variables; j++)
        y_size = greater(y_size, fabs(p->q[j]) * p->x_units[j]);
    for (Index k = 0; k < p->slacks; k++)
        y_size = greater(y_size, fabs(p->b[k]) / p->y_units[p->places[k].row]);
    x_size = power_of_two_near(x_size > 0 ? x_size : curvature * y_size);
    y_size = power_of_two_near(y_size > 0 || curvature == 0 ? y_size : x_size / curvature);
    vector_scale(p->variables, x_size, p->x_units, p->x_units);
    vector_scale(p->rows, y_size, p->y_units, p->y_units);
    p->objective_unit = x_size * y_size;
}

static void apply_units(Program *p) {
    double *values = (double *)p->k.values; /* the program's own */
    for (Index i = 0; i < p->rows; i++) {
        double factor = p->y_units[i] / p->objective_unit;
        for (Index e = p->k.starts[i]; e < p->k.starts[i + 1]; e++)
            values[e] *= factor * p->x_units[p->k.rows[e]];
        p->c[i] *= factor;
        p->curvature[i] *= factor * p->y_units[i];
    }
    for (Index j = 0; j < p->variables; j++)
        p->q[j] *= p->x_units[j] / p->objective_unit;
    p->constant /= p->objective_unit;
    for (Index k = 0; k < p->slacks; k++)
        p->b[k] /= p->y_units[p->places[k].row];
}

bool program_equilibrate(Program *program, Arena *arena) {
    program->x_units = arena_doubles(arena, program->variables);
    program->y_units = arena_doubles(arena, program->rows);
    double *sizes = arena_doubles(arena, program->rows + program->variables);
    if (arena->exhausted)
        return false;
    balance(program, sizes, sizes + program->rows);
    arena_release(arena, sizes);
    choose_units(program);
    apply_units(program);
    return true;
}
