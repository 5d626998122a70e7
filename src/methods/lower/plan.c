#include "methods/lower/plan.h"

#include "linalg/vector.h"

static void add_unknown(Plan *plan, Index j, Arena *arena) {
    const FormVariable *v = &plan->form->variables[j];
    const Atom *own = form_own(plan->form, j);
    Unknown *u = &plan->unknowns[plan->unknown_count++];
    *u = (Unknown){.start = plan->primal_size, .size = v->size, .metric = 1};
    plan->primal_size += v->size;
    if (!own || own->dropped || !plan->metric.kind->allows_prox)
        return;
    u->own = own;
    u->p = own->f;
    u->nonnegative = v->sign != NONE;
    if (!atom_is_plain(own))
        u->argument = arena_doubles(arena, own->size);
}

static void add_block(Plan *plan, const Atom *a, Arena *arena) {
    /* Zeros that are never written take no memory. */
    const double *offset = a->offset ? a->offset : arena_doubles(arena, a->size);
    plan->blocks[plan->block_count++] = (Block){a, plan->dual_size, a->size, a->f, offset, 1};
    plan->dual_size += a->size;
}

static void gather_linear(Plan *plan, Arena *arena) {
    const Form *form = plan->form;
    plan->linear = arena_doubles(arena, plan->primal_size);
    for (const Atom *a = form->atoms; plan->linear && a < form->atoms + form->atom_count; a++) {
        const double *slope = atom_is_linear(a) ? atom_slope(a, arena) : NULL;
        if (slope)
            linear_map_add_adjoint(a->map, slope, plan_views(plan, plan->linear));
    }
}

/* In t = d x - c, an entry's step is d^2 times that of x. */
static void find_scales(const Plan *plan, Unknown *u, Arena *arena) {
    const double *diagonal = plan->metric.diagonal;
    if (u->own && (u->own->chain.uneven || diagonal))
        u->scales = arena_doubles(arena, u->own->size);
    for (Index i = 0; u->own && u->scales && i < u->own->size; i++)
        u->scales[i] =
            pow(selection_coefficient(u->own->selection, i), 2) /
            (diagonal ? diagonal[u->start + selection_position(u->own->selection, i)] : 1);
}

bool plan_create(const Form *form, const MetricKind *kind, Lowering *lowering, Plan *plan) {
    Arena *arena = lowering->arena;
    kind = kind ? kind : metric_choose(form, lowering);
    Census census = census_of(form, kind->allows_prox);
    *plan = (Plan){.form = form,
                   .census = census,
                   .unknowns = ARENA_NEW(arena, Unknown, form->variable_count),
                   .blocks = ARENA_NEW(arena, Block, census.count),
                   .metric = {.kind = kind, .lowering = lowering, .random = {form->context->seed}},
                   .views = ARENA_NEW(arena, double *, form->variable_count)};
    for (Index j = 0; !arena->exhausted && j < form->variable_count; j++)
        add_unknown(plan, j, arena);
    for (Index i = 0; !arena->exhausted && i < form->atom_count; i++)
        if (atom_is_block(&form->atoms[i], kind->allows_prox))
            add_block(plan, &form->atoms[i], arena);
    if (!arena->exhausted && form->has_linear)
        gather_linear(plan, arena);
    if (arena->exhausted || !kind->create(plan))
        return false;
    for (Index j = 0; j < plan->unknown_count; j++)
        find_scales(plan, &plan->unknowns[j], arena);
    return !arena->exhausted;
}

Index plan_spectral_side(const Plan *plan) {
    Index side = 0;
    for (const Block *b = plan->blocks; b < plan->blocks + plan->block_count; b++)
        if (b->g->traits.decomposition == PARTIAL_SVD || b->g->traits.decomposition == FULL_SVD)
            side = index_max(side, shape_short_side(b->g->shape));
    return side;
}

double *const *plan_views(const Plan *plan, const double *x) {
    for (Index j = 0; j < plan->unknown_count; j++)
        plan->views[j] = (double *)x + plan->unknowns[j].start;
    return plan->views;
}

void plan_apply(const Plan *plan, const double *x, double *z) {
    double *const *views = plan_views(plan, x);
    for (const Block *b = plan->blocks; z != x && b < plan->blocks + plan->block_count; b++)
        linear_map_apply(b->atom->map, views, z + b->start);
}

void plan_adjoint(const Plan *plan, const double *w, double *x) {
    double *const *views = plan_views(plan, x);
    vector_fill(plan->primal_size, 0, x);
    for (const Block *b = plan->blocks; b < plan->blocks + plan->block_count; b++)
        linear_map_add_adjoint(b->atom->map, w + b->start, views);
}

void plan_gradient(const Plan *plan, const double *w, double *x) {
    plan_adjoint(plan, w, x);
    if (plan->linear)
        vector_combine(plan->primal_size, 1, x, 1, plan->linear, x);
}

static void prox_selected(const Unknown *u, Step step, double *x) {
    atom_gather(u->own, x, u->argument);
    if (!step.scales)
        step.size *= pow(selection_coefficient(u->own->selection, 0), 2);
    function_prox(u->p, u->argument, step, u->argument);
    atom_scatter(u->own, u->argument, x);
}

void plan_prox(const Plan *plan, double step, double *x) {
    for (const Unknown *u = plan->unknowns; u < plan->unknowns + plan->unknown_count; u++) {
        double *own = x + u->start;
        Step scaled = {step / u->metric, u->scales};
        for (Index i = 0; u->nonnegative && i < u->size; i++)
            own[i] = greater(0, own[i]);
        if (u->argument)
            prox_selected(u, scaled, own);
        else if (u->p)
            function_prox(u->p, own, scaled, own);
    }
}
