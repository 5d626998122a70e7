/* How the panel iterate steers tau, its loss and its precision, and when a proof is worth trying.
 *
 * Tau first falls with each step. A problem with exact recovery is solved on the way; any other
 * reaches a floor, where the cap on T is about the size of a residual. From there tau is moved so
 * that the point and the bound owe equal parts of the gap. */
#ifndef FALC_METHODS_PANELS_PACE_H
#define FALC_METHODS_PANELS_PACE_H

#include "methods/panels/trim.h"

/* What a step tells of its result, in the stepper's units. Nothing is proved by it. */
typedef struct {
    double nuclear, loss; /* the two parts of the objective */
    Index strong;         /* the directions of L that trimming always restores */
    double exposed;       /* the objective without them, and with the price of a ball */
    double gap;           /* the part of the gap that the point owes */
    double dual;          /* the relative residual, to which the bound's part is proportional */
    double stray;         /* the norm of D - L where there is no outlier */
    double pinned;        /* the share of the entries that are outliers or missing */
    bool is_sparse;       /* S is, so that the entries outside it decide L */
    double residual, low, multiplier; /* the root mean squares of X + T - L, of L and of T */
    double floor;                     /* for the cap on T */
} Estimates;

typedef struct {
    Estimates now;
    bool falling, floored, chasing;
    bool awaits_zeros; /* S may yet come out sparse, so the proof waits for that */
    Index steps, epoch_end, rest_end, check_interval, next_review;
    double last_residual;
    double most_low;             /* at the end of any epoch */
    double gap_per_dual;         /* as the last proof showed; 0 before the first */
    double strictness;           /* by what that proof allowed less than was thought */
    double best, best_at_review; /* the narrowest gap proved */
    Move move;                   /* the next */
} Pace;

Pace pace_create(const Stepper *stepper);

/* Takes in a step's sums, and plans the next move. */
void pace_observe(Pace *pace, const Stepper *stepper, const double *sums);

/* A ball's loss lags by a step, which is stable only while it changes little. */
bool pace_loss_has_jumped(const Pace *pace, const Stepper *stepper);

/* The estimates as a certificate without a bound. */
Certificate pace_figures(const Pace *pace, const Stepper *stepper);

Trimming pace_trimming(const Pace *pace, const Stepper *stepper);

bool pace_wants_proof(const Pace *pace, const Stepper *stepper);

void pace_learn(Pace *pace, const Stepper *stepper, const Certificate *certificate);

/* Whether the steps have met the rounding errors of their precision, or near its range. */
bool pace_at_rounding(const Pace *pace, const Stepper *stepper);

/* Whether twice the steps have not brought the proof twice as near. Asked after each step. */
bool pace_has_stalled(Pace *pace);

#endif
