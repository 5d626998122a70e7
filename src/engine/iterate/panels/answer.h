/* The point that a panel iterate stands for, in double and in the user's units. It holds L's
 * factors and the multiplier; L and S are lazy, and follow from those and from D. */
#ifndef FALC_ENGINE_ITERATE_PANELS_ANSWER_H
#define FALC_ENGINE_ITERATE_PANELS_ANSWER_H

#include "engine/iterate/panels/stepper.h"

typedef struct PanelAnswer PanelAnswer;

typedef struct {
    Lazy lazy;
    const PanelAnswer *answer;
} AnswerPart;

struct PanelAnswer {
    Arena arena;
    Panels panels;
    Window share;
    Matrix data;
    Tile u, v;     /* this rank's rows of the long side's factor; the short side's */
    Tile weighted; /* V diag(sigma) */
    double *sigma;
    double level, dead; /* S = D - L, moved `dead` nearer to 0, where that is beyond `level` */
    void *y;            /* the multiplier over `y_scale`, panel after panel */
    Precision precision;
    double y_scale;
    AnswerPart low, sparse, dual;
    PanelPoint point;
};

/* An empty one, which lives as long as the arena. */
PanelAnswer *answer_create(Arena *arena);

/* Replaces the answer by that of the stepper's state. */
bool answer_take(PanelAnswer *answer, Stepper *stepper);

/* The point borrows from the answer, whose multiplier is made feasible; so this is done once. Its
 * matrices are formed unless it is wanted `lazily`. */
bool answer_publish(PanelAnswer *answer, const PanelProver *prover, const PanelProof *proof,
                    const Form *form, bool lazily, Point *point);

#endif
