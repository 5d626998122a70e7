/* The block Hankel matrix of a sequence: block (i, j) is sample i + j, a p x m matrix.
 *
 * Stack column b of every sample into one long "channel". Column j m + b of the result is then a
 * contiguous window of channel b, from sample j on. With m = 1 the input is the only channel. */
#include "ops/hankel.h"

#include "ops/shape.h"
#include "ops/span.h"

typedef struct {
    Shape block;
    Index length;
    double *channels; /* (p length) x m, or NULL when m = 1 */
} HankelSamples;

static bool find_samples(const Operator *op, Error *error, HankelSamples *sequence) {
    Shape block = op->args.shape;
    bool scalar = shape_size(block) <= 1 && is_row_or_column(op->input);
    if (shape_size(block) == 0)
        block = (Shape){scalar ? 1 : op->input.rows, 1};
    if (!scalar && shape_size(block) != op->input.rows)
        return fail_input(error,
                          "a block is " PRI_SHAPE " but the sequence is " PRI_SHAPE
                          "; it needs %" PRI_INDEX " rows, and a column for each sample",
                          SHAPE_SIDES(block), SHAPE_SIDES(op->input), shape_size(block));
    *sequence = (HankelSamples){shape_resized(op->input, block.rows, block.cols),
                                shape_size(op->input) / shape_size(block), NULL};
    return true;
}

static bool prepare(Operator *op, Arena *arena) {
    HankelSamples *s = op->state = ARENA_NEW(arena, HankelSamples, 1);
    if (!s || !find_samples(op, arena->error, s))
        return false;
    Index rows = op->args.rows ? op->args.rows : (s->length + 1) / 2;
    if (rows < 1 || rows > s->length)
        return fail_input(arena->error,
                          "rows is %" PRI_INDEX " but the " PRI_SHAPE
                          " sequence allows 1 to %" PRI_INDEX,
                          rows, SHAPE_SIDES(op->input), s->length);
    Index cols = s->length - rows + 1;
    op->output = (Shape){rows * s->block.rows, cols * s->block.cols};
    op->is_identity = rows == 1 || op->output.cols == 1;
    op->orthonormal_rows = cols == 1;
    if (s->block.cols == 1)
        return true;
    s->channels = arena_doubles(arena, shape_doubles(op->input));
    return s->channels != NULL;
}

/* Where the window that is column `col` of the result starts. Column `col` of the samples, laid
 * side by side, is kept there too. */
static Index window(const HankelSamples *s, Index col) {
    return (col / s->block.cols + col % s->block.cols * s->length) * shape_column(s->block);
}

static void apply(const Operator *op, const double *in, double *out) {
    const HankelSamples *s = op->state;
    Index p = shape_column(s->block), rows = shape_column(op->output);
    if (s->channels) {
        for (Index col = 0; col < s->length * s->block.cols; col++)
            span_copy(p, in + col * p, s->channels + window(s, col));
        in = s->channels;
    }
    for (Index col = 0; col < op->output.cols; col++)
        span_copy(rows, in + window(s, col), out + col * rows);
}

static void add_adjoint(const Operator *op, const double *out, double *in) {
    const HankelSamples *s = op->state;
    Index p = shape_column(s->block), rows = shape_column(op->output);
    double *sums = s->channels ? s->channels : in;
    if (s->channels)
        span_clear(shape_doubles(op->input), sums);
    for (Index col = 0; col < op->output.cols; col++)
        span_add(rows, 1, out + col * rows, sums + window(s, col));
    if (s->channels)
        for (Index col = 0; col < s->length * s->block.cols; col++)
            span_add(p, 1, sums + window(s, col), in + col * p);
}

static Source source(const Operator *op, Index position) {
    const HankelSamples *s = op->state;
    Index i = position % op->output.rows, j = position / op->output.rows;
    if (!s->channels)
        return (Source){i + j * s->block.rows, 1};
    Index p = s->block.rows;
    return (Source){i % p + (j + i / p * s->block.cols) * p, 1};
}

bool operator_is_hankel(const Operator *op, HankelLayout *layout) {
    if (!op || op->kind != &OP_HANKEL)
        return false;
    const HankelSamples *s = op->state;
    *layout = (HankelLayout){s->block, s->length, op->output.rows / s->block.rows};
    return true;
}

const OperatorKind OP_HANKEL = {"hankel", prepare, apply, add_adjoint, source};
