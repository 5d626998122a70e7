/* An exact solve for min sum mu_j |x_j| + g(A x - b), where g is an equality, an l2 ball or a sum
 * of squares: on a guessed support with signs, the optimality conditions are linear. A few rounds
 * mend the guess.
 *
 * With the support's columns B and signed weights s, the solution is x = x0 + t xi, where x0 fits b
 * by least squares and xi = -(B^T B)^-1 (s + B^T y0). The multiplier is y0 + B xi + (B x0 - b) / t.
 * A sum of squares fixes t, a ball sets it by its radius, and an equality is the limit t -> 0,
 * where the multiplier is free enough to be centred on the iteration's y0. */
#include "linalg/columns.h"
#include "linalg/vector.h"
#include "methods/method.h"
#include "model/form_point.h"

#include <stdlib.h>

enum { MAX_ROUNDS = 24, MAX_HELD_ENTRIES = 40000000, MAX_HELD_COLUMNS = 4000, LEAST_GROWTH = 32 };
enum { TYPICAL_ROUNDS = 10, DENSE_SPEED = 10 }; /* of a GEMM over a step's products */
static const double NEGLIGIBLE = 1e-11; /* relative: what the normal equations leave of a 0 */

/* The atom that is g, or NULL if the form is another. */
static const Atom *fit_of(const Form *form) {
    const Atom *own = form_own(form, 0), *fit = census_of(form, true).lone;
    bool is_l1 = own && own->traits.sums == SUMS_ENTRIES && !own->term->minus;
    return form->variable_count == 1 && is_l1 && !form->has_linear && fit &&
                   fit->traits.euclidean && (fit->traits.quadratic || atom_is_constraint(fit)) &&
                   !form->model->variables[0].shape.is_complex
               ? fit
               : NULL;
}

static bool suits(const Form *form, const Settings *settings) {
    (void)settings;
    return fit_of(form) != NULL;
}

static Index capacity_for(Shape a) {
    return index_min(index_min(a.cols, 2 * a.rows),
                     index_min(MAX_HELD_COLUMNS, MAX_HELD_ENTRIES / a.rows));
}

static Shape system_shape(const Form *form) {
    return (Shape){fit_of(form)->size, form->variables[0].size};
}

typedef struct {
    Index entry;
    double urgency, sign;
} Newcomer;

typedef struct {
    const Atom *fit;
    const double *b;
    Shape shape;
    bool nonnegative;
    double *weights; /* mu */
    Index *place;    /* of each entry's column among those held, from 1 */
    bool *is_active;
    Newcomer *newcomers;
    Columns columns;
    Index count; /* of the active entries; the next five go by them */
    Index *entries, *places;
    double *signs, *x0, *xi;
    double *center, *residual, *y; /* -y0; B x0 - b; the multiplier */
    double *gradient;              /* A^T y, and scratch for unit vectors */
    double t;
} Support;

static bool support_create(const Form *form, Arena *arena, Support *s) {
    const Atom *fit = fit_of(form), *own = form_own(form, 0);
    Shape a = system_shape(form);
    Index most = capacity_for(a);
    *s = (Support){.fit = fit,
                   .b = fit->offset ? fit->offset : arena_doubles(arena, a.rows),
                   .shape = a,
                   .nonnegative = form->variables[0].sign != NONE,
                   .weights = arena_doubles(arena, a.cols),
                   .place = ARENA_NEW(arena, Index, a.cols),
                   .is_active = ARENA_NEW(arena, bool, a.cols),
                   .newcomers = ARENA_NEW(arena, Newcomer, a.cols),
                   .entries = ARENA_NEW(arena, Index, most),
                   .places = ARENA_NEW(arena, Index, most),
                   .signs = arena_doubles(arena, most),
                   .x0 = arena_doubles(arena, most),
                   .xi = arena_doubles(arena, 2 * most),
                   .center = arena_doubles(arena, a.rows),
                   .residual = arena_doubles(arena, a.rows),
                   .y = arena_doubles(arena, a.rows),
                   .gradient = arena_doubles(arena, a.cols)};
    if (!columns_create(a.rows, most, arena, &s->columns))
        return false;
    for (Index i = 0; i < own->size; i++)
        s->weights[selection_position(own->selection, i)] =
            own->f->spec.weight * fabs(selection_coefficient(own->selection, i));
    return true;
}

static int by_urgency(const void *a, const void *b) {
    const Newcomer *p = a, *q = b;
    return p->urgency != q->urgency ? (p->urgency < q->urgency ? 1 : -1)
           : p->entry < q->entry    ? -1
                                    : 1;
}

static bool hold_column(Support *s, Index entry) {
    double *column = columns_append(&s->columns);
    if (!column)
        return false;
    s->gradient[entry] = 1;
    linear_map_apply(s->fit->map, &s->gradient, column);
    s->gradient[entry] = 0;
    s->place[entry] = s->columns.count;
    return true;
}

/* Takes in up to `most` of the newcomers, as far as there is room. Returns how many. */
static Index admit(Support *s, Index newcomers, Index most) {
    qsort(s->newcomers, (size_t)newcomers, sizeof *s->newcomers, by_urgency);
    vector_fill(s->shape.cols, 0, s->gradient);
    Index k = 0;
    for (; k < newcomers && k < most && s->count < s->shape.rows; k++) {
        Index entry = s->newcomers[k].entry;
        if (!s->place[entry] && !hold_column(s, entry))
            break;
        s->is_active[entry] = true;
        s->entries[s->count] = entry;
        s->places[s->count] = s->place[entry] - 1;
        s->signs[s->count++] = s->newcomers[k].sign;
    }
    return k;
}

/* A t so small that B x0 - b alone decides who comes in, and x0 who leaves. */
static double choose_t(const Support *s) {
    const FunctionSpec *g = &s->fit->f->spec;
    if (s->fit->traits.quadratic)
        return 0.5 / g->weight;
    double miss = vector_norm(s->shape.rows, s->residual), size = vector_norm(s->shape.rows, s->y);
    if (miss < g->radius)
        return sqrt((g->radius - miss) * (g->radius + miss)) / size;
    return size > 0 ? 0.1 * miss / size : miss;
}

static bool solve_on_support(Support *s) {
    Index m = s->shape.rows;
    if (!columns_choose(&s->columns, s->count, s->places))
        return false;
    double *shift = s->xi + s->count;
    for (Index k = 0; k < s->count; k++)
        shift[k] = s->signs[k] * s->weights[s->entries[k]];
    columns_solve(&s->columns, s->b, NULL, s->x0, s->residual);
    columns_solve(&s->columns, s->center, shift, s->xi, s->y);
    if (s->fit->traits.origin && vector_norm(m, s->residual) <= NEGLIGIBLE * vector_norm(m, s->b)) {
        double floor = NEGLIGIBLE * vector_abs_max(s->count, s->x0);
        for (Index k = 0; k < s->count; k++)
            s->x0[k] = fabs(s->x0[k]) > floor ? s->x0[k] : 0;
        s->t = 0;
        return true;
    }
    s->t = choose_t(s);
    vector_combine(m, 1, s->y, 1 / s->t, s->residual, s->y);
    return s->t > 0 && isfinite(s->t);
}

/* Lets go of the entries that came out with the wrong sign. Returns how many. */
static Index dismiss(Support *s) {
    Index before = s->count;
    s->count = 0;
    for (Index k = 0; k < before; k++) {
        Index entry = s->entries[k];
        double x = s->x0[k] + s->t * s->xi[k];
        bool is_free = s->weights[entry] == 0 && !s->nonnegative;
        /* Where x is 0, its sign as t leaves 0 decides. */
        s->is_active[entry] = is_free || (x != 0 ? x : s->xi[k]) * s->signs[k] > 0;
        s->entries[s->count] = entry;
        s->places[s->count] = s->places[k];
        s->signs[s->count] = s->signs[k];
        s->count += s->is_active[entry];
    }
    return before - s->count;
}

/* The entries outside the support whose gradients exceed their weights. */
static Index find_violators(Support *s) {
    vector_fill(s->shape.cols, 0, s->gradient);
    linear_map_add_adjoint(s->fit->map, s->y, &s->gradient);
    double slack = 100 * NEGLIGIBLE * vector_abs_max(s->shape.cols, s->weights);
    Index count = 0;
    for (Index j = 0; j < s->shape.cols; j++) {
        double excess = (s->nonnegative ? -s->gradient[j] : fabs(s->gradient[j])) - s->weights[j];
        if (!s->is_active[j] && excess > slack)
            s->newcomers[count++] = (Newcomer){j, excess, s->gradient[j] < 0 ? 1 : -1};
    }
    return count;
}

/* Of the new columns' products, a factor, and the passes over the columns, which are in cache. */
static double work_of_round(const Support *s) {
    const Columns *c = &s->columns;
    double held = (double)(c->rows * c->count), added = (double)(c->count - c->multiplied);
    return (held * added + pow((double)s->count, 3) / 2) / DENSE_SPEED + 2 * held;
}

typedef struct {
    Task *task;
    Arena scratch; /* of one run */
    Support support;
    int rounds;
    bool has_settled;
} SupportFinisher;

static void stop(void *self) {
    SupportFinisher *f = self;
    arena_free(&f->scratch);
    f->rounds = 0;
    f->has_settled = false;
}

static void *start(Task *task) {
    SupportFinisher *f = ARENA_NEW(task->arena, SupportFinisher, 1);
    if (f)
        *f = (SupportFinisher){task, arena_create(task->arena->error)};
    return f && arena_defer(task->arena, stop, f) ? f : NULL;
}

static double cost(void *self, double budget) {
    const Task *task = ((const SupportFinisher *)self)->task;
    const double *x = task->position->variables[0].dense.values;
    Shape a = system_shape(task->form);
    Index support = 0;
    (void)budget;
    for (Index j = 0; j < a.cols; j++)
        support += x[j] != 0;
    double k = (double)index_min(support, a.rows), m = (double)a.rows;
    if (k > (double)capacity_for(a))
        return INFINITY;
    const Expr *expr = fit_of(task->form)->term->of;
    double column = expr_matrix(expr) ? (double)(a.rows + a.cols) : expr_cost(expr);
    double work = k * column + (m * k * k + TYPICAL_ROUNDS * k * k * k / 2) / DENSE_SPEED;
    return TYPICAL_ROUNDS * form_step_cost(task->form) + 2 * work;
}

/* From the support, the signs and the multiplier that the steps have reached. */
static bool guess(SupportFinisher *f) {
    const Form *form = f->task->form;
    const Point *from = f->task->position;
    Support *s = &f->support;
    if (!support_create(form, &f->scratch, s))
        return false;
    if (s->fit->traits.origin)
        vector_scale(s->shape.rows, -1, from->duals[s->fit - form->atoms].values, s->center);
    const double *x = from->variables[0].dense.values;
    Index count = 0;
    for (Index j = 0; j < s->shape.cols; j++)
        if (x[j] != 0)
            s->newcomers[count++] = (Newcomer){j, fabs(x[j]), x[j] > 0 ? 1 : -1};
    admit(s, count, count);
    return true;
}

/* A round, which counts as no step. */
static StepOutcome advance(void *self, StepReport *report) {
    SupportFinisher *f = self;
    Support *s = &f->support;
    report->counts.iterations = 0;
    if (f->rounds++ == 0) {
        if (!guess(f))
            return FAILED;
        report->work = form_step_cost(f->task->form) + work_of_round(s);
        return GOING;
    }
    if (!solve_on_support(s))
        return f->scratch.exhausted ? FAILED : BROKEN;
    Index dismissed = dismiss(s), violators = find_violators(s);
    if ((f->has_settled = dismissed + violators == 0))
        return STALLED;
    if (dismissed + admit(s, violators, LEAST_GROWTH + s->count / 4) == 0 || f->rounds > MAX_ROUNDS)
        return BROKEN;
    report->work = form_step_cost(f->task->form) + work_of_round(s); /* of the next, in advance */
    return GOING;
}

static bool propose(void *self, Proposal *proposal) {
    SupportFinisher *f = self;
    const Form *form = f->task->form;
    const Support *s = &f->support;
    if (!f->has_settled)
        return true;
    Point *point = &proposal->point;
    if (!point_complete(form, NULL, true, &f->scratch, point))
        return false;
    for (Index k = 0; k < s->count; k++)
        point->variables[0].dense.values[s->entries[k]] = s->x0[k] + s->t * s->xi[k];
    vector_copy(s->shape.rows, s->y, point->duals[s->fit - form->atoms].values);
    return true;
}

const Method FINISHER_SUPPORT = {.name = "support",
                                 .description =
                                     "an exact solve on the support, once that has settled",
                                 .suits = suits,
                                 .start = start,
                                 .advance = advance,
                                 .propose = propose,
                                 .stop = stop,
                                 .cost = cost};
