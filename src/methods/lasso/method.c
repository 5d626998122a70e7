/* The method for the lasso and the elastic net with an explicit matrix: a working set of columns,
 * solved exactly where a factor of its support is affordable. What rounding keeps it from proving,
 * it leaves to the next method. */
#include "methods/method.h"
#include "methods/lasso/recogniser.h"
#include "methods/lasso/solver.h"

enum { MAX_PROOFS = 3 };              /* before the next method takes over */
static const double EXACT_GAP = 1e-9; /* a start with no more is proved as it stands */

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
    double *x;
    Index quota, steps; /* of this advance */
    Index proofs;
    bool is_fresh; /* at its start */
} LassoMethod;

static bool count_step(void *self) {
    LassoMethod *m = self;
    return ++m->steps < m->quota;
}

static void *start(Task *task) {
    LassoMethod *m = ARENA_NEW(task->arena, LassoMethod, 1);
    if (!m || !(m->x = arena_doubles(task->arena, lasso_columns(task->form))) ||
        !lasso_read(task->form, task->arena, &m->lasso) ||
        !lasso_solver_create(&m->lasso, task->tol, (Permit){count_step, m}, task->arena,
                             &m->solver))
        return NULL;
    m->task = task;
    m->is_fresh = true;
    if (task->start)
        lasso_read_point(task->form, task->start, m->x);
    lasso_solver_start(&m->solver, m->x, 1);
    return m;
}

static StepOutcome advance(void *self, StepReport *report) {
    enum { QUOTA = 50 };
    LassoMethod *m = self;
    LassoSolver *s = &m->solver;
    const Task *task = m->task;
    bool is_exact = m->is_fresh && lasso_gap_holds(s->latest, fmin(EXACT_GAP, task->settings->tol));
    m->is_fresh = false;
    m->steps = 0;
    m->quota = index_min(QUOTA, task->settings->max_iter - task->steps);
    bool solved = is_exact || lasso_solve(s, 1, &(double){1}, m->x, &(LassoGap){0}) == 1;
    if (!solved)
        lasso_solver_start(s, s->at.x, 1);
    report->counts.iterations = m->steps;
    report->figures =
        certificate_estimate(lasso_unit(task->form) * s->latest.objective, 0, s->latest.gap);
    if (!solved)
        return m->steps >= m->quota ? GOING : STALLED;
    return m->proofs + 1 < MAX_PROOFS ? READY : STALLED;
}

static bool propose(void *self, Proposal *proposal) {
    LassoMethod *m = self;
    return task_compile(m->task) && lasso_write(m->task->form, &m->solver.at, m->solver.gradients,
                                                m->task->arena, &proposal->point);
}

static void learn(void *self, const Certificate *certificate) {
    LassoMethod *m = self;
    (void)certificate;
    m->proofs++;
    m->solver.tol = fmin(m->task->tol, m->solver.latest.gap / 10);
}

const Method METHOD_LASSO = {.name = "lasso",
                             .suits = suits,
                             .explain = explain,
                             .start = start,
                             .advance = advance,
                             .propose = propose,
                             .learn = learn};
