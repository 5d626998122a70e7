#include "methods/barrier/newton.h"

#include "base/machine.h"
#include "linalg/vector.h"
#include "methods/lower/lowering.h"

enum { MOST_REFINEMENTS = 8 };

/* More regularisation makes the factors accurate, but for equations further from the true ones. */
static const double ZERO_DELTA = 1e-14, PIVOT_DELTA = 1e-8;
/* Once mu is smaller it is followed down to this, or an optimum that is not attained would be
 * neared no further. */
static const double LEAST_ZERO_DELTA = 1e-17;
/* A Schur complement that divides by regularised zeros needs more refinement, and fails sooner. */
static const double ZERO_PIVOT_HANDICAP = 4;
/* QR factors are held in reserve if they cost at most so many Cholesky factors, or little. */
static const double ORTHOGONAL_PREMIUM = 100, LITTLE_WORK = 2e9;
/* They are taken up at an error of EXCESS x (their cost in Cholesky factors) x the tolerance, */
static const double EXCESS = 10;
/* or if the rows of the cones keep a larger relative error than this. */
static const double CONE_ERROR = 1e-5;
/* Right-hand sides differ, so factors are trusted only at this share of the tolerance. */
static const double TRUSTED_SHARE = 1e-3;
/* No refinement gets an error under this. */
static const double ROUNDING_ERROR = 1e-14;

bool pair_create(const Program *program, Arena *arena, Pair *pair) {
    pair->x = arena_doubles(arena, program->variables + program->rows);
    pair->y = pair->x ? pair->x + program->variables : NULL;
    return pair->x != NULL;
}

/* `scaling` is the orthant's W^-1, or NULL for I. */
static void find_diagonal(const Program *p, const double *scaling, double *h) {
    vector_copy(p->rows, p->curvature, h);
    for (Index k = 0; k < p->cones[0].block.places; k++)
        h[p->places[k].row] += scaling ? scaling[k] * scaling[k] : 1;
}

static double handicap(const Schur *schur) {
    return schur->divides_by_zeros ? ZERO_PIVOT_HANDICAP : 1;
}

/* Keeps the Schur complement if it is the cheapest so far. */
static bool consider(Newton *newton, Schur *schur, Arena *arena) {
    double best = newton->schur ? handicap(newton->schur) * newton->system.expense.work : INFINITY;
    if (handicap(schur) * schur->least_work >= best)
        return true;
    Augmented system;
    if (!schur->kind->prepare(schur, arena) ||
        !augmented_create(&schur->a, CHOLESKY_FACTORS, best / handicap(schur), arena, &system))
        return false;
    if (handicap(schur) * system.expense.work < best) {
        newton->schur = schur;
        newton->system = system;
    }
    return true;
}

/* The one that may cost less goes first, so that its cost can spare the other an analysis. */
static bool choose_schur(Newton *newton, Arena *arena) {
    static const SchurKind *const KINDS[] = {&TO_ROWS, &TO_VARIABLES};
    Schur *both = ARENA_NEW(arena, Schur, COUNT_OF(KINDS));
    for (Index k = 0; both && k < COUNT_OF(KINDS); k++) {
        both[k] = (Schur){.kind = KINDS[k], .program = newton->program, .h = newton->h};
        if (!KINDS[k]->survey(&both[k], arena))
            return false;
    }
    if (!both)
        return false;
    Index first = handicap(&both[1]) * both[1].least_work < handicap(&both[0]) * both[0].least_work;
    return consider(newton, &both[first], arena) && consider(newton, &both[1 - first], arena);
}

static bool give_cones_memory(const Newton *newton, Arena *arena) {
    const Program *p = newton->program;
    Index doubles = 0;
    for (Cone *cone = p->cones; cone < p->cones + p->cone_count; cone++) {
        cone->is_eliminated = cone->is_direct && newton->schur->kind->eliminates_direct_cones;
        doubles += cone->kind->scaling_doubles(cone);
    }
    double *pool = arena_doubles(arena, doubles);
    Workspace *workspace = ARENA_NEW(arena, Workspace, 1);
    if (!pool || !workspace)
        return false;
    workspace->arena = arena;
    for (Cone *cone = p->cones; cone < p->cones + p->cone_count; cone++) {
        cone->scaling = pool;
        cone->workspace = workspace;
        pool += cone->kind->scaling_doubles(cone);
    }
    return true;
}

bool newton_create(const Program *program, Arena *arena, Newton *newton) {
    *newton = (Newton){.program = program, .h = arena_doubles(arena, program->rows)};
    if (!newton->h)
        return false;
    find_diagonal(program, NULL, newton->h);
    if (!choose_schur(newton, arena) || !give_cones_memory(newton, arena))
        return false;
    Schur *schur = newton->schur;
    schur->a.values = schur->values = arena_doubles(arena, sparse_count(&schur->a));
    schur->d = arena_doubles(arena, schur->a.shape.rows);
    if (arena->exhausted ||
        !augmented_create(&schur->a, QR_FACTORS, INFINITY, arena, &newton->orthogonal))
        return false;
    Expense reserve = newton->orthogonal.expense;
    if (reserve.work > fmax(LITTLE_WORK, ORTHOGONAL_PREMIUM * newton->system.expense.work))
        newton->orthogonal.kind = NULL;
    return pair_create(program, arena, &newton->residual) &&
           pair_create(program, arena, &newton->trial);
}

static bool factorise(Newton *newton) {
    double ratio = newton->accuracy.y / newton->accuracy.x;
    Regularisation delta = {ratio, 1 / ratio,
                            clamp(newton->accuracy.mu, LEAST_ZERO_DELTA, ZERO_DELTA),
                            newton->on_reserve ? ZERO_DELTA : PIVOT_DELTA};
    newton->trusted = false;
    newton->schur->kind->update(newton->schur, delta);
    return augmented_factorise(&newton->system, newton->schur->d);
}

static bool has_reserve(const Newton *newton) {
    Expense expense = newton->orthogonal.expense;
    return newton->orthogonal.kind && machine_can_hold(expense.bytes, "", &(Error){0}) &&
           form_has_time_for(newton->program->form, expense.work);
}

static bool take_up_reserve(Newton *newton) {
    if (!has_reserve(newton))
        return false;
    newton->system = newton->orthogonal;
    newton->orthogonal.kind = NULL;
    return newton->on_reserve = true;
}

bool newton_factorise(Newton *newton, Accuracy accuracy) {
    newton->accuracy = accuracy;
    newton->accuracy.tolerance = fmax(accuracy.tolerance, ROUNDING_ERROR);
    find_diagonal(newton->program, newton->program->cones[0].scaling, newton->h);
    return factorise(newton) || (take_up_reserve(newton) && factorise(newton));
}

/* The largest of |error| / (size + |given|); not finite if one of them is not. */
VECTORISED static double relative_size(Index count, const double *error, const double *given,
                                       double size) {
    double most = 0, sum = 0;
#pragma omp simd reduction(max : most) reduction(+ : sum)
    for (Index i = 0; i < count; i++) {
        most = greater(most, fabs(error[i]) / (size + fabs(given[i])));
        sum += error[i];
    }
    return isfinite(sum) ? most : INFINITY;
}

/* Sets the residual and returns its size. A cone's rows are not regularised, and hold as solved. */
static double find_residual(const Newton *newton, Pair given, Pair solution) {
    const Program *p = newton->program;
    Pair r = newton->residual;
    vector_copy(p->variables, given.x, r.x);
    for (Index i = 0; i < p->rows; i++)
        r.y[i] = given.y[i] + newton->h[i] * solution.y[i];
    ordered_add_both_products(&p->k, -1, solution.y, r.x, solution.x, r.y);
    for (const Cone *cone = p->cones + 1; cone < p->cones + p->cone_count; cone++)
        vector_fill(cone->block.rows, 0, r.y + cone->block.first_row);
    return fmax(relative_size(p->variables, r.x, given.x, newton->accuracy.y),
                relative_size(p->rows, r.y, given.y, newton->accuracy.x));
}

/* Refines while that halves the error, which it returns. It is infinite if only QR factors can
 * solve the rows of the cones. */
static double solve_refined(Newton *newton, Pair given, Pair solution) {
    const Schur *schur = newton->schur;
    Index size = newton->program->variables + newton->program->rows;
    vector_copy(size, given.x, solution.x);
    if (schur->kind->solve(schur, &newton->system, solution) > CONE_ERROR && has_reserve(newton))
        return INFINITY;
    if (newton->trusted)
        return 0;
    double error = find_residual(newton, given, solution), before = INFINITY;
    newton->trusted = error <= TRUSTED_SHARE * newton->accuracy.tolerance;
    for (int pass = 0;
         pass < MOST_REFINEMENTS && error > newton->accuracy.tolerance && error < before / 2;
         pass++) {
        schur->kind->solve(schur, &newton->system, newton->residual);
        vector_combine(size, 1, solution.x, 1, newton->residual.x, newton->trial.x);
        before = error;
        error = fmin(before, find_residual(newton, given, newton->trial));
        if (error < before)
            vector_copy(size, newton->trial.x, solution.x);
    }
    return error;
}

bool newton_solve(Newton *newton, Pair given, Pair solution) {
    double excess = EXCESS * newton->orthogonal.expense.work / newton->system.expense.work;
    double error = solve_refined(newton, given, solution);
    if (error > excess * newton->accuracy.tolerance && take_up_reserve(newton))
        error = factorise(newton) ? solve_refined(newton, given, solution) : INFINITY;
    return isfinite(error);
}
