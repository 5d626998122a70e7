/* The functions and sets of the general model by name, and the terms that are made of them. */
#ifndef FALC_PROBLEM_TERM_H
#define FALC_PROBLEM_TERM_H

#include "problem/call.h"

/* Each means a FunctionKind. */
extern const Choice FUNCTIONS[], SETS[];

bool function_read(const Call *call, FunctionSpec *function);

/* The set norm <= radius. */
FunctionSpec function_ball(const FunctionKind *norm, double radius);
bool function_has_ball(const FunctionKind *kind);

/* As model_add_term, and refuses an empty box. */
bool term_add(Model *model, Term term, Arena *arena);

#endif
