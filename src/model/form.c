#include "model/form.h"

#include "linalg/vector.h"

#include <math.h>
#include <string.h>

static Atom read_term(const Term *term) {
    const FunctionKind *kind = term->function.kind;
    FunctionSpec function = kind->simplify ? kind->simplify(term->function) : term->function;
    return (Atom){.term = term,
                  .function = function,
                  .traits = function_traits(&function),
                  .chain = chain_of(term->of),
                  .size = shape_doubles(term->of->shape),
                  .dropped = !term_is_constraint(term) && function.weight == 0,
                  .unit_rows = expr_has_orthonormal_rows(term->of),
                  .cap = INFINITY};
}

/* How much is gained by making the atom its variable's prox, which satisfies it exactly; 0 if it
 * cannot be. */
static int merit_as_prox(const Atom *a) {
    if (!a || a->dropped || atom_is_linear(a) || !a->chain.injective ||
        (a->chain.uneven && !a->traits.scaled_prox) ||
        (a->chain.has_zero && (a->term->minus || atom_is_constraint(a) || !a->traits.scaled_prox)))
        return 0;
    if (a->traits.decomposition != NO_DECOMPOSITION)
        return 4;
    if (traits_sparsify(a->traits))
        return 3;
    return atom_is_constraint(a) ? 2 : 1;
}

/* For an absolute function, the prox over x >= 0 is the prox of the argument's positive part. */
static bool folds_into_prox(const Form *form, const Atom *a) {
    const Atom *own =
        a->traits.orthant && atom_is_plain(a) ? form_own(form, a->chain.variable) : NULL;
    return own && own->traits.absolute && !own->term->minus &&
           form->variables[a->chain.variable].sign == NONE;
}

static void choose_own_atoms(Form *form) {
    for (Index i = 0; i < form->atom_count; i++) {
        Index j = form->atoms[i].chain.variable;
        if (j != NONE && merit_as_prox(&form->atoms[i]) > merit_as_prox(form_own(form, j)))
            form->variables[j].own = i;
    }
    for (Index i = 0; i < form->atom_count; i++) {
        Atom *a = &form->atoms[i];
        if (a->chain.variable == NONE)
            continue;
        FormVariable *v = &form->variables[a->chain.variable];
        if (folds_into_prox(form, a))
            v->sign = i;
        a->implied = v->own == i || v->sign == i;
    }
}

bool form_analyse(const Model *model, Arena *arena, Form *form) {
    *form = (Form){.model = model,
                   .atoms = ARENA_NEW(arena, Atom, model->term_count),
                   .variables = ARENA_NEW(arena, FormVariable, model->variable_count),
                   .atom_count = model->term_count,
                   .variable_count = model->variable_count};
    if (!form->atoms || !form->variables)
        return false;
    for (Index j = 0; j < form->variable_count; j++)
        form->variables[j] = (FormVariable){NONE, NONE, shape_doubles(model->variables[j].shape)};
    for (Index i = 0; i < form->atom_count; i++) {
        form->atoms[i] = read_term(&model->terms[i]);
        form->has_linear |= atom_is_linear(&form->atoms[i]);
    }
    choose_own_atoms(form);
    return true;
}

/* Adds what the atom lacks. */
static bool compile_atom(Atom *a, FunctionContext *context) {
    const Term *term = a->term;
    Arena *arena = context->workspace.arena;
    if (term->minus && !a->offset)
        a->offset = matrix_entries(term->minus, shape_size(term->of->shape), arena);
    if (!a->f)
        a->f = function_create(a->function, term->of->shape, context);
    if (!a->map && (a->map = linear_map_create(term->of, arena)) && a->chain.injective)
        selection_of(term->of, arena, &a->selection);
    return a->f && !arena->exhausted;
}

bool form_compile(Form *form, FunctionContext *context) {
    form->context = context;
    for (Index i = 0; i < form->atom_count; i++)
        if (!compile_atom(&form->atoms[i], context))
            return false;
    return true;
}

static void *copy_with_room(const void *array, Index count, Index extra, size_t size,
                            Arena *arena) {
    void *copy = arena_alloc(arena, count + extra, size);
    return copy && count ? memcpy(copy, array, (size_t)count * size) : copy;
}

bool form_derive(const Form *parent, Index extra, Arena *arena, Form *form) {
    Index n = parent->variable_count, m = parent->atom_count;
    Model *model = ARENA_NEW(arena, Model, 1);
    *form = *parent;
    form->model = model;
    form->atoms = copy_with_room(parent->atoms, m, extra, sizeof(Atom), arena);
    form->variables = copy_with_room(parent->variables, n, extra, sizeof(FormVariable), arena);
    if (model)
        *model =
            (Model){copy_with_room(parent->model->variables, n, extra, sizeof(Variable), arena),
                    copy_with_room(parent->model->terms, m, extra, sizeof(Term), arena), n, m};
    return !arena->exhausted;
}

bool form_set_term(Form *form, Index i, Term term) {
    if (!term.of)
        return false;
    Model *model = (Model *)form->model; /* a derived form's own */
    Term before = model->terms[i];
    Atom old = form->atoms[i], *a = &form->atoms[i];
    model->terms[i] = term;
    form->atom_count = model->term_count = index_max(form->atom_count, i + 1);
    *a = read_term(&model->terms[i]);
    if (old.term) {
        bool same_size = a->size == old.size;
        bool same_function = function_specs_equal(&term.function, &before.function);
        a->implied = old.implied;
        a->cap = old.cap;
        a->f = same_function && same_size ? old.f : NULL;
        a->offset = term.minus == before.minus && same_size ? old.offset : NULL;
        if (term.of == before.of)
            a->map = old.map, a->selection = old.selection;
    }
    return !form->context || compile_atom(a, form->context);
}

const Expr *form_add_variable(Form *form, const char *name, Shape shape, Arena *arena) {
    Model *model = (Model *)form->model;
    model->variables[model->variable_count++] = (Variable){name, shape};
    form->variables[form->variable_count] = (FormVariable){NONE, NONE, shape_doubles(shape)};
    return expr_variable(form->variable_count++, shape, arena);
}

bool atom_is_nuclear_norm(const Form *form, const Atom *a) {
    return a->traits.sums == SUMS_SINGULAR_VALUES && atom_is_plain(a) &&
           shape_equal(a->term->of->shape, form->model->variables[a->chain.variable].shape);
}

const Atom *form_sampled_atom(const Form *form) {
    const Atom *own = form->variable_count == 1 && form->atom_count == 2 ? form_own(form, 0) : NULL;
    if (!own || !atom_is_nuclear_norm(form, own))
        return NULL;
    const Atom *other = &form->atoms[1 - form->variables[0].own];
    const OperatorArgs *seen = expr_selected(other->term->of);
    if (!seen || !atom_keeps_dual(other) || other->traits.clamp == CLAMP_NONE)
        return NULL;
    return indices_ascend(seen->count, seen->positions) ? other : NULL;
}

/* Counts each variable's occurrences in the atoms that keep a multiplier, and notes the last. */
static void count_uses(const Expr *expr, Index atom, Index *uses, Index *last) {
    if (expr->kind == EXPR_VARIABLE) {
        uses[expr->variable]++;
        last[expr->variable] = atom;
    }
    for (Index k = 0; k < expr->input_count; k++)
        count_uses(expr->inputs[k], atom, uses, last);
}

Index *form_outliers(const Form *form, Arena *arena) {
    Index *outliers = ARENA_NEW(arena, Index, form->atom_count);
    Index *uses = ARENA_NEW(arena, Index, 2 * form->variable_count);
    if (!outliers || !uses)
        return NULL;
    Index *last = uses + form->variable_count;
    for (Index i = 0; i < form->atom_count; i++) {
        outliers[i] = NONE;
        if (atom_keeps_dual(&form->atoms[i]))
            count_uses(form->atoms[i].term->of, i, uses, last);
    }
    for (Index j = form->variable_count - 1; j >= 0 && !form->has_linear; j--) {
        const Atom *own = form_own(form, j);
        if (uses[j] != 1 || !own || !traits_are_l1(own->traits) || !atom_is_plain(own) ||
            form->variables[j].sign != NONE)
            continue;
        const Atom *a = &form->atoms[last[j]];
        if (outliers[last[j]] == NONE && a->traits.clamp != CLAMP_NONE &&
            a->function.kind->outlier_level && expr_is_offset_by(a->term->of, j))
            outliers[last[j]] = j;
    }
    arena_release(arena, uses);
    return outliers;
}

void atom_gather(const Atom *a, const double *x, double *t) {
    for (Index i = 0; i < a->size; i++)
        t[i] = selection_coefficient(a->selection, i) * x[selection_position(a->selection, i)] -
               (a->offset ? a->offset[i] : 0);
}

void atom_scatter(const Atom *a, const double *t, double *x) {
    for (Index i = 0; i < a->size; i++) {
        double d = selection_coefficient(a->selection, i);
        if (d != 0)
            x[selection_position(a->selection, i)] = (t[i] + (a->offset ? a->offset[i] : 0)) / d;
    }
}

double *atom_slope(const Atom *a, Arena *arena) {
    double *slope = arena_doubles(arena, a->size);
    if (slope) /* the prox of <a, x> moves 0 to -step a */
        function_prox(a->f, slope, (Step){-1, NULL}, slope);
    return slope;
}

Index form_largest_atom(const Form *form) {
    Index largest = 0;
    for (Index i = 0; i < form->atom_count; i++)
        largest = index_max(largest, form->atoms[i].size);
    return largest;
}

Index form_start_of(const Form *form, Index variable) {
    Index start = 0;
    for (Index j = 0; j < variable; j++)
        start += form->variables[j].size;
    return start;
}

bool packed_create(const Form *form, Arena *arena, Packed *packed) {
    Index size = form_start_of(form, form->variable_count);
    *packed = (Packed){arena_doubles(arena, size), ARENA_NEW(arena, double *, form->variable_count),
                       size};
    if (!packed->all || !packed->of)
        return false;
    for (Index j = 0, start = 0; j < form->variable_count; start += form->variables[j++].size)
        packed->of[j] = packed->all + start;
    return true;
}

bool form_has_cone(const Form *form) {
    bool found = false;
    for (Index i = 0; i < form->atom_count; i++)
        found |= form->atoms[i].traits.domain == DOMAIN_CONE;
    return found;
}
