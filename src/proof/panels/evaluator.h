/* The evaluator for a robust PCA whose matrices are lazy. It reads them by panels, in double, and
 * ranks may share them. */
#ifndef FALC_PROOF_PANELS_EVALUATOR_H
#define FALC_PROOF_PANELS_EVALUATOR_H

#include "linalg/packing.h"
#include "linalg/panels.h"
#include "model/robust_pca.h"
#include "proof/evaluator.h"

/* What the proof needs to know of D. Every rank has the same figures. */
typedef struct {
    double median, spread; /* as in Bulk */
    double variation; /* the norm of D less its median; with gross outliers, of the bulk alone */
    double most_variation; /* that any fit of D is granted, given that within the lines */
    bool gross;
    double norm;       /* D's Frobenius norm */
    double size;       /* D's fit_norm */
    double data_scale; /* against which a miss of the constraint is judged */
    /* The scales of the lines, for a constraint: of this rank's rows of the long side, and of the
     * panels' columns. */
    double *rows, *columns;
    double finest; /* the least of them, on all ranks */
} Survey;

bool survey_take(const RobustPca *pca, const Panels *panels, Buffer *memory, Arena *arena,
                 Survey *survey);

/* Of the norm of a ball, or the l2 norm, among these three. */
static inline double fit_norm(const RobustPca *pca, double most, double sum, double squares) {
    return pca->fit == FIT_LINF_BALL ? most : pca->fit == FIT_L1_BALL ? sum : sqrt(squares);
}

typedef struct {
    double most, sum, squares;
} Sizes;

/* The sums over a point's entries. */
typedef struct {
    Sizes miss, dual; /* of L + S - D, and of the multiplier y, over the observed entries */
    double outliers, nonzeros; /* |S|_1, and how many entries add to it */
    double pairing, products;  /* <y, D> and <|y|, |D|> */
    double near;               /* |D - L|_1 over the entries that were not moved in */
    Miss line;                 /* the worst of the misses, beyond an linf ball's radius */
} Entries;

typedef struct {
    const RobustPca *pca;
    const Settings *settings;
    Panels panels;
    Packing packing; /* if the fit selects entries */
    Survey survey;
    Buffer memory; /* scratch, which holds nothing from one pass to the next */
    Arena *arena;

    /* Of the point at hand. */
    Entries entries;
    double nuclear_norm;
    double gauge;     /* by which its multiplier must be divided to be feasible */
    double variation; /* of D, or of its fit if D has gross outliers */
    double *terms;    /* for each atom */
    Index term_count;
} PanelEvaluator;

typedef struct {
    Matrix low, sparse;
    Matrix dual; /* in the shape of L, or the column of the observed entries */
    /* L = long_factor diag(sigma) short_factor^T, or its transpose if L is wide. */
    Matrix long_factor;
    const double *sigma;
    Tile short_factor;
    double level; /* a guess at panel_noise_level */
} PanelPoint;

/* A point whose L is lazy, and comes with its factors. */
PanelPoint panel_point_of(const Value *low);

/* About the most doubles that a pass takes. They are reserved at once, to spare copies. */
Index panel_evaluator_memory(const Panels *panels);

static inline double *panel_evaluator_run(PanelEvaluator *p, Pass pass) {
    return panels_run(&p->panels, &pass, &p->memory, p->arena);
}

/* Reads panel k of a multiplier in either form, given that of D. */
bool panel_read_dual(const PanelEvaluator *evaluator, Index k, const Matrix *dual, const double *d,
                     double *spare, double *out);

/* The sum of |sigma_j| |u_j| |v_j|, which is never less than the nuclear norm of their product. */
bool panel_nuclear_norm(PanelEvaluator *evaluator, const PanelPoint *point, double *norm);

/* Whether the factors of a lazy L are its singular value decomposition, but for rounding. */
bool panels_verify_factors(const Value *low, Arena *arena, bool *agree);

/* The residual that the best S for this L leaves of an outlier: 0 for an exact fit. */
bool panel_noise_level(PanelEvaluator *evaluator, const PanelPoint *point, double *level);

/* |D - L| in a window, and 0 where D is missing. */
bool panel_read_distances(const Matrix *data, const Matrix *low, Window window, double *spare,
                          double *out);

/* For steering: the resolution, at a width of 1, of a point whose objective has these two parts. */
Resolution panel_foresee_resolution(const PanelEvaluator *p, double nuclear, double rest);

enum { ENTRY_PANELS = 5 }; /* that a thread holds for the entries' sums: D, L, S, y and a spare */

/* How gross outliers are moved in, as in terms/winsor.h. */
typedef struct {
    double reach, noise;
} Winsorising;

/* With an infinite reach, of the point as it is. */
bool entries_sum(PanelEvaluator *evaluator, const PanelPoint *point, Winsorising winsorising,
                 Entries *entries);

/* The largest and the l2 distance of L from D's median, over the observed entries. */
bool entries_of_fit(PanelEvaluator *evaluator, const PanelPoint *point, Sizes *fit);

#endif
