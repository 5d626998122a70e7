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

bool rounded_create(const Form *form, Arena *arena, Rounded *rounded) {
    Index largest = 0;
    rounded->y = ARENA_NEW(arena, double *, form->atom_count);
    for (Index i = 0; rounded->y && i < form->atom_count; i++) {
        rounded->y[i] = arena_doubles(arena, form->atoms[i].size);
        largest = index_max(largest, is_direct(&form->atoms[i]) ? form->atoms[i].size : 0);
    }
    rounded->argument = arena_doubles(arena, largest);
    rounded->trial = arena_doubles(arena, largest);
    rounded->steps = arena_doubles(arena, largest);
    return packed_create(form, arena, &rounded->x) && !arena->exhausted;
}

void rounded_read(const Rounded *rounded, const Program *program, Pair point, double tau) {
    program_variables(program, point.x, tau, rounded->x.of);
    rounded_read_multipliers(rounded, program, point.y, tau);
}

void rounded_read_multipliers(const Rounded *rounded, const Program *program, const double *y,
                              double tau) {
    for (Index i = 0; i < program->form->atom_count; i++)
        program_multiplier(program, i, y, tau, rounded->y[i]);
}

bool form_has_zeros(const Form *form) {
    for (const Atom *a = form->atoms; a < form->atoms + form->atom_count; a++)
        if (is_direct(a) && (a->traits.sums != SUMS_NOTHING || a->traits.domain == DOMAIN_CONE))
            return true;
    return false;
}

/* Makes the trial the argument. An entry that stays is not written, since adding a large offset
 * back would cost it digits. */
static void adopt_trial(const Rounded *rounded, const Atom *a) {
    double *x = rounded->x.of[a->chain.variable];
    for (Index k = 0; k < a->size; k++) {
        double factor = selection_coefficient(a->selection, k);
        if (factor != 0 && rounded->trial[k] != rounded->argument[k] && !isnan(rounded->trial[k]))
            x[selection_position(a->selection, k)] =
                (rounded->trial[k] + (a->offset ? a->offset[k] : 0)) / factor;
    }
}

/* t = (the size that an entry of r has) / (the size that its multiplier has) */
static void find_steps(const Rounded *rounded, const CentralPath *path, const Atom *a) {
    const Program *program = path->program;
    const Alias *aliases = program->aliases + (rounded->x.of[a->chain.variable] - rounded->x.all);
    double steepest = a->traits.domain == DOMAIN_BOUNDED ? a->function.weight : INFINITY;
    for (Index k = 0; k < a->size; k++) {
        double factor = fabs(selection_coefficient(a->selection, k));
        double unit = (factor > 0 ? factor : 1) *
                      program->x_units[aliases[selection_position(a->selection, k)].variable];
        double slope = path->measures.y / path->tau * program->objective_unit / unit;
        rounded->steps[k] = path->measures.x / path->tau * unit / fmin(slope, steepest);
    }
}

static void find_zeros(const Rounded *rounded, const Atom *a, const double *y) {
    for (Index k = 0; k < a->size; k++)
        rounded->trial[k] = y[k] + rounded->argument[k] / rounded->steps[k];
    function_prox(a->f, rounded->trial, (Step){1, NULL}, rounded->trial);
    for (Index k = 0; k < a->size; k++)
        rounded->trial[k] = rounded->trial[k] == 0 ? 0 : rounded->argument[k];
}

static void find_bounds(const Rounded *rounded, const Atom *a, const double *y) {
    double *pushed = rounded->steps;
    for (Index k = 0; k < a->size; k++)
        pushed[k] = rounded->argument[k] + rounded->steps[k] * y[k];
    function_prox(a->f, pushed, (Step){1, NULL}, rounded->trial);
    for (Index k = 0; k < a->size; k++)
        rounded->trial[k] =
            rounded->trial[k] == pushed[k] ? rounded->argument[k] : rounded->trial[k];
}

/* In a curved cone, r and y line up only to the root of the gap, so the step is that much less. */
static void find_face(const Rounded *rounded, const Atom *a, const double *y, double gap) {
    double step = sqrt(fmin(gap, 1)) * vector_abs_sum(a->size, rounded->steps) / (double)a->size;
    vector_combine(a->size, 1, rounded->argument, step, y, rounded->trial);
    function_prox(a->f, rounded->trial, (Step){step, NULL}, rounded->trial);
}

/* What comes later has the last word. */
typedef enum { FACES, ZEROS, BOUNDS, UNROUNDED } Turn;

static Turn turn_of(const Atom *a) {
    if (!is_direct(a) || a->traits.quadratic)
        return UNROUNDED;
    return is_box(a) ? BOUNDS : traits_sparsify(a->traits) ? ZEROS : a->implied ? FACES : UNROUNDED;
}

void rounded_snap(const Rounded *rounded, const CentralPath *path) {
    const Form *form = path->program->form;
    for (Turn turn = FACES; turn < UNROUNDED; turn++)
        for (Index i = 0; i < form->atom_count; i++) {
            const Atom *a = &form->atoms[i];
            if (turn_of(a) != turn)
                continue;
            atom_gather(a, rounded->x.of[a->chain.variable], rounded->argument);
            find_steps(rounded, path, a);
            if (turn == FACES)
                find_face(rounded, a, rounded->y[i], path->measures.gap);
            else
                (turn == ZEROS ? find_zeros : find_bounds)(rounded, a, rounded->y[i]);
            adopt_trial(rounded, a);
        }
}

void rounded_confine(const Rounded *rounded, const Form *form) {
    for (const Atom *a = form->atoms; a < form->atoms + form->atom_count; a++)
        if (is_direct(a) && atom_is_constraint(a) && (a->implied || is_box(a))) {
            atom_gather(a, rounded->x.of[a->chain.variable], rounded->argument);
            function_prox(a->f, rounded->argument, (Step){1, NULL}, rounded->trial);
            adopt_trial(rounded, a);
        }
}
