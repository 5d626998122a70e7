/* The expressions of a formula as affine values. */
#ifndef FALC_PROBLEM_FORMULA_EVALUATE_H
#define FALC_PROBLEM_FORMULA_EVALUATE_H

#include "problem/formula/formula.h"
#include "problem/formula/syntax.h"

typedef struct {
    Scope *scope;
    Arena *arena;      /* the model's */
    Arena *scratch;    /* for what only this formula needs */
    const char *fault; /* the place of the first failure */
} Interpreter;

/* Keeps the first place, which is the innermost. */
static inline void note_fault(Interpreter *e, const Syntax *node) {
    e->fault = e->fault ? e->fault : node->place;
}

/* Both are false: one places a failure that was reported, the other reports an input error. */
#define fail_on(e, node) (note_fault(e, node), false)
#define refuse_on(e, node, ...)                                                                    \
    (error_set((e)->arena->error, ERROR_INPUT, __VA_ARGS__), fail_on(e, node))

bool names_a_variable(const Interpreter *e, const Syntax *node);

bool evaluate(Interpreter *e, const Syntax *node, Affine *value);

/* For a node that must come to one real number; `what` names it in the refusal. */
bool evaluate_number(Interpreter *e, const Syntax *node, const char *what, double *number);

/* 1 over a number that must not be 0. */
bool evaluate_reciprocal(Interpreter *e, const Syntax *divisor, double *reciprocal);

bool evaluate_power(Interpreter *e, const Syntax *base, double exponent, Affine *value);

/* A sum, or the call of stack. */
bool evaluate_parts(Interpreter *e, const Syntax *node, Affine *value);

bool evaluate_call(Interpreter *e, const Syntax *node, Affine *value);

/* The call of a function or a set, and its operand. */
bool evaluate_function(Interpreter *e, const Syntax *node, const Choice *choice,
                       FunctionSpec *function, Affine *operand);

#endif
