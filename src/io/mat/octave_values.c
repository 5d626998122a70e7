#include "io/mat/octave_values.h"

#include "io/number.h"
#include "io/read/entries.h"

#include <float.h>
#include <math.h>

typedef struct {
    double base, limit, step;
} OctaveRange;

/* Returns its end, or NULL. */
static const char *scan_number(const char *c, double *value) {
    *value = NAN;
    return c[0] == 'N' && c[1] == 'A' ? c + 2 : number_scan(c, '.', value);
}

/* Such as (1.5,-2) */
static const char *scan_pair(const char *c, double *parts) {
    c = *c == '(' ? scan_number(c + 1, &parts[0]) : NULL;
    c = c && *c == ',' ? scan_number(c + 1, &parts[1]) : NULL;
    return c && *c == ')' ? c + 1 : NULL;
}

static bool next_word(const char **at, bool is_pair, double *parts) {
    const char *c = *at;
    while (*c == ' ' || *c == '\n')
        c++;
    *at = is_pair ? scan_pair(c, parts) : scan_number(c, parts);
    return *at && (**at == ' ' || **at == '\n');
}

static bool next_number(const char **at, double *value) {
    return next_word(at, false, value);
}

static bool next_entry(const char **at, Index k, Matrix *matrix) {
    return next_word(at, matrix->shape.is_complex, matrix->values + k * shape_parts(matrix->shape));
}

static bool read_range(const char *at, OctaveRange *range) {
    return next_number(&at, &range->base) && next_number(&at, &range->limit) &&
           next_number(&at, &range->step);
}

/* As in Octave, a step that misses the limit only by rounding reaches it. -1 if it has no end. */
static Index range_length(OctaveRange range) {
    double steps = floor((range.limit - range.base) / range.step);
    double beyond = range.base + (steps + 1) * range.step;
    steps += fabs(beyond - range.limit) < 3 * DBL_EPSILON * fmax(fabs(beyond), fabs(range.limit));
    return steps < 0 ? 0 : steps < (double)MAX_DIMENSION ? (Index)steps + 1 : -1;
}

static bool fill_range(const char *at, Matrix *matrix) {
    OctaveRange range;
    if (!read_range(at, &range))
        return false;
    for (Index k = 0; k < matrix->count; k++) {
        double value = range.base + (double)k * range.step;
        matrix->values[k] = range.step > 0 ? fmin(value, range.limit) : fmax(value, range.limit);
    }
    return true;
}

static bool fill_dense(const char *at, bool by_rows, Matrix *matrix) {
    Shape shape = matrix->shape;
    for (Index k = 0; k < matrix->count; k++)
        if (!next_entry(&at, by_rows ? k / shape.cols + k % shape.cols * shape.rows : k, matrix))
            return false;
    return true;
}

static bool fill_sparse(const char *at, bool diagonal, Matrix *matrix) {
    for (Index k = 0; k < matrix->count; k++) {
        double i = (double)k + 1, j = i;
        if (!(diagonal || (next_number(&at, &i) && next_number(&at, &j))) ||
            !next_entry(&at, k, matrix) || !entries_place(matrix, k, i, j))
            return false;
    }
    return true;
}

static bool load(Reader *reader, const FileVariable *variable, Arena *arena, Array *array) {
    Matrix *matrix = &array->matrix;
    const OctaveValues *values = variable->data;
    bool sparse = variable->entry.sparse, diagonal = values->listing == LISTED_DIAGONAL;
    if (sparse ? !matrix_create_sparse(matrix->shape, values->words / (diagonal ? 1 : 3), arena,
                                       matrix)
               : !matrix_create(matrix->shape, arena, matrix))
        return false;
    bool filled = sparse ? fill_sparse(values->start, diagonal, matrix)
                  : values->listing == LISTED_RANGE
                      ? fill_range(values->start, matrix)
                      : fill_dense(values->start, values->listing == LISTED_BY_ROWS, matrix);
    if (!filled)
        return fail_damaged(arena->error, "an entry is not valid");
    return !sparse || entries_settle(reader, arena, matrix);
}

static bool count_agrees(OctaveValues values, Index stored, Axes *axes) {
    OctaveRange range;
    switch (values.listing) {
    case LISTED_DIAGONAL:
        return axes->count == 2 && values.words == index_min(axes->sizes[0], axes->sizes[1]);
    case LISTED_TRIPLETS:
        return values.words % 3 == 0 && values.words / 3 == stored;
    case LISTED_RANGE:
        *axes = (Axes){2, {1, read_range(values.start, &range) ? range_length(range) : -1}};
        return values.words == 3 && axes->sizes[1] >= 0;
    default:
        return values.words == axes_size(axes);
    }
}

bool octave_values_attach(Reader *reader, OctaveValues values, Index stored,
                          FileVariable *variable) {
    variable->entry.sparse = values.listing == LISTED_TRIPLETS || values.listing == LISTED_DIAGONAL;
    if (!count_agrees(values, stored, &variable->entry.axes))
        return fail_damaged(reader->scratch->error, "a variable's data does not match its shape");
    return reader_set_loader(reader, variable, load, &values, sizeof values);
}
