#include "problem/dual_factors.h"

#include "problem/factor_outputs.h"
#include "problem/types/type.h"

Index dual_factors_term(const Model *model) {
    for (Index i = 0; model->term_count == 2 && i < 2; i++) {
        const Term *term = &model->terms[i];
        if (term->function.kind == &FN_NUCLEAR && term->of->kind == EXPR_OPERATOR &&
            term->of->op->kind == &OP_HANKEL)
            return i;
    }
    return NONE;
}

FactorNames dual_factors_names(const Problem *problem, Index term, Arena *arena) {
    const char *name = problem->details->dual_names[term];
    return (FactorNames){arena_format(arena, "%s_U", name), arena_format(arena, "%s_sigma", name),
                         arena_format(arena, "%s_V", name)};
}

void dual_factors_promise(const Problem *problem, Index term, bool as_factors, Arena *arena,
                          Outputs *outputs) {
    Shape shape = problem->model.terms[term].of->shape;
    if (as_factors)
        factor_outputs_add(dual_factors_names(problem, term, arena), &(Factors){.shape = shape},
                           outputs);
    else
        outputs_promise(outputs, problem->details->dual_names[term], shape);
}
