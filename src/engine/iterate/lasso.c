/* The iterate of the lasso and the elastic net with an explicit matrix: a working set of columns,
 * solved exactly where a factor of its support is affordable. What rounding keeps it from proving,
 * it leaves to the next iterate. */
#include "engine/iterate/iterate.h"
#include "engine/iterate/lasso/recogniser.h"
#include "engine/iterate/lasso/solver.h"

enum { MAX_PROOFS = 3 };              /* before the next iterate takes over */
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
    Solver *solver;
    LassoSolver lasso;
} Run;

static bool count_step(void *context) {
    const Run *r = context;
    LassoGap latest = r->lasso.latest;
    double objective = lasso_unit(r->solver->form) * latest.objective;
    Progress progress = {.rank = -1, .figures = certificate_estimate(objective, 0, latest.gap)};
    return limits_count_step(&r->solver->limits, progress);
}

/* Returns whether the solve goes on, from this point. */
static bool prove(Run *r) {
    Solver *s = r->solver;
    Point *point = ARENA_NEW(s->arena, Point, 1);
    return point && lasso_write(s->form, &r->lasso.at, r->lasso.gradients, s->arena, point) &&
           solver_hand_on(s, point);
}

static bool run(Solver *s) {
    const Form *form = s->form;
    Run r = {.solver = s};
    Lasso lasso;
    double *x = arena_doubles(s->arena, lasso_columns(form)), penalty = 1;
    if (!x || !solver_compile(s) || !lasso_read(form, s->arena, &lasso) ||
        !lasso_solver_create(&lasso, s->settings->tol, (Permit){count_step, &r}, s->arena,
                             &r.lasso))
        return false;
    if (s->start)
        lasso_read_point(form, s->start, x);
    lasso_solver_start(&r.lasso, x, penalty);
    if (lasso_gap_holds(r.lasso.latest, fmin(EXACT_GAP, s->settings->tol)) && !prove(&r))
        return !s->arena->exhausted;
    for (Index proofs = 0; proofs < MAX_PROOFS; proofs++) {
        r.lasso.tol = proofs == 0 ? s->tol : fmin(s->tol, r.lasso.latest.gap / 10);
        bool solved = lasso_solve(&r.lasso, 1, &penalty, x, &(LassoGap){0}) == 1;
        if (!solved)
            lasso_solver_start(&r.lasso, r.lasso.at.x, penalty);
        if (s->arena->exhausted || !prove(&r) || !solved)
            break;
    }
    return !s->arena->exhausted;
}

const IterateKind ITERATE_LASSO = {.name = "lasso", .suits = suits, .explain = explain, .run = run};
