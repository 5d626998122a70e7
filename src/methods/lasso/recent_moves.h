/* The last few moves of x, with their images under P A, and a Newton step within their span
 * (sequential subspace optimisation: Narkiss and Zibulevsky). Some are those of single sweeps, and
 * the others those of whole penalties. The objective is smooth on the support, so each move is kept
 * at 0 wherever x is. */
#ifndef FALC_METHODS_LASSO_RECENT_MOVES_H
#define FALC_METHODS_LASSO_RECENT_MOVES_H

#include "methods/lasso/estimate.h"
#include "methods/lasso/projection.h"

enum { MOVES = 8, PATH_MOVES = 4 };

typedef struct {
    double at[MOVES];
} MoveRow;

typedef struct {
    const Lasso *lasso;
    const FreeProjection *projection;
    MoveRow *moves, *images;  /* for each entry of x, and of the residual */
    MoveRow errors;           /* of the images, by rounding */
    int of_penalty, of_sweep; /* the two moves that are being added to */
    double *step, *image; /* what recent_moves_record takes: a change of x, and of the residual */
} RecentMoves;

bool recent_moves_create(const Lasso *lasso, const FreeProjection *projection, Arena *arena,
                         RecentMoves *recent);

/* In all of these, the `working` blocks hold the support. */

/* Each begins a move in place of the oldest of its kind. */
void recent_moves_next_penalty(RecentMoves *recent, Subset working);
void recent_moves_next_sweep(RecentMoves *recent, Subset working);

/* Adds `step` and `image`, by which the estimate has moved, to the present moves. Clears `step`. */
void recent_moves_record(RecentMoves *recent, const Estimate *e, Subset working);

/* Moves the estimate, if that lowers the objective. */
void recent_moves_minimise(RecentMoves *recent, Estimate *e, Subset working);

#endif
