#include "engine/proof/panels/stored.h"

#include "engine/proof/panels/prover.h"

static PanelPoint point_of(const Value *low) {
    Factors f = low->factors.lazy_u ? low->factors : factors_transposed(low->factors);
    return (PanelPoint){.low = low->dense,
                        .long_factor = matrix_lazy(factors_left(&f), f.lazy_u),
                        .sigma = f.sigma,
                        .short_factor = tile_of(f.v, DOUBLE, f.shape.cols, f.rank)};
}

bool panels_verify(const Model *model, const Settings *settings, const Point *given, Arena *arena,
                   Certificate *certificate) {
    Form form;
    RobustPca pca;
    PanelProver prover;
    PanelProof proof;
    if (!form_analyse(model, arena, &form) || !robust_pca_find(&form, arena, &pca))
        return fail_input(arena->error, "only a robust PCA can be verified by panels");
    PanelPoint point = point_of(&given->variables[pca.low]);
    if (pca.sparse != NONE)
        point.sparse = given->variables[pca.sparse].dense;
    point.dual = given->duals[pca.fit_term];
    if (!panel_prover_create(&pca, settings, arena, &prover) ||
        !panel_prove(&prover, &point, &proof))
        return false;
    *certificate = proof.certificate;
    return true;
}

bool panels_verify_factors(const Value *low, Arena *arena, bool *agree) {
    PanelProver prover = {.panels = panels_of(low->dense.shape), .arena = arena};
    PanelPoint point = point_of(low);
    return panel_factors_agree(&prover, &point, agree);
}
