#include "io/read/entries.h"

#include "io/number.h"

#include <math.h>
#include <stdio.h>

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
    for (Index k = 0, parts = shape_parts(from->shape); k < from->count; k++) {
        Index place = starts[from->positions[k] >> shift & mask]++;
        to->positions[place] = from->positions[k];
        entry_copy(parts, from->values, k, to->values, place);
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

typedef struct {
    char text[2 * sizeof(Excerpt) + 8];
} EntryName;

static Excerpt name_side(const Labels *labels, Index at) {
    const char *name = labels ? labels->names[at] : NULL;
    NumberText number = number_text((double)at + 1);
    return text_excerpt_of(name ? name : number.text);
}

static EntryName name_place(const Matrix *matrix, Legend legend, Index position) {
    EntryName place;
    snprintf(place.text, sizeof place.text, "(%s, %s)",
             name_side(legend.rows, position % matrix->shape.rows).text,
             name_side(legend.columns, position / matrix->shape.rows).text);
    return place;
}

static bool merge(Reader *reader, Legend legend, Matrix *matrix, Index kept, Index duplicate) {
    Index parts = shape_parts(matrix->shape);
    double *held = matrix->values + kept * parts, *value = matrix->values + duplicate * parts;
    for (Index part = 0; part < parts; part++)
        if (reader->source->duplicates == DUPLICATES_SUM)
            held[part] += value[part];
        else if (held[part] != value[part] && !(isnan(*held) && isnan(*value)))
            return reader_fail(reader,
                               "entry %s has a duplicate with another value, %s and %s; an "
                               "observed entry takes one, so drop or average them",
                               name_place(matrix, legend, matrix->positions[kept]).text,
                               entry_text(held, parts).text, entry_text(value, parts).text);
    return true;
}

static bool merge_duplicates(Reader *reader, Legend legend, Matrix *matrix) {
    Index kept = 0, first = -1;
    for (Index k = 1; k < matrix->count; k++) {
        if (matrix->positions[k] != matrix->positions[kept]) {
            matrix->positions[++kept] = matrix->positions[k];
            entry_copy(shape_parts(matrix->shape), matrix->values, k, matrix->values, kept);
        } else if (!merge(reader, legend, matrix, kept, k)) {
            return false;
        } else if (first < 0) {
            first = matrix->positions[k];
        }
    }
    Index merged = matrix->count - (kept + 1);
    matrix->count = kept + 1;
    return merged == 0 || reader->source->duplicates == DUPLICATES_AGREE ||
           reader_warn(reader, "summed %" PRI_INDEX " duplicate %s %s", merged,
                       merged == 1 ? "entry, at" : "entries, the first at",
                       name_place(matrix, legend, first).text);
}

bool entries_sort(Arena *arena, Matrix *matrix) {
    return indices_ascend(matrix->count, matrix->positions) || sort(arena, matrix);
}

bool entries_settle_labelled(Reader *reader, Legend legend, Arena *arena, Matrix *matrix) {
    return indices_ascend(matrix->count, matrix->positions) ||
           (sort(arena, matrix) && merge_duplicates(reader, legend, matrix));
}
