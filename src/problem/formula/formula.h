/* The general model as text: "huber(A @ x - b, threshold=1) + mu * l1(x)", "0 <= x <= 1".
 *
 * syntax.c parses the text. evaluate.c and calls.c turn each expression in it into K x + c, by the
 * algebra of affine.c. read.c makes terms of those, and print.c goes the other way. */
#ifndef FALC_PROBLEM_FORMULA_H
#define FALC_PROBLEM_FORMULA_H

#include "problem/formula/scope.h"

/* Of the name at the start of the text: a letter, then letters, digits and _. */
size_t formula_name_length(const char *text);

/* Of the syntax alone. */
Check check_formula;

/* Adds the terms of an objective, or a constraint, to the model. */
bool formula_read(Scope *scope, const cJSON *text, bool is_constraint);

/* A model as the keys of a `composite` problem. */
typedef struct {
    const char *minimize; /* NULL without an objective */
    Strings subject_to;
    NamedMatrix *data; /* borrowed from the model */
    Index data_count;
} Formulas;

/* Data keeps the name that it has in the tree, which may be NULL, and else gets one. */
bool formula_print(const Model *model, const ProblemTree *tree, Arena *arena, Formulas *formulas);

#endif
