/* Denoising by total variation: a sum of squares of the variable less the data, and l1 norms of its
 * differences along one axis or both. One more term may treat every entry alike, as bounds on the
 * grey level or the fused lasso's l1 norm do: its prox keeps the order of neighbours, so it can
 * simply follow that of the variation. */
#include "base/vectorised.h"
#include "linalg/vector.h"
#include "methods/method.h"
#include "model/form_point.h"
#include "proof/tolerances.h"
#include "prox/variation_grid.h"

#include <math.h>

enum { MAX_SWEEPS = 5000 }; /* before the next method takes over */

typedef struct {
    const Operator *op; /* NULL if no term has this axis */
    Index atom, start;  /* where in which atom's argument */
} Differences;

typedef struct {
    Index fit, alike; /* atoms; the second may be NONE */
    Shape shape;
    Differences along[AXES];
    double unit; /* twice the weight of the squares, by which the grid's objective is divided */
    double weights[AXES];
} Denoising;

static bool read_differences(const Expr *expr, Index atom, Index start, Denoising *d) {
    expr = expr_core(expr);
    for (Index k = 0; expr->kind == EXPR_STACK && k < expr->input_count; k++) {
        if (!read_differences(expr->inputs[k], atom, start, d))
            return false;
        start += shape_size(expr->inputs[k]->shape);
    }
    const Operator *op = expr_lone_operator(expr);
    if (!op || !(op->differs[DOWN] || op->differs[ACROSS]))
        return expr->kind == EXPR_STACK;
    if (d->shape.rows > 0 && !shape_equal(d->shape, op->input))
        return false;
    d->shape = op->input;
    for (Axis axis = DOWN; axis < AXES; axis++) {
        if (op->differs[axis] && d->along[axis].op)
            return false;
        if (op->differs[axis])
            d->along[axis] = (Differences){op, atom, start};
    }
    return true;
}

static bool is_one_number(const Matrix *matrix) {
    return !matrix || shape_size(matrix->shape) == 1;
}

static bool treats_entries_alike(const Atom *a) {
    return atom_is_plain(a) && a->traits.entrywise && !atom_is_linear(a) &&
           is_one_number(a->function.lower) && is_one_number(a->function.upper);
}

static bool read_denoising(const Form *form, Denoising *d) {
    *d = (Denoising){.fit = NONE, .alike = NONE};
    if (form->variable_count != 1 || form->model->variables[0].shape.is_complex)
        return false;
    for (Index i = 0; i < form->atom_count; i++) {
        const Atom *a = &form->atoms[i];
        bool is_squares = traits_are_squares(a->traits);
        if (a->dropped)
            continue;
        if (d->fit == NONE && is_squares && chain_is_identity(a->chain) && a->term->minus)
            d->fit = i;
        else if (d->alike == NONE && treats_entries_alike(a))
            d->alike = i;
        else if (a->traits.sums != SUMS_ENTRIES || a->term->minus ||
                 a->term->of->shape.is_complex || !read_differences(a->term->of, i, 0, d))
            return false;
    }
    if (d->fit == NONE)
        return false;
    d->unit = 2 * form->atoms[d->fit].function.weight;
    for (Axis axis = DOWN; axis < AXES; axis++)
        if (d->along[axis].op && (axis == DOWN ? d->shape.rows : d->shape.cols) > 1)
            d->weights[axis] = form->atoms[d->along[axis].atom].function.weight / d->unit;
    return d->weights[DOWN] > 0 || d->weights[ACROSS] > 0;
}

static bool suits(const Form *form, const Settings *settings) {
    (void)settings;
    return read_denoising(form, &(Denoising){0});
}

static void explain(Explainer *e, Reduction *r) {
    enum { PROOF_COPIES = 4 };
    Denoising d;
    read_denoising(&r->form, &d);
    EXPLAIN(e, "total variation: %s",
            d.weights[DOWN] > 0 && d.weights[ACROSS] > 0
                ? "exact proxes of the columns and of the rows in turn, with momentum"
                : "an exact prox, in linear time");
    e->doubles +=
        variation_grid_storage(d.shape, d.weights) + PROOF_COPIES * (double)shape_size(d.shape);
    for (const Atom *a = r->form.atoms; a < r->form.atoms + r->form.atom_count; a++)
        e->doubles += (double)a->size + linear_map_storage(a->term->of);
}

typedef struct {
    Task *task;
    Denoising model;
    VariationGrid grid;
    Point point;
} Denoiser;

/* A point has the multiplier of the difference at (i, j) at start[i x down + j x across]. */
typedef struct {
    double *start;
    Index down, across;
} Strided;

static Strided multipliers_of(const Point *point, const Denoising *d, Axis axis) {
    Differences along = d->along[axis];
    double *y = point->duals[along.atom].values + along.start;
    if (along.op->differs[DOWN] && along.op->differs[ACROSS])
        return (Strided){y + axis, AXES, AXES * along.op->input.rows};
    return (Strided){y, 1, along.op->output.rows};
}

static void read_start(Denoiser *r, const Point *start) {
    const Denoising *d = &r->model;
    Strided from = multipliers_of(start, d, ACROSS);
    for (Index j = 0; j < d->shape.cols - 1; j++)
        for (Index i = 0; i < d->shape.rows; i++)
            r->grid.u[ACROSS][i + j * d->shape.rows] =
                clamp(from.start[i * from.down + j * from.across] / d->unit, -d->weights[ACROSS],
                      d->weights[ACROSS]);
}

static void write_multipliers(Denoiser *r, Axis axis) {
    const Denoising *d = &r->model;
    Strided to = multipliers_of(&r->point, d, axis);
    for (Index j = 0; j < d->shape.cols - (axis == ACROSS); j++)
        for (Index i = 0; i < d->shape.rows - (axis == DOWN); i++)
            to.start[i * to.down + j * to.across] =
                d->unit * r->grid.u[axis][i + j * d->shape.rows];
}

static bool begin(Denoiser *r) {
    Task *s = r->task;
    Denoising *d = &r->model;
    read_denoising(s->form, d);
    const double *data = s->form->atoms[d->fit].offset;
    if (!variation_grid_create(d->shape, data, d->weights, s->arena, &r->grid) ||
        !point_create(s->form, s->arena, &r->point) ||
        !point_add_duals(s->form, s->arena, &r->point))
        return false;
    if (d->weights[ACROSS] > 0 && s->start && s->start->duals[d->along[ACROSS].atom].values)
        read_start(r, s->start);
    double *x = d->alike == NONE ? r->grid.x : arena_doubles(s->arena, shape_size(d->shape));
    r->point.variables[0].dense = matrix_view(s->form->model->variables[0].shape, x);
    return x != NULL;
}

static void write_point(Denoiser *r) {
    const Denoising *d = &r->model;
    const VariationGrid *grid = &r->grid;
    const Matrix *y = r->point.duals;
    double *x = r->point.variables[0].dense.values, unit = d->unit;
    Index size = shape_size(d->shape);
    for (Axis axis = DOWN; axis < AXES; axis++)
        if (grid->weights[axis] > 0)
            write_multipliers(r, axis);
    if (d->alike != NONE)
        function_prox(r->task->form->atoms[d->alike].f, grid->x, (Step){1 / unit, NULL}, x);
    if (d->alike != NONE && y[d->alike].values)
        vector_combine(size, unit, grid->x, -unit, x, y[d->alike].values);
    if (y[d->fit].values)
        vector_combine(size, unit, x, -unit, grid->y, y[d->fit].values);
}

/* Relative. An outlier swells the variation but not the fit, which thus keeps the scale of the
 * rest. */
static double gap_to_close(const VariationGrid *grid) {
    double size = fmin(grid->fit + grid->variation, TERM_TOLS * grid->fit);
    return size > 0 ? grid->gap / size : 0;
}

static void *start(Task *task) {
    Denoiser *r = ARENA_NEW(task->arena, Denoiser, 1);
    if (!r || !task_compile(task))
        return NULL;
    r->task = task;
    return begin(r) ? r : NULL;
}

/* Along one axis, the first sweep is exact. */
static StepOutcome advance(void *self, StepReport *report) {
    Denoiser *r = self;
    VariationGrid *grid = &r->grid;
    variation_grid_sweep(grid);
    double objective = grid->fit + grid->variation;
    double gap = objective > 0 ? grid->gap / objective : 0;
    report->figures = certificate_estimate(r->model.unit * objective, 0, gap);
    report->distance = gap_to_close(grid) / r->task->settings->tol;
    bool is_exact = grid->weights[DOWN] == 0 || grid->weights[ACROSS] == 0 || !(gap > 0);
    return is_exact || grid->sweeps >= MAX_SWEEPS ? STALLED : GOING;
}

static bool propose(void *self, Proposal *proposal) {
    Denoiser *r = self;
    write_point(r);
    proposal->point = r->point;
    return true;
}

const Method METHOD_VARIATION = {.name = "variation",
                                 .suits = suits,
                                 .explain = explain,
                                 .start = start,
                                 .advance = advance,
                                 .propose = propose};
