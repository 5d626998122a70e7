/* What the parts of the type sysid share. */
#ifndef FALC_PROBLEM_TYPES_SYSTEM_SYSID_H
#define FALC_PROBLEM_TYPES_SYSTEM_SYSID_H

#include "problem/course.h"
#include "problem/types/system/identification.h"

/* The model's first term is the nuclear norm. */
typedef struct {
    Experiment experiment;
    bool standardized; /* the variable is y, with each output over its level */
    Matrix observed;   /* sparse: the measured outputs, in the variable's units */
    Index order;       /* or NONE */
} Sysid;

/* The fitted outputs of a point, in the user's units. */
bool sysid_fitted(const Sysid *sysid, const Point *point, Arena *arena, Matrix *fitted);

/* Chooses the penalty by the model that it leads to. */
extern const Steering SYSID_STEERING;

extern const Extras SYSID_EXTRAS;

bool sysid_assess(Problem *problem, const Outputs *outputs, Arena *arena, Figures *figures);

#endif
