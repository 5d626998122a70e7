#include "fast_paths.h"

#include <string.h>

bool test_explanation_says(Fixture *f, const Model *model, const char *words) {
    Settings settings = settings_default();
    Explanation explanation;
    assert_true(engine_explain(model, &settings, false, &f->arena, &explanation));
    for (Index k = 0; k < explanation.line_count; k++)
        if (strncmp(explanation.lines[k], words, strlen(words)) == 0)
            return true;
    return false;
}

Solution test_fast_path(Fixture *f, const Model *model, const char *words, double tol) {
    assert_true(test_explanation_says(f, model, words));
    Solution fast = test_prove(f, model, settings_at(tol));
    assert_true(fast.point.lambda == 0);

    Model hidden = {.variables = model->variables, .variable_count = model->variable_count};
    for (const Term *term = model->terms; term < model->terms + model->term_count; term++)
        test_term(f, &hidden, term->function, term->of, term->minus);
    const Expr *x = expr_variable(0, model->variables->shape, &f->arena);
    OperatorArgs first = {.positions = (Index[]){0}, .count = 1};
    test_term(f, &hidden, BALL(FN_L2, 1e3), expr_apply(&OP_SELECT, first, x, &f->arena), NULL);
    assert_false(test_explanation_says(f, &hidden, words));
    Solution plain = test_solve(f, &hidden, settings_at(1e-7), NULL);
    assert_close(fast.certificate.objective, plain.certificate.objective, 1e-6);
    return fast;
}
