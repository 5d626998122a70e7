/* The state of the panel method, and its step: Douglas-Rachford splitting on |L|_* + g(D - L),
 * where g is what the l1 norm and the fit leave once S is minimised out.
 *
 * The whole state is one array X = L - tau Y. With T = tau Y = clamp(D - X), a step is
 *     Z = X + 2 T;   L = Z with its singular values lowered by tau;   X += relaxation (L - X - T).
 * One pass over the panels finishes a step and sketches the next Z, so nothing else is stored. */
#ifndef FALC_METHODS_PANELS_STEPPER_H
#define FALC_METHODS_PANELS_STEPPER_H

#include "base/random.h"
#include "methods/panels/kernels.h"
#include "methods/panels/small.h"
#include "proof/panels/evaluator.h"

/* In single precision entries are held within so many units, so that their squares are finite. */
#define LARGEST_SINGLE 1e15

/* sketch.c: what crosses the panels of a matrix Z, and the singular values that follow from it.
 *
 * With a basis Q near Z's leading right vectors, a sketch sums B^T B and Z^T B for B = Z Q: one
 * step of subspace iteration. A whole sketch also sums the Gram matrix of Z - B Q^T, and so gives
 * every singular value. Its basis then holds only the directions so strong that their rounding
 * would drown the others. */

/* Starts zeroed but for the arena, which sketch_prepare empties. */
typedef struct {
    Arena arena;
    bool whole;
    Tile basis;
    Buffer *images; /* B, panel after panel */
} Sketch;

/* Z's singular values above a threshold, lowered by it, make L = P left V^T, where P is Z after a
 * whole sketch and B after another. Starts as a sketch does. */
typedef struct {
    Arena arena;
    Index count, rank;       /* of the triplets found, and of those above the threshold */
    double *sigma, *vectors; /* descending, not lowered; V */
    Tile left, right;        /* V; or no `left`, and V left^T, where one product is quicker */
} Shrinkage;

typedef struct {
    Index width;
    bool whole;
    Precision precision;
} SketchPlan;

/* The basis starts with the vectors that are known, and goes on at random. */
bool sketch_prepare(Sketch *sketch, const Panels *panels, SketchPlan plan, const Shrinkage *known,
                    Random *random);

/* How many sums it has, which is also the scratch that it needs. */
Index sketch_size(const Sketch *sketch);

static inline Tile sketch_image(const Sketch *sketch, const Panels *panels, Index k) {
    return panel_tile(panels, k, sketch->images->values, sketch->basis.precision,
                      sketch->basis.cols);
}

/* Adds panel k, which is overwritten. */
void sketch_add(const Sketch *sketch, const Panels *panels, Index k, Tile z, double *scratch,
                double *sums);

/* Singular values near the threshold come out to this relative accuracy, or as near as the sums
 * allow. The sums are overwritten. */
bool shrinkage_find(Shrinkage *shrinkage, const Sketch *sketch, double *sums, double threshold,
                    double accuracy);

/* stepper.c */

/* The slope of g at r: what of r lies beyond +-dead, over `soft`, and held within +-cap. */
typedef struct {
    double dead, soft, cap;
} Loss;

/* Lengths are in `unit`s, and the nuclear norm has weight 1. */
typedef struct {
    const RobustPca *pca;
    PanelEvaluator *evaluator; /* for its survey of D, and its scratch memory */
    Panels panels;
    Arena *arena;
    double unit;     /* a power of two near D's typical entry */
    double lambda;   /* the weight of the l1 norm */
    double accuracy; /* of the singular values near tau */
    double tau;
    Loss loss;

    Precision precision;
    const Kernels *kernels;
    void *d, *x; /* this rank's share, panel after panel */

    Sketch sketches[2]; /* in turn the last and the next */
    Buffer images[2];
    int last;
    Shrinkage shrinkage; /* of the Z that X gives */
    Random random;
    Index svds;
} Stepper;

typedef struct {
    double relaxation;
    double rescale;   /* the next tau over this one */
    double near, far; /* as in Advance */
    Loss loss;        /* from now on */
} StepPlan;

static inline Clamp loss_clamp(Loss loss, double tau) {
    return (Clamp){loss.dead, tau / (tau + loss.soft), loss.cap * tau};
}

static inline Clamp stepper_clamp(const Stepper *s) {
    return loss_clamp(s->loss, s->tau);
}

/* Panel k of d or x, or of an array like them. */
static inline Tile stepper_panel(const Stepper *s, const void *array, Index k) {
    return panel_tile(&s->panels, k, array, s->precision, s->panels.cols);
}

static inline double *stepper_run(Stepper *s, Pass pass) {
    return panel_evaluator_run(s->evaluator, pass);
}

/* The norm of the miss to aim at, where a level or an outlier is not let to loosen it. */
static inline double stepper_allowed_miss(const Stepper *s) {
    const Survey *survey = &s->evaluator->survey;
    return s->evaluator->settings->feas_tol * fmin(survey->data_scale, survey->variation);
}

/* start.c: its unit, its loss, and its first X and tau. `start` may be NULL. The stepper takes over
 * the arena, and must be freed even if this fails. */
bool stepper_start(const RobustPca *pca, PanelEvaluator *evaluator, const Point *start,
                   Arena *arena, Stepper *stepper);

/* Reads D in that precision, and converts X, which is 0 at first. */
bool stepper_set_precision(Stepper *stepper, Precision precision);

/* z = Z's panel k, in the working precision. */
void stepper_reflect(const Stepper *stepper, Index k, void *z);

/* Finds the shrinkage afresh, after anything but a step has changed the state. */
bool stepper_restart(Stepper *stepper);

/* One step, which fills in ADVANCE_SUMS sums over all ranks. */
bool stepper_step(Stepper *stepper, const StepPlan *plan, double *sums);

void stepper_free(Stepper *stepper);

#endif
