/* The method for the lasso, the elastic net and the group lasso with an explicit matrix: a working
 * set of columns, solved exactly where a factor of its support is affordable. What rounding keeps
 * it from proving, it leaves to the next method. */
#include "base/vectorised.h"
#include "linalg/vector.h"
#include "methods/lasso/path_task.h"
#include "methods/lasso/solver.h"
#include "model/form_point.h"

enum { MAX_PROOFS = 3 }; /* before the next method takes over */

/* Where nothing sets entries to 0, a working set saves nothing, and plain steps outrun a factor of
 * more columns than this. */
enum { MOST_SMOOTH_COLUMNS = 300 };

static bool suits(const Form *form, const Settings *settings) {
    (void)settings;
    bool has_zeros = false;
    for (const Atom *a = form->atoms; a < form->atoms + form->atom_count; a++)
        has_zeros |= !a->dropped && !a->traits.quadratic;
    return lasso_fit_atom(form) && (has_zeros || lasso_columns(form) <= MOST_SMOOTH_COLUMNS);
}

static void explain(Explainer *e, Reduction *r) {
    const Atom *fit = lasso_fit_atom(&r->form);
    EXPLAIN(e, "lasso: active sets and coordinate descent, on a working set of the columns");
    e->doubles += lasso_solver_storage((Shape){fit->size, lasso_columns(&r->form)}) +
                  lasso_read_storage(&r->form) + linear_map_storage(fit->term->of);
}

typedef struct {
    Task *task;
    Lasso lasso;
    LassoSolver solver;
    Index proofs;
} LassoMethod;

static void *start(Task *task) {
    static const double PENALTY = 1;
    const Form *form = task->form;
    LassoMethod *m = ARENA_NEW(task->arena, LassoMethod, 1);
    double *x = arena_doubles(task->arena, lasso_columns(form));
    if (!m || !x)
        return NULL;
    for (Index j = 0; task->start && j < form->variable_count; j++)
        if (task->start->variables[j].dense.values)
            vector_copy(form->variables[j].size, task->start->variables[j].dense.values,
                        x + form_start_of(form, j));
    m->task = task;
    return lasso_read(form, task->arena, &m->lasso) && lasso_measure(&m->lasso, task->arena) &&
                   lasso_solver_create(&m->lasso, task->tol, 1, &PENALTY, x, task->arena,
                                       &m->solver)
               ? m
               : NULL;
}

/* A batch that is full already is the start, which takes no step. */
static bool take_step(LassoMethod *m, StepReport *report) {
    report->counts.iterations = !lasso_batch_is_full(&m->solver);
    return lasso_batch_is_full(&m->solver) || lasso_solver_advance(&m->solver);
}

static Certificate estimate_figures(const LassoMethod *m) {
    return certificate_estimate(m->solver.at.lasso->unit * m->solver.objective, 0, m->solver.gap);
}

static StepOutcome advance(void *self, StepReport *report) {
    LassoMethod *m = self;
    LassoSolver *s = &m->solver;
    bool has_moved = take_step(m, report);
    if (lasso_batch_is_full(s)) {
        lasso_evaluate(&m->lasso, 0, &s->batch);
        lasso_solver_review(s);
    }
    report->figures = estimate_figures(m);
    if (s->done == 0)
        return has_moved ? GOING : STALLED;
    return m->proofs + 1 < MAX_PROOFS ? READY : STALLED;
}

/* The multiplier of one entry of a regulariser. Those on x_j must add up to -unit x gradient:
 * squares take their derivative, norms share what is left by their weights, and a set has the rest.
 * A group's norm is the only one on its entries, so it takes all that a sign does not. */
static double entry_multiplier(const Atom *atom, double factor, Regulariser r, bool has_groups,
                               double x, double gradient, double unit) {
    double left = -gradient - r.ridge * x;
    double of_norms = has_groups && r.weight > 0 ? (r.nonnegative ? greater(left, 0) : left)
                      : x != 0                   ? copysign(r.weight, x)
                                                 : clamp(left, -r.weight, r.weight);
    if (traits_are_squares(atom->traits))
        return 2 * atom->function.weight * factor * x;
    if (atom->traits.origin)
        return unit * left;
    if (atom->traits.orthant)
        return x != 0 ? 0 : unit * lesser(left - of_norms, 0);
    return factor == 0 ? 0 : copysign(atom->function.weight, factor) * of_norms / r.weight;
}

static void write_multipliers(const LassoMethod *m, const Atom *atom, const double *gradient,
                              double *y) {
    const Form *form = m->task->form;
    const Estimate *e = &m->solver.at;
    double unit = m->lasso.unit;
    if (atom == lasso_fit_atom(form)) {
        vector_scale(atom->size, unit, e->residual, y);
        return;
    }
    for (Index k = 0, first = form_start_of(form, atom->chain.variable); k < atom->size; k++) {
        Index j = first + selection_position(atom->selection, k);
        y[k] = entry_multiplier(atom, selection_coefficient(atom->selection, k),
                                m->lasso.regularisers[j], m->lasso.blocks.members != NULL, e->x[j],
                                gradient[j], unit);
    }
}

static bool propose(void *self, Proposal *proposal) {
    LassoMethod *m = self;
    const Form *form = m->task->form;
    const LassoSolver *s = &m->solver;
    Point *point = &proposal->point;
    if (!task_compile(m->task) || !point_create(form, m->task->arena, point) ||
        !point_add_duals(form, m->task->arena, point))
        return false;
    if (s->done == 0)
        design_correlate(&m->lasso.a, (Subset){lasso_columns(form), NULL}, 1, s->at.residual,
                         s->batch.gradients);
    for (Index j = 0; j < form->variable_count; j++)
        point->variables[j].dense =
            matrix_view(form->model->variables[j].shape, s->at.x + form_start_of(form, j));
    for (Index i = 0; i < form->atom_count; i++)
        if (atom_keeps_dual(&form->atoms[i]))
            write_multipliers(m, &form->atoms[i], s->batch.gradients, point->duals[i].values);
    return true;
}

static void learn(void *self, const Certificate *certificate) {
    LassoMethod *m = self;
    (void)certificate;
    m->proofs++;
    if (m->solver.done > 0)
        lasso_solver_reopen(&m->solver, fmin(m->task->tol, m->solver.gap / 10));
}

const Method METHOD_LASSO = {.name = "lasso",
                             .suits = suits,
                             .explain = explain,
                             .start = start,
                             .advance = advance,
                             .propose = propose,
                             .learn = learn};

static void *start_path(Task *task) {
    const PathTask *path = task->path;
    LassoMethod *m = ARENA_NEW(task->arena, LassoMethod, 1);
    if (m)
        m->task = task;
    return m && lasso_solver_create(path->lasso, task->tol, path->count, path->penalties,
                                    path->start, task->arena, &m->solver)
               ? m
               : NULL;
}

static StepOutcome advance_path(void *self, StepReport *report) {
    LassoMethod *m = self;
    bool has_moved = take_step(m, report);
    report->figures = estimate_figures(m);
    return !has_moved ? STALLED : lasso_batch_is_full(&m->solver) ? READY : GOING;
}

/* At a limit, the points so far. */
static bool propose_batch(void *self, Proposal *proposal) {
    LassoSolver *s = &((LassoMethod *)self)->solver;
    if (s->filled > 0 && s->done < s->count) {
        s->batch.count = s->filled;
        proposal->batch = &s->batch;
    }
    return true;
}

static void review_batch(void *self, const Certificate *certificate) {
    LassoMethod *m = self;
    (void)certificate;
    m->task->path->finished = lasso_solver_review(&m->solver);
}

const Method METHOD_LASSO_PATH = {.name = "lasso",
                                  .start = start_path,
                                  .advance = advance_path,
                                  .propose = propose_batch,
                                  .learn = review_batch,
                                  .is_last = true};
