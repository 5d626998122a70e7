/* At the optimum r = prox_t(r + t y) for an atom's argument r, its multiplier y and any step t.
 * Near it, a distance to a kink times the multiplier's slack is mu, and t weighs the two. */
#include "methods/barrier/barrier.h"

#include "linalg/vector.h"

static bool is_direct(const Atom *a) {
    return !a->dropped && a->chain.injective && !atom_is_linear(a);
}

static bool is_box(const Atom *a) {
    return atom_is_constraint(a) && a->traits.entrywise;
}

bool rounded_create(const Form *form, Arena *arena, Rounded *p) {
    Index largest = 0;
    p->y = ARENA_NEW(arena, double *, form->atom_count);
    for (Index i = 0; p->y && i < form->atom_count; i++) {
        p->y[i] = arena_doubles(arena, form->atoms[i].size);
        largest = index_max(largest, is_direct(&form->atoms[i]) ? form->atoms[i].size : 0);
    }
    p->argument = arena_doubles(arena, largest);
    p->trial = arena_doubles(arena, largest);
    p->steps = arena_doubles(arena, largest);
    return packed_create(form, arena, &p->x) && !arena->exhausted;
}

void rounded_read(const Rounded *p, const Program *program, Pair point, double tau) {
    program_variables(program, point.x, tau, p->x.of);
    rounded_read_multipliers(p, program, point.y, tau);
}

void rounded_read_multipliers(const Rounded *p, const Program *program, const double *y,
                              double tau) {
    for (Index i = 0; i < program->form->atom_count; i++)
        program_multiplier(program, i, y, tau, p->y[i]);
}

bool form_has_zeros(const Form *form) {
    for (const Atom *a = form->atoms; a < form->atoms + form->atom_count; a++)
        if (is_direct(a) && (a->traits.sums != SUMS_NOTHING || a->traits.domain == DOMAIN_CONE))
            return true;
    return false;
}

/* Makes the trial the argument. An entry that stays is not written, since adding a large offset
 * back would cost it digits. */
static void adopt_trial(const Rounded *p, const Atom *a) {
    double *x = p->x.of[a->chain.variable];
    for (Index k = 0; k < a->size; k++) {
        double factor = selection_coefficient(a->selection, k);
        if (factor != 0 && p->trial[k] != p->argument[k] && !isnan(p->trial[k]))
            x[selection_position(a->selection, k)] =
                (p->trial[k] + (a->offset ? a->offset[k] : 0)) / factor;
    }
}

/* t = (the size that an entry of r has) / (the size that its multiplier has) */
static void find_steps(const Rounded *p, const CentralPath *path, const Atom *a) {
    const Program *program = path->program;
    const Alias *aliases = program->aliases + (p->x.of[a->chain.variable] - p->x.all);
    double steepest = a->traits.domain == DOMAIN_BOUNDED ? a->function.weight : INFINITY;
    for (Index k = 0; k < a->size; k++) {
        double factor = fabs(selection_coefficient(a->selection, k));
        double unit = (factor > 0 ? factor : 1) *
                      program->x_units[aliases[selection_position(a->selection, k)].variable];
        double slope = path->measures.y / path->tau * program->objective_unit / unit;
        p->steps[k] = path->measures.x / path->tau * unit / fmin(slope, steepest);
    }
}

static void find_zeros(const Rounded *p, const Atom *a, const double *y) {
    for (Index k = 0; k < a->size; k++)
        p->trial[k] = y[k] + p->argument[k] / p->steps[k];
    function_prox(a->f, p->trial, (Step){1, NULL}, p->trial);
    for (Index k = 0; k < a->size; k++)
        p->trial[k] = p->trial[k] == 0 ? 0 : p->argument[k];
}

static void find_bounds(const Rounded *p, const Atom *a, const double *y) {
    double *pushed = p->steps;
    for (Index k = 0; k < a->size; k++)
        pushed[k] = p->argument[k] + p->steps[k] * y[k];
    function_prox(a->f, pushed, (Step){1, NULL}, p->trial);
    for (Index k = 0; k < a->size; k++)
        p->trial[k] = p->trial[k] == pushed[k] ? p->argument[k] : p->trial[k];
}

/* In a curved cone, r and y line up only to the root of the gap, so the step is that much less. */
static void find_face(const Rounded *p, const Atom *a, const double *y, double gap) {
    double step = sqrt(fmin(gap, 1)) * vector_abs_sum(a->size, p->steps) / (double)a->size;
    vector_combine(a->size, 1, p->argument, step, y, p->trial);
    function_prox(a->f, p->trial, (Step){step, NULL}, p->trial);
}

/* What comes later has the last word. */
typedef enum { FACES, ZEROS, BOUNDS, UNROUNDED } Turn;

static Turn turn_of(const Atom *a) {
    if (!is_direct(a) || a->traits.quadratic)
        return UNROUNDED;
    return is_box(a) ? BOUNDS : traits_sparsify(a->traits) ? ZEROS : a->implied ? FACES : UNROUNDED;
}

void rounded_snap(const Rounded *p, const CentralPath *path) {
    const Form *form = path->program->form;
    for (Turn turn = FACES; turn < UNROUNDED; turn++)
        for (Index i = 0; i < form->atom_count; i++) {
            const Atom *a = &form->atoms[i];
            if (turn_of(a) != turn)
                continue;
            atom_gather(a, p->x.of[a->chain.variable], p->argument);
            find_steps(p, path, a);
            if (turn == FACES)
                find_face(p, a, p->y[i], path->measures.gap);
            else
                (turn == ZEROS ? find_zeros : find_bounds)(p, a, p->y[i]);
            adopt_trial(p, a);
        }
}

void rounded_confine(const Rounded *p, const Form *form) {
    for (const Atom *a = form->atoms; a < form->atoms + form->atom_count; a++)
        if (is_direct(a) && atom_is_constraint(a) && (a->implied || is_box(a))) {
            atom_gather(a, p->x.of[a->chain.variable], p->argument);
            function_prox(a->f, p->argument, (Step){1, NULL}, p->trial);
            adopt_trial(p, a);
        }
}
