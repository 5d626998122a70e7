/* What the names in a problem's formulas mean: its variables, and the keys of its `data`. */
#ifndef FALC_PROBLEM_FORMULA_SCOPE_H
#define FALC_PROBLEM_FORMULA_SCOPE_H

#include "problem/formula/affine.h"

typedef struct {
    Builder *builder;
    const cJSON *data;
    const Matrix **matrices; /* one for each key; NULL until it is first named */
} Scope;

bool scope_create(Builder *builder, Scope *scope);
bool scope_warn_of_unused(const Scope *scope);

/* NULL if there is none of that name. */
const Expr *scope_find_variable(const Scope *scope, const char *name);

/* Data is not checked here, but as it enters the model, since a select may leave entries out. */
bool scope_look_up(const Scope *scope, const char *name, Affine *value);

#endif
