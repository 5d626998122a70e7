/* The unitary DFT along one axis or both, and its inverse: each is the other's adjoint. */
#include "linalg/fft.h"
#include "ops/operator.h"

static bool prepare(Operator *op, Arena *arena) {
    bool down = op->args.axis != 2, across = op->args.axis != 1;
    op->output = op->input;
    op->is_identity = (!down || op->input.rows == 1) && (!across || op->input.cols == 1);
    op->orthonormal_rows = true;
    op->is_fourier = (down || op->input.rows == 1) && (across || op->input.cols == 1);
    op->state = fourier_create(op->input, down, across, arena);
    return op->state != NULL;
}

static void apply(const Operator *op, const double *in, double *out) {
    fourier_apply(op->state, op->kind == &OP_FFT ? PLAIN : TRANSPOSED, in, 0, out);
}

static void add_adjoint(const Operator *op, const double *out, double *in) {
    fourier_apply(op->state, op->kind == &OP_FFT ? TRANSPOSED : PLAIN, out, 1, in);
}

const OperatorKind OP_FFT = {"fft", prepare, apply, add_adjoint, .field = FIELD_COMPLEX};
const OperatorKind OP_IFFT = {"ifft", prepare, apply, add_adjoint, .field = FIELD_COMPLEX};
