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

    Settings alone = settings_at(1e-7);
    alone.method = USE_FALC_ALONE;
    Solution plain = test_solve(f, model, alone, NULL);
    assert_int_equal(plain.status, STATUS_OPTIMAL);
    assert_close(fast.certificate.objective, plain.certificate.objective, 1e-6);
    return fast;
}
