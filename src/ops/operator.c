#include "ops/operator.h"

#include "ops/shape.h"

#include <math.h>

const OperatorKind *const OPERATOR_KINDS[] = {
    &OP_MATRIX, &OP_MULTIPLY, &OP_SCALE, &OP_SELECT, &OP_TRANSPOSE, &OP_RESHAPE, &OP_HANKEL,
    &OP_DIFF,   &OP_DIAG,     &OP_TRACE, &OP_DCT,    &OP_IDCT,      &OP_CONV,    NULL};

Operator *operator_create(const OperatorKind *kind, Shape input, OperatorArgs args, Arena *arena) {
    Operator *op = ARENA_NEW(arena, Operator, 1);
    if (!op)
        return NULL;
    *op = (Operator){.kind = kind, .args = args, .input = input};
    if (!kind->prepare(op, arena))
        return NULL;
    if (op->output.rows > MAX_DIMENSION || op->output.cols > MAX_DIMENSION) {
        error_set(arena->error, ERROR_INPUT,
                  "%s would give " PRI_SHAPE ", but a side can be at most %" PRI_INDEX, kind->name,
                  SHAPE_SIDES(op->output), MAX_DIMENSION);
        return NULL;
    }
    double in = (double)shape_size(input), out = (double)shape_size(op->output);
    if (op->cost == 0 && !op->matrix)
        op->cost = kind->source ? out : in * log2(2 + in);
    op->orthonormal_rows |= op->is_identity;
    return op;
}
