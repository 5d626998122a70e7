/* The grammar of a formula, from the loosest operators to the tightest, as in MATLAB:
 *
 *     formula  = sum {("==" | "<=" | ">=") sum}
 *     sum      = product {("+" | "-") product}
 *     product  = signed {("*" | "/" | ".*" | "@") signed}
 *     signed   = {"+" | "-"} power
 *     power    = operand {"'" | "^" ["-"] operand}
 *     operand  = number | name | name "(" items ")" | "[" items "]" | "(" sum ")"
 *     items    = [name "="] sum {"," [name "="] sum}
 */
#ifndef FALC_PROBLEM_FORMULA_SYNTAX_H
#define FALC_PROBLEM_FORMULA_SYNTAX_H

#include "base/arena.h"

typedef enum {
    SYNTAX_NUMBER,
    SYNTAX_NAME,
    SYNTAX_CALL,
    SYNTAX_LIST,
    SYNTAX_SUM, /* a - b is the sum of a and -b */
    SYNTAX_NEGATE,
    SYNTAX_TRANSPOSE,
    SYNTAX_POWER,
    SYNTAX_TIMES,
    SYNTAX_DIVIDE,
    SYNTAX_ENTRYWISE,
    SYNTAX_MATRIX_PRODUCT,
    SYNTAX_EQUAL,
    SYNTAX_AT_MOST,
    SYNTAX_AT_LEAST,
} SyntaxKind;

typedef struct Syntax Syntax;
struct Syntax {
    SyntaxKind kind;
    const char *place; /* in the text */
    double number;
    const char *name;
    const char *key;      /* of an item that is key=value */
    Syntax *first, *last; /* of its operands */
    Syntax *next;         /* the operand after this one */
    int count, height;    /* of its operands; of the tree below it */
};

/* NULL on failure, with *place at the fault. */
const Syntax *syntax_parse(const char *text, Arena *arena, const char **place);

/* Puts the place in the text before the error's message. */
void syntax_locate(const char *text, const char *place, Error *error);

#endif
