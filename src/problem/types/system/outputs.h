/* What the types hankel and sysid share: a state-space model among a result's outputs. */
#ifndef FALC_PROBLEM_TYPES_SYSTEM_OUTPUTS_H
#define FALC_PROBLEM_TYPES_SYSTEM_OUTPUTS_H

#include "fit/system/state_space.h"
#include "problem/types/type.h"

/* The relative difference that rounding may leave between two ways to a model's response. */
#define MODEL_ROUNDING (100 * ROUNDING)

/* As driver_solve. *deadline is then the clock's time by which the model must be made. */
bool system_solve(Problem *problem, const Start *start, const Monitor *monitor, Arena *arena,
                  Solution *solution, double *deadline);

/* The model in the outputs A, B, C, and with inputs D and x0; without, B is the initial state.
 * False unless their entries are finite and their shapes are those of such a system. */
bool system_of_outputs(const Outputs *outputs, Shape block, Index inputs, StateSpace *system);

/* The same from a result's folder, or an error. It takes the shapes from there. */
bool system_read(const Application *application, bool has_inputs, Arena *arena, StateSpace *system,
                 Legend *legend);

/* Notes that verify checks what the model does, and not how it was found. */
bool system_note_unchecked(const Problem *problem);

/* The summary's rank: how many of the output `sigma` exceed tol times the first. */
Index system_rank(const Problem *problem, const Outputs *outputs);

/* |response - observed| / |observed|, in any fields, over the entries that a sparse record stores;
 * where the record is zero, the numerator alone. */
double misfit_of(const Matrix *response, const Matrix *observed);

/* Warns if a pole makes the response grow over so many samples. */
bool system_warn_if_unstable(const StateSpace *system, Index samples, Warnings *warnings);

#endif
