#include "model/hankel_graph.h"

#include "ops/hankel.h"

static bool is_nuclear_norm_of_hankel(const Atom *a, HankelLayout *layout) {
    return !a->dropped && !atom_is_constraint(a) && a->traits.sums == SUMS_SINGULAR_VALUES &&
           !a->term->minus && operator_is_hankel(expr_lone_operator(a->term->of), layout);
}

static bool is_fit_of_entries(const Atom *a) {
    bool is_bounded_set = atom_is_constraint(a) && a->traits.domain == DOMAIN_EVERYWHERE;
    return !a->dropped && a->implied && a->term->minus && a->chain.injective && !a->chain.scaled &&
           a->traits.scaled_prox && (is_bounded_set || traits_are_squares(a->traits));
}

bool hankel_graph_of(const Form *form, HankelGraph *graph) {
    if (form->variable_count != 1 || form->atom_count != 2 || form->variables[0].own == NONE)
        return false;
    graph->fit = form->variables[0].own;
    graph->nuclear = 1 - graph->fit;
    graph->weight = form->atoms[graph->nuclear].function.weight;
    return is_nuclear_norm_of_hankel(&form->atoms[graph->nuclear], &graph->layout) &&
           is_fit_of_entries(&form->atoms[graph->fit]);
}

bool hankel_graph_fit_alone(const HankelGraph *graph, const Form *form, Arena *arena, Form *alone) {
    Model *model = ARENA_NEW(arena, Model, 1);
    if (!model)
        return false;
    *model = (Model){form->model->variables, &form->model->terms[graph->fit], 1, 1};
    return form_analyse(model, arena, alone);
}
