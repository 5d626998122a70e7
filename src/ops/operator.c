#include "ops/operator.h"

#include "ops/shape.h"

#include <math.h>

const OperatorKind *const OPERATOR_KINDS[] = {
    &OP_MATRIX, &OP_MULTIPLY, &OP_SCALE, &OP_SELECT,  &OP_TRANSPOSE, &OP_RESHAPE,
    &OP_HANKEL, &OP_DIFF,     &OP_DIAG,  &OP_TRACE,   &OP_DCT,       &OP_IDCT,
    &OP_CONV,   &OP_FFT,      &OP_IFFT,  &OP_WAVELET, &OP_IWAVELET,  &OP_GRADIENT,
    &OP_REAL,   &OP_IMAG,     &OP_CONJ,  &OP_COMPLEX, NULL};

bool operator_needs_complex(const OperatorKind *kind, const OperatorArgs *args) {
    return kind->field == FIELD_COMPLEX || matrix_is_complex(args->matrix) ||
           matrix_is_complex(args->left) || matrix_is_complex(args->right);
}

static bool match_fields(Operator *op, Arena *arena) {
    OperatorArgs *args = &op->args;
    if (!op->input.is_complex)
        return !operator_needs_complex(op->kind, args) ||
               fail_input(arena->error, "%s needs a complex input", op->kind->name);
    return op->kind->field != FIELD_OF_DATA || (matrix_borrow_complex(&args->matrix, arena) &&
                                                matrix_borrow_complex(&args->left, arena) &&
                                                matrix_borrow_complex(&args->right, arena));
}

Operator *operator_create(const OperatorKind *kind, Shape input, OperatorArgs args, Arena *arena) {
    Operator *op = ARENA_NEW(arena, Operator, 1);
    if (!op)
        return NULL;
    *op = (Operator){.kind = kind, .args = args, .input = input};
    if (!match_fields(op, arena) || !kind->prepare(op, arena))
        return NULL;
    if (kind->field != FIELD_CHANGED)
        op->output.is_complex = input.is_complex;
    if (op->output.rows > MAX_DIMENSION || op->output.cols > MAX_DIMENSION) {
        error_set(arena->error, ERROR_INPUT,
                  "%s would give " PRI_SHAPE ", but a side can be at most %" PRI_INDEX, kind->name,
                  SHAPE_SIDES(op->output), MAX_DIMENSION);
        return NULL;
    }
    double in = (double)shape_doubles(input), out = (double)shape_doubles(op->output);
    if (op->cost == 0 && !op->matrix)
        op->cost = kind->source ? out : in * log2(2 + in);
    else if (kind->field == FIELD_OF_DATA && input.is_complex)
        op->cost *= 4;
    op->orthonormal_rows |= op->is_identity;
    return op;
}
