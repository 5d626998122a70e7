#include "problem/observed.h"

#include "linalg/entry.h"

#include <math.h>

static void append(Matrix *sparse, Index position, const double *entry) {
    sparse->positions[sparse->count] = position;
    entry_copy(shape_parts(sparse->shape), entry, 0, sparse->values, sparse->count++);
}

static bool create_empty(Shape shape, Index room, Arena *arena, Matrix *sparse) {
    bool created = matrix_create_sparse(shape, room, arena, sparse);
    sparse->count = 0;
    return created;
}

static const double *stored_entry(const Matrix *matrix, Index k) {
    return matrix->values + k * shape_parts(matrix->shape);
}

typedef bool Test(Index parts, const double *entry);

static bool is_marked(Index parts, const double *entry) {
    return entry[0] != 0 || entry[parts - 1] != 0;
}

/* A missing entry has its NaN in the real part. */
static bool is_present(Index parts, const double *entry) {
    (void)parts;
    return !isnan(*entry);
}

static Index count_if(Test *test, const Matrix *matrix) {
    Index count = 0;
    for (Index k = 0; k < matrix->count; k++)
        count += test(shape_parts(matrix->shape), stored_entry(matrix, k));
    return count;
}

static bool keep_if(Test *test, const Matrix *matrix, Arena *arena, Matrix *kept) {
    Index count = count_if(test, matrix);
    if (matrix->positions && count == matrix->count) {
        *kept = *matrix;
        return true;
    }
    if (!create_empty(matrix->shape, count, arena, kept))
        return false;
    for (Index k = 0; k < matrix->count; k++)
        if (test(shape_parts(matrix->shape), stored_entry(matrix, k)))
            append(kept, matrix_position(matrix, k), stored_entry(matrix, k));
    return true;
}

bool entries_marked(const Matrix *mask, Arena *arena, Matrix *marked) {
    return keep_if(is_marked, mask, arena, marked);
}

bool entries_include_nan(const Matrix *data) {
    return count_if(is_present, data) < data->count;
}

bool entries_observed(const Matrix *data, const Matrix *mask, Unstored unstored, Arena *arena,
                      Matrix *observed) {
    if (!mask && (!data->positions || unstored == UNSTORED_IS_MISSING))
        return keep_if(is_present, data, arena, observed);
    Index size = shape_size(data->shape);
    if (!create_empty(data->shape, mask ? count_if(is_marked, mask) : size, arena, observed))
        return false;
    for (Index k = 0; k < (mask ? mask->count : size); k++) {
        Index position = mask ? matrix_position(mask, k) : k;
        const double *entry = matrix_find(data, position);
        if (is_present(shape_parts(data->shape), entry) &&
            (!mask || is_marked(1, &mask->values[k])))
            append(observed, position, entry);
    }
    return true;
}

bool warn_of_unseen_lines(const char *line, const Labels *labels, Index first, Index unseen,
                          const char *outcome, Warnings *warnings) {
    if (unseen == 0)
        return true;
    const char *name = labels ? arena_format(warnings->arena, "'%.40s'", labels->names[first])
                              : arena_format(warnings->arena, "%" PRI_INDEX, first + 1);
    if (name && unseen == 1)
        return warnings_add(warnings, "%s %s is never observed, so it comes out as %s", line, name,
                            outcome);
    return name && warnings_add(warnings,
                                "%" PRI_INDEX " %ss are never observed, so they come out as %s; "
                                "the first is %s %s",
                                unseen, line, outcome, line, name);
}

static bool warn_of_unseen(const char *line, const Labels *labels, const bool *seen, Index count,
                           const char *outcome, Warnings *warnings) {
    Index first = 0, unseen = 0;
    for (Index k = count - 1; k >= 0; k--)
        if (!seen[k]) {
            first = k;
            unseen++;
        }
    return warn_of_unseen_lines(line, labels, first, unseen, outcome, warnings);
}

bool entries_warn_of_gaps(const Matrix *observed, Legend legend, const char *outcome, Arena *arena,
                          Warnings *warnings) {
    Shape shape = observed->shape;
    bool *rows = ARENA_NEW(arena, bool, shape.rows + shape.cols);
    if (!rows)
        return false;
    bool *cols = rows + shape.rows;
    legend = legend_fitted(legend, shape);
    for (Index k = 0; k < observed->count; k++)
        rows[observed->positions[k] % shape.rows] = cols[observed->positions[k] / shape.rows] =
            true;
    return warn_of_unseen("row", legend.rows, rows, shape.rows, outcome, warnings) &&
           warn_of_unseen("column", legend.columns, cols, shape.cols, outcome, warnings);
}
