/* The point that the stepper's state stands for, in double and in the user's units. It holds L's
 * factors and the multiplier; L and S are lazy, and follow from those and from D. */
#ifndef FALC_METHODS_PANELS_ANSWER_H
#define FALC_METHODS_PANELS_ANSWER_H

#include "methods/panels/control.h"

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
    double noise;       /* under an exact fit, the largest |D - L| where S should be 0 */
    void *y;            /* the multiplier over `y_scale`, panel after panel */
    Precision precision;
    double y_scale;
    AnswerPart low, sparse, dual;
    PanelPoint point;
};

/* An empty one, which lives as long as the arena. */
PanelAnswer *answer_create(Arena *arena);

/* Replaces the answer by the L and the multiplier of the stepper's state. */
bool answer_take(PanelAnswer *answer, Stepper *stepper);

/* As a lazy point of the user's model, which borrows from the answer. */
bool answer_as_point(PanelAnswer *answer, const RobustPca *pca, const Packing *packing,
                     const Form *form, Point *point);

/* outliers.c: sets its `level`, `dead` and `noise`, once the multiplier is projected. */
bool outliers_find_level(PanelAnswer *answer, Stepper *stepper);

/* projection.c: brings its multiplier nearer to feasible, at little cost to the bound. */
bool answer_project_dual(PanelAnswer *answer, Stepper *stepper, const Control *control);

#endif
