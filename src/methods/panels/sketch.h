/* What crosses the panels of a matrix Z, and the singular values that follow from it.
 *
 * With a basis Q near Z's leading right vectors, a sketch sums B^T B and Z^T B for B = Z Q: one
 * step of subspace iteration. A whole sketch also sums the Gram matrix of Z - B Q^T, and so gives
 * every singular value. Its basis then holds only the directions so strong that their rounding
 * would drown the others. */
#ifndef FALC_METHODS_PANELS_SKETCH_H
#define FALC_METHODS_PANELS_SKETCH_H

#include "base/random.h"
#include "linalg/lapack.h"
#include "linalg/panels.h"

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

#endif
