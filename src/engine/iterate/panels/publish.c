/* An answer as a point of the user's model. */
#include "base/ranks.h"
#include "engine/iterate/panels/answer.h"
#include "linalg/entry.h"
#include "model/form_point.h"

/* Where ranks share the long factor, none of them has all of it. */
static Factors factors_of(const PanelAnswer *a) {
    const Panels *p = &a->panels;
    bool shared = ranks().count > 1;
    Factors tall = {.shape = {p->length, p->cols},
                    .rank = a->v.cols,
                    .u = shared ? NULL : a->u.at,
                    .sigma = a->sigma,
                    .v = a->v.at,
                    .lazy_u = shared ? a->point.long_factor.lazy : NULL};
    return p->wide ? factors_transposed(tall) : tall;
}

bool answer_publish(PanelAnswer *a, const PanelProver *prover, const PanelProof *proof,
                    const Form *form, bool lazily, Point *point) {
    const RobustPca *pca = prover->pca;
    Arena *arena = &a->arena;
    a->y_scale /= proof->gauge;
    a->sparse.lazy.nonzeros = proof->nonzeros;
    a->low.lazy.nonzeros = a->v.cols ? shape_size(a->panels.shape) : 0;
    if (!point_create(form, arena, point))
        return false;
    Matrix *dual = &point->duals[pca->fit_term];
    *dual = a->point.dual;
    if (pca->selects && !packing_pack(&prover->packing, &a->point.dual, arena, dual))
        return false;
    point->variables[pca->low] = (Value){a->point.low, factors_of(a)};
    if (pca->sparse != NONE)
        point->variables[pca->sparse] = (Value){a->point.sparse};
    for (Index j = 0; !lazily && j < form->variable_count; j++)
        if (!matrix_make_dense(&point->variables[j].dense, arena))
            return false;
    return lazily || matrix_make_dense(dual, arena);
}
