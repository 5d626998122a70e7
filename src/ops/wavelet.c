/* The orthonormal periodic wavelet transform of a vector or a picture, and its inverse: each is the
 * other's adjoint. */
#include "linalg/wavelet.h"
#include "linalg/vector.h"
#include "ops/operator.h"
#include "ops/shape.h"

typedef struct {
    const Wavelet *wavelet;
    double *work;
} Transform;

/* How often every side that is longer than 1 can be halved. */
static int count_halvings(Shape shape) {
    if (shape_size(shape) == 1)
        return 0;
    Index sides = is_row_or_column(shape) ? shape_size(shape) : shape.rows | shape.cols;
    return __builtin_ctzll((unsigned long long)sides);
}

static bool prepare(Operator *op, Arena *arena) {
    int most = count_halvings(op->input), levels = op->args.levels ? op->args.levels : most;
    if (most == 0)
        return fail_input(arena->error,
                          "a " PRI_SHAPE " input does not halve evenly, so it has no wavelet "
                          "transform; pad or crop it to even sides",
                          SHAPE_SIDES(op->input));
    if (levels > most)
        return fail_input(arena->error,
                          "levels is %d but a " PRI_SHAPE " input allows 1 to %d, as each level "
                          "halves its sides; lower levels, or pad the input",
                          levels, SHAPE_SIDES(op->input), most);
    op->output = op->input;
    op->orthonormal_rows = true;
    Transform *t = op->state = ARENA_NEW(arena, Transform, 1);
    if (!t)
        return false;
    *t = (Transform){wavelet_create(op->input, op->args.moments, levels, arena),
                     arena_doubles(arena, shape_doubles(op->input))};
    return t->wavelet && t->work;
}

static void apply(const Operator *op, const double *in, double *out) {
    const Transform *t = op->state;
    vector_copy(shape_doubles(op->input), in, out);
    wavelet_transform(t->wavelet, op->kind == &OP_WAVELET ? PLAIN : TRANSPOSED, out);
}

static void add_adjoint(const Operator *op, const double *out, double *in) {
    const Transform *t = op->state;
    vector_copy(shape_doubles(op->input), out, t->work);
    wavelet_transform(t->wavelet, op->kind == &OP_WAVELET ? TRANSPOSED : PLAIN, t->work);
    vector_combine(shape_doubles(op->input), 1, in, 1, t->work, in);
}

const OperatorKind OP_WAVELET = {"wavelet", prepare, apply, add_adjoint, NULL};
const OperatorKind OP_IWAVELET = {"iwavelet", prepare, apply, add_adjoint, NULL};
