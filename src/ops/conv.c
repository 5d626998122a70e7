/* The full convolution with a kernel: tap by tap if it is short, else by FFT. */
#include "linalg/fft.h"
#include "ops/rows.h"
#include "ops/shape.h"
#include "ops/span.h"

enum {
    MOST_DIRECT_TAPS = 64, /* about as dear as two FFTs */
    STRIP = 1024,
};

typedef struct {
    Shape input, output; /* a row is held as a column */
    Matrix kernel;
    const Convolution *by_fft; /* or NULL */
} Filter;

static bool prepare(Operator *op, Arena *arena) {
    Shape input = op->input, taps = op->args.matrix->shape;
    bool one_dimensional =
        is_row_or_column(input) && is_row_or_column(taps) && shape_size(input) > 1;
    if (one_dimensional) {
        input = shape_resized(input, shape_size(input), 1);
        taps = shape_resized(taps, shape_size(taps), 1);
    }
    Shape output = shape_resized(input, input.rows + taps.rows - 1, input.cols + taps.cols - 1);
    op->output = shape_equal(input, op->input) ? output : transposed_shape(output);

    Filter *filter = op->state = ARENA_NEW(arena, Filter, 1);
    const double *values = matrix_entries(op->args.matrix, shape_size(taps), arena);
    if (!filter || !values)
        return false;
    *filter = (Filter){input, output, matrix_view(taps, (double *)values), NULL};
    op->width = (double)index_min(shape_doubles(taps), shape_doubles(input));
    op->orthonormal_rows = shape_size(taps) == 1 && entry_square(shape_parts(taps), values, 0) == 1;
    op->is_identity = op->orthonormal_rows && values[0] == 1;
    if (shape_size(taps) <= MOST_DIRECT_TAPS)
        return true;
    filter->by_fft = convolution_create(input, &filter->kernel, arena);
    return filter->by_fft != NULL;
}

/* Adds every tap's share for `count` entries that start at `at_input`, and that tap (0, 0) sends
 * to `at_output`. */
static void add_strip(const Filter *filter, Orientation of_k, Index count, Index at_input,
                      Index at_output, const double *x, double *y) {
    const double *tap = filter->kernel.values;
    Index parts = shape_parts(filter->input);
    for (Index b = 0; b < filter->kernel.shape.cols; b++)
        for (Index a = 0; a < filter->kernel.shape.rows; a++, tap += parts) {
            Index shifted = at_output + a + b * filter->output.rows;
            const double *from = x + (of_k == PLAIN ? at_input : shifted) * parts;
            double *to = y + (of_k == PLAIN ? shifted : at_input) * parts;
            if (filter->input.is_complex)
                span_add_complex(count, tap, of_k, from, to);
            else
                span_add(count, *tap, from, to);
        }
}

/* y += op(K) x, in strips that stay in the cache from one tap to the next. */
static void add_filtered(const Filter *filter, Orientation of_k, const double *x, double *y) {
    if (filter->by_fft) {
        convolution_add(filter->by_fft, of_k, x, y);
        return;
    }
    Index rows = filter->input.rows;
    for (Index j = 0; j < filter->input.cols; j++)
        for (Index i = 0; i < rows; i += STRIP)
            add_strip(filter, of_k, index_min(STRIP, rows - i), i + j * rows,
                      i + j * filter->output.rows, x, y);
}

static void apply(const Operator *op, const double *in, double *out) {
    span_clear(shape_doubles(op->output), out);
    add_filtered(op->state, PLAIN, in, out);
}

static void add_adjoint(const Operator *op, const double *out, double *in) {
    add_filtered(op->state, TRANSPOSED, out, in);
}

static void list(const Operator *op, Listing listing) {
    const Filter *filter = op->state;
    Shape taps = filter->kernel.shape;
    for (Index k = 0; k < shape_size(filter->input); k++) {
        Index first = k % filter->input.rows + k / filter->input.rows * filter->output.rows;
        const double *tap = filter->kernel.values;
        for (Index b = 0; b < taps.cols; b++)
            for (Index a = 0; a < taps.rows; a++, tap += shape_parts(taps))
                list_factor(op, listing, k, first + a + b * filter->output.rows, tap);
    }
}

const OperatorKind OP_CONV = {"conv",      prepare, apply, add_adjoint, .field = FIELD_OF_DATA,
                              .list = list};
