/* The certificate of a robust PCA whose matrices are read by panels, in double, and may be shared
 * among ranks. Its figures and its rules are those of the common prover. */
#ifndef FALC_ENGINE_PROOF_PANELS_PROVER_H
#define FALC_ENGINE_PROOF_PANELS_PROVER_H

#include "engine/engine.h"
#include "engine/proof/panels/survey.h"
#include "linalg/packing.h"

typedef struct {
    const RobustPca *pca;
    const Settings *settings;
    Panels panels;
    Packing packing; /* if the fit selects entries */
    Survey survey;
    Buffer memory;
    Arena *arena;
} PanelProver;

typedef struct {
    Matrix low, sparse;
    Matrix dual; /* in the shape of L, or the column of the observed entries */
    /* L = long_factor diag(sigma) short_factor^T, or its transpose if L is wide. */
    Matrix long_factor;
    const double *sigma;
    Tile short_factor;
    double level; /* a guess at panel_noise_level */
} PanelPoint;

typedef struct {
    Certificate certificate;
    double gauge;   /* by which the multiplier was divided to make it feasible */
    Index nonzeros; /* of S */
} PanelProof;

/* About the most doubles that a pass takes. They are reserved at once, to spare copies. */
Index panel_prover_memory(const Panels *panels);

bool panel_prover_create(const RobustPca *pca, const Settings *settings, Arena *arena,
                         PanelProver *prover);

static inline double *panel_prover_run(PanelProver *p, Pass pass) {
    return panels_run(&p->panels, &pass, &p->memory, p->arena);
}

/* Reads panel k of a multiplier in either form, given that of D. */
bool panel_read_dual(const PanelProver *prover, Index k, const Matrix *dual, const double *d,
                     double *spare, double *out);

/* The nuclear norm is taken from the factors. */
bool panel_prove(PanelProver *prover, const PanelPoint *point, PanelProof *proof);

/* Whether they are a singular value decomposition of L, but for rounding. */
bool panel_factors_agree(PanelProver *prover, const PanelPoint *point, bool *agree);

/* The sum of |sigma_j| |u_j| |v_j|, which is never less than the nuclear norm of their product. */
bool panel_nuclear_norm(PanelProver *prover, const PanelPoint *point, double *norm);

/* The residual that the best S for this L leaves of an outlier: 0 for an exact fit. */
bool panel_noise_level(PanelProver *prover, const PanelPoint *point, double *level);

/* |D - L| in a window, and 0 where D is missing. */
bool panel_read_distances(const Matrix *data, const Matrix *low, Window window, double *spare,
                          double *out);

/* As certificate_shortfall. */
double panel_shortfall(const PanelProver *prover, Certificate certificate);

/* For steering: about how far apart the objective and the bound may lie, given the objective's
 * nuclear part and its rest. */
double panel_allowed_gap(const PanelProver *prover, double nuclear, double rest);

/* The same for the norm of the miss, where a level or an outlier is not let to loosen it. */
static inline double panel_allowed_miss(const PanelProver *p) {
    return p->settings->feas_tol * fmin(p->survey.data_scale, p->survey.variation);
}

#endif
