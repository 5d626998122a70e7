#include "io/read/entries.h"

#include "io/number.h"

#include <math.h>

enum { MAX_DIGIT_BITS = 12 };

static bool is_index(double value, Index size) {
    return value >= 1 && value <= (double)size && value == floor(value);
}

bool entries_place(Matrix *matrix, Index k, double i, double j) {
    if (!is_index(i, matrix->shape.rows) || !is_index(j, matrix->shape.cols))
        return false;
    matrix->positions[k] = (Index)i - 1 + ((Index)j - 1) * matrix->shape.rows;
    return true;
}

static void distribute(const Matrix *from, int shift, int bits, Matrix *to) {
    Index starts[(1 << MAX_DIGIT_BITS) + 1] = {0}, mask = ((Index)1 << bits) - 1;
    for (Index k = 0; k < from->count; k++)
        starts[(from->positions[k] >> shift & mask) + 1]++;
    for (Index digit = 0; digit < mask; digit++)
        starts[digit + 1] += starts[digit];
    for (Index k = 0; k < from->count; k++) {
        Index place = starts[from->positions[k] >> shift & mask]++;
        to->positions[place] = from->positions[k];
        to->values[place] = from->values[k];
    }
}

/* A radix sort. It is stable, so duplicates are summed in the order of the file. */
static bool sort(Arena *arena, Matrix *matrix) {
    Matrix spare;
    if (!matrix_create_sparse(matrix->shape, matrix->count, arena, &spare))
        return false;
    int width = 64 - __builtin_clzll((uint64_t)shape_size(matrix->shape));
    int passes = (width + MAX_DIGIT_BITS - 1) / MAX_DIGIT_BITS;
    int bits = (width + passes - 1) / passes;
    for (int pass = 0; pass < passes; pass++) {
        Matrix from = *matrix;
        distribute(&from, pass * bits, bits, &spare);
        *matrix = spare;
        spare = from;
    }
    arena_release(arena, spare.values);
    arena_release(arena, spare.positions);
    return true;
}

#define PRI_PLACE "(%" PRI_INDEX ", %" PRI_INDEX ")"
#define PLACE(matrix, position)                                                                    \
    (position) % (matrix)->shape.rows + 1, (position) / (matrix)->shape.rows + 1

static bool merge(Reader *reader, Matrix *matrix, Index kept, double value) {
    double *held = &matrix->values[kept];
    if (reader->source->duplicates == DUPLICATES_SUM)
        *held += value;
    else if (*held != value && !(isnan(*held) && isnan(value)))
        return reader_fail(reader,
                           "entry " PRI_PLACE " has a duplicate with another value, %s and %s; an "
                           "observed entry takes one, so drop or average them",
                           PLACE(matrix, matrix->positions[kept]), number_text(*held).text,
                           number_text(value).text);
    return true;
}

static bool merge_duplicates(Reader *reader, Matrix *matrix) {
    Index kept = 0, first = -1;
    for (Index k = 1; k < matrix->count; k++) {
        if (matrix->positions[k] != matrix->positions[kept]) {
            matrix->positions[++kept] = matrix->positions[k];
            matrix->values[kept] = matrix->values[k];
        } else if (!merge(reader, matrix, kept, matrix->values[k])) {
            return false;
        } else if (first < 0) {
            first = matrix->positions[k];
        }
    }
    Index merged = matrix->count - (kept + 1);
    matrix->count = kept + 1;
    return merged == 0 || reader->source->duplicates == DUPLICATES_AGREE ||
           reader_warn(reader, "summed %" PRI_INDEX " duplicate %s " PRI_PLACE, merged,
                       merged == 1 ? "entry, at" : "entries, the first at", PLACE(matrix, first));
}

bool entries_settle(Reader *reader, Arena *arena, Matrix *matrix) {
    for (Index k = 1; k < matrix->count; k++)
        if (matrix->positions[k] <= matrix->positions[k - 1])
            return sort(arena, matrix) && merge_duplicates(reader, matrix);
    return true;
}
