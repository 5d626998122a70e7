/* What the parts of the type sysid share. */
#ifndef FALC_PROBLEM_TYPES_SYSTEM_SYSID_H
#define FALC_PROBLEM_TYPES_SYSTEM_SYSID_H

#include "fit/system/identification.h"
#include "problem/types/system/outputs.h"

/* The model's first term is the nuclear norm. */
typedef struct {
    Experiment experiment;
    Signals validation; /* empty without the key */
    Index order;        /* or NONE */
    double deadline;    /* of the model, from the solve on */
    Identified model;   /* once the outputs are made; zeroed in a verification */
} Sysid;

/* Whether the variable is y_scaled, from which y follows. */
static inline bool sysid_is_rescaled(const Sysid *sysid) {
    return sysid->experiment.standardized || sysid->experiment.offsets.y.count > 0;
}

extern const Extras SYSID_EXTRAS;
extern const Applier SYSID_APPLIER;

bool sysid_assess(Problem *problem, const Outputs *outputs, Arena *arena, Figures *figures);

#endif
