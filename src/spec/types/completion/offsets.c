#include "spec/types/completion/offsets.h"

#include "linalg/vector.h"

#include <math.h>

/* An offset is fitted as if its row or column had this many more entries, all at the mean. */
static const double PRIOR_ENTRIES = 5;

/* The sweeps end when no offset moves by more than this share of the data's range. */
static const double SETTLED = 1e-11;
enum { MAX_SWEEPS = 200 };

/* The rows or the columns. */
typedef struct {
    Index count;
    int32_t *of_entry;
    double *entries; /* how many each has */
    double *offsets, *sums;
} Lines;

static bool lines_create(const Matrix *observed, bool are_rows, double *offsets, Arena *scratch,
                         Lines *lines) {
    Index rows = observed->shape.rows, count = are_rows ? rows : observed->shape.cols;
    *lines = (Lines){count, ARENA_NEW(scratch, int32_t, observed->count),
                     arena_doubles(scratch, count), offsets, arena_doubles(scratch, count)};
    for (Index k = 0; !scratch->exhausted && k < observed->count; k++) {
        Index position = observed->positions[k];
        lines->of_entry[k] = (int32_t)(are_rows ? position % rows : position / rows);
        lines->entries[lines->of_entry[k]]++;
    }
    return !scratch->exhausted;
}

/* Fits these offsets to what the mean and the others leave. Returns the largest move. */
static double refit(const Matrix *observed, double mean, const Lines *others, double prior,
                    Lines *lines) {
    vector_fill(lines->count, 0, lines->sums);
    for (Index k = 0; k < observed->count; k++)
        lines->sums[lines->of_entry[k]] +=
            observed->values[k] - mean - others->offsets[others->of_entry[k]];
    double move = 0;
    for (Index i = 0; i < lines->count; i++) {
        double offset = lines->entries[i] > 0 ? lines->sums[i] / (lines->entries[i] + prior) : 0;
        move = fmax(move, fabs(offset - lines->offsets[i]));
        lines->offsets[i] = offset;
    }
    return move;
}

/* Raising all rows and lowering all columns alike leaves the fit as it is, so only the prior
 * decides that shift, and sweeps alone would crawl towards it. This goes there at once. */
static void balance(Lines *rows, const Lines *columns) {
    double excess = 0, seen = 0;
    for (Index i = 0; i < rows->count; i++) {
        excess += rows->offsets[i];
        seen += rows->entries[i] > 0;
    }
    for (Index j = 0; j < columns->count; j++) {
        excess -= columns->offsets[j];
        seen += columns->entries[j] > 0;
    }
    for (Index i = 0; i < rows->count; i++)
        rows->offsets[i] -= rows->entries[i] > 0 ? excess / seen : 0;
}

static void alternate(const Matrix *observed, double mean, Lines *rows, Lines *columns) {
    double range = 0, move = INFINITY;
    for (Index k = 0; k < observed->count; k++)
        range = fmax(range, fabs(observed->values[k] - mean));
    for (int sweep = 0; sweep < MAX_SWEEPS && move > SETTLED * range; sweep++) {
        balance(rows, columns);
        move = refit(observed, mean, rows, PRIOR_ENTRIES, columns);
        refit(observed, mean, columns, PRIOR_ENTRIES, rows);
    }
}

/* Of the differences from the first value, so that it is exact if they are all equal. */
static double mean_of(Index count, const double *values) {
    double sum = 0;
    for (Index k = 0; k < count; k++)
        sum += values[k] - values[0];
    return values[0] + sum / (double)count;
}

/* Columns in units of their own share no mean to be drawn to. A constant one keeps its scale. */
static void standardize(const Matrix *observed, Lines *columns, Offsets *offsets) {
    const double *values = observed->values;
    for (Index j = 0; j < columns->count; j++) {
        Index count = (Index)columns->entries[j];
        double mean = count > 0 ? mean_of(count, values) : offsets->mean, squares = 0;
        for (Index k = 0; k < count; k++)
            squares += (values[k] - mean) * (values[k] - mean);
        columns->offsets[j] = mean;
        offsets->scales[j] = squares > 0 ? sqrt(squares / (double)count) : 1;
        values += count;
    }
}

static void fit(const Matrix *observed, Centering centering, Lines *rows, Lines *columns,
                Offsets *offsets) {
    double mean = offsets->mean = mean_of(observed->count, observed->values);
    if (centering.standardize) {
        standardize(observed, columns, offsets);
    } else {
        if (centering.rows && centering.columns)
            alternate(observed, mean, rows, columns);
        else if (centering.columns)
            refit(observed, mean, rows, PRIOR_ENTRIES, columns);
        for (Index j = 0; j < columns->count; j++)
            columns->offsets[j] += mean;
    }
    if (centering.rows)
        refit(observed, 0, columns, PRIOR_ENTRIES, rows);
}

bool offsets_fit(const Matrix *observed, Centering centering, Arena *arena, Offsets *offsets,
                 Matrix *centred) {
    *offsets = (Offsets){0};
    *centred = *observed;
    if (!centering.mean && !centering.standardize)
        return true;
    Shape shape = observed->shape;
    offsets->rows = arena_doubles(arena, shape.rows);
    offsets->columns = arena_doubles(arena, shape.cols);
    offsets->scales = centering.standardize ? arena_doubles(arena, shape.cols) : NULL;
    centred->values = arena_doubles(arena, observed->count);
    Arena scratch = arena_create(arena->error);
    Lines rows, columns;
    bool ready = !arena->exhausted &&
                 lines_create(observed, true, offsets->rows, &scratch, &rows) &&
                 lines_create(observed, false, offsets->columns, &scratch, &columns);
    if (ready)
        fit(observed, centering, &rows, &columns, offsets);
    for (Index k = 0; ready && k < observed->count; k++) {
        Index i = rows.of_entry[k], j = columns.of_entry[k];
        centred->values[k] = (observed->values[k] - offsets_restore(offsets, i, j, 0)) /
                             (offsets->scales ? offsets->scales[j] : 1);
    }
    arena_free(&scratch);
    return ready;
}
