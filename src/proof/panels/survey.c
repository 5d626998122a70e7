/* The scales of D, and of its rows and columns, against which a point is judged. */
#include "base/random.h"
#include "base/ranks.h"
#include "linalg/bulk.h"
#include "linalg/vector.h"
#include "proof/panels/evaluator.h"
#include "proof/scales.h"
#include "proof/terms/lines.h"
#include "proof/tolerances.h"

#include <string.h>

typedef struct {
    const RobustPca *pca;
    const Panels *panels;
    Survey *survey;
    bool has_means; /* of the lines */
} Surveyor;

/* Each rank fills in the entries of the sample that it has. */
static bool sample_bulk(const Surveyor *s, Error *error, Bulk *bulk) {
    const Panels *p = s->panels;
    double sample[BULK_SAMPLE] = {0};
    Random random = {0};
    Index size = shape_size(p->shape), count = index_min(size, BULK_SAMPLE);
    for (Index k = 0; k < count; k++) {
        Index at = size == count ? k : random_below(&random, size);
        Window entry = {at % p->shape.rows, at / p->shape.rows, {1, 1}};
        Index row = (p->wide ? entry.col : entry.row) - p->first;
        if (row >= 0 && row < p->rows && !matrix_read(&s->pca->data, entry, 0, &sample[k]))
            return matrix_fail_to_read(&s->pca->data, error);
    }
    if (!ranks_sum(count, sample, error))
        return false;
    *bulk = bulk_of((Shape){count, 1}, sample);
    return true;
}

enum { LARGEST, FARTHEST, SIZES, SIZE_SQUARES, DISTANCES, DISTANCE_SQUARES, SURVEY_SUMS };

VECTORISED static void add_sizes(Index count, const double *d, double centre, double *most,
                                 double *sums) {
    double largest = *most, sum = 0, squares = 0;
#pragma omp simd reduction(max : largest) reduction(+ : sum, squares)
    for (Index i = 0; i < count; i++) {
        double size = greater(fabs(d[i] - centre), 0); /* 0 for NaN */
        largest = greater(size, largest);
        sum += size;
        squares += size * size;
    }
    *most = largest;
    sums[0] += sum;
    sums[1] += squares;
}

static bool measure_panel(const void *context, Index k, double *scratch, double *sums) {
    const Surveyor *s = context;
    Window window = panel_window(s->panels, k);
    if (!matrix_read(&s->pca->data, window, 0, scratch))
        return false;
    add_sizes(shape_size(window.shape), scratch, 0, &sums[LARGEST], &sums[SIZES]);
    add_sizes(shape_size(window.shape), scratch, s->survey->median, &sums[FARTHEST],
              &sums[DISTANCES]);
    return true;
}

static void conclude(const Surveyor *s, Bulk bulk, const double *sums) {
    const RobustPca *pca = s->pca;
    Survey *v = s->survey;
    double count = (double)pca->observed, even = sqrt(count) * v->spread;
    v->size = fit_norm(pca, sums[LARGEST], sums[SIZES], sums[SIZE_SQUARES]);
    v->norm = sqrt(sums[SIZE_SQUARES]);
    v->gross = v->spread > 0 && (sums[FARTHEST] > GROSS_DATUM * v->spread ||
                                 sums[DISTANCES] > GROSS_MEAN * count * v->spread);
    v->variation = v->gross ? even : fmax(sqrt(sums[DISTANCE_SQUARES]), bulk.constant ? even : 0);
    v->data_scale = pca->fit == FIT_EXACT ? v->size : ball_data_scale(pca->radius, v->size);
}

/* For lines that lie side by side: how many entries each has, and their first two moments. */
typedef struct {
    double *counts, *sums, *squares;
} LineTally;

static LineTally tally_in(double *room, Index lines) {
    return (LineTally){room, room + lines, room + 2 * lines};
}

VECTORISED static void winsorise_entries(Index count, double low, double high, double *d) {
    for (Index i = 0; i < count; i++)
        d[i] = d[i] > high ? high : d[i] < low ? low : d[i];
}

/* Moments are taken about the means, so that a level does not cancel in them. */
VECTORISED static void tally_column(Index count, const double *d, double mean, LineTally t,
                                    Index j) {
    double seen = 0, sum = 0, squares = 0;
#pragma omp simd reduction(+ : seen, sum, squares)
    for (Index i = 0; i < count; i++) {
        double deviation = isnan(d[i]) ? 0 : d[i] - mean;
        seen += isnan(d[i]) ? 0 : 1;
        sum += deviation;
        squares += deviation * deviation;
    }
    t.counts[j] += seen;
    t.sums[j] += sum;
    t.squares[j] += squares;
}

VECTORISED static void tally_rows(Index count, const double *d, const double *means, LineTally t) {
#pragma omp simd
    for (Index i = 0; i < count; i++) {
        double deviation = isnan(d[i]) ? 0 : d[i] - means[i];
        t.counts[i] += isnan(d[i]) ? 0 : 1;
        t.sums[i] += deviation;
        t.squares[i] += deviation * deviation;
    }
}

/* Replaces a line's centre by its mean the first time, and by its scale the second. */
static void finish_lines(const Surveyor *s, LineTally t, Index count, double *lines) {
    double typical = s->survey->variation / sqrt((double)s->pca->observed);
    for (Index i = 0; i < count; i++) {
        double entries = fmax(t.counts[i], 1);
        lines[i] = s->has_means
                       ? line_scale(t.counts[i], fabs(lines[i]), sqrt(t.squares[i] / entries),
                                    typical, fabs(s->survey->median))
                       : t.sums[i] / entries;
    }
}

static bool tally_panel(const void *context, Index k, double *scratch, double *sums) {
    const Surveyor *s = context;
    const Panels *p = s->panels;
    const Survey *v = s->survey;
    Index rows = panel_rows(p, k);
    double *d = scratch, *spare = d + panels_room(p), *lines = v->rows + k * p->height;
    if (!panel_read(p, k, &s->pca->data, spare, d))
        return false;
    if (v->gross)
        winsorise_entries(rows * p->cols, v->median - WINSOR_REACH * v->spread,
                          v->median + WINSOR_REACH * v->spread, d);
    memset(spare, 0, 3 * (size_t)rows * sizeof *spare);
    for (Index j = 0; j < p->cols; j++) {
        tally_column(rows, d + j * rows, v->columns[j], tally_in(sums, p->cols), j);
        tally_rows(rows, d + j * rows, lines, tally_in(spare, rows));
    }
    finish_lines(s, tally_in(spare, rows), rows, lines);
    return true;
}

static bool measure_lines(Surveyor *s, Buffer *memory, Arena *arena) {
    const Panels *p = s->panels;
    Survey *v = s->survey;
    v->rows = arena_doubles(arena, p->rows);
    v->columns = arena_doubles(arena, p->cols);
    Pass pass = {tally_panel, s, 2 * panels_room(p) + 3 * p->height, 3 * p->cols,
                 .origin = origin_of(&s->pca->data)};
    for (int round = 0; round < 2; round++) {
        double *sums = v->rows && v->columns ? panels_run(p, &pass, memory, arena) : NULL;
        if (!sums)
            return false;
        finish_lines(s, tally_in(sums, p->cols), p->cols, v->columns);
        s->has_means = true;
    }
    double finest = -INFINITY;
    for (Index i = 0; i < p->rows + p->cols; i++)
        finest = greater(-(i < p->rows ? v->rows[i] : v->columns[i - p->rows]), finest);
    bool found = ranks_max(1, &finest, arena->error);
    v->finest = -finest;
    return found;
}

/* Levels that differ from line to line add to the variation, but not to any part that it judges. */
static bool discount_levels(const Surveyor *s, Error *error) {
    const Panels *p = s->panels;
    Survey *v = s->survey;
    double rows = vector_dot(p->rows, v->rows, v->rows);
    double columns = vector_dot(p->cols, v->columns, v->columns);
    if (!ranks_sum(1, &rows, error))
        return false;
    double within = fmin(rows / (double)p->length, columns / (double)p->cols);
    v->most_variation = BETWEEN_LINES * sqrt(within * (double)s->pca->observed);
    bool agreed = ranks_follow(sizeof v->most_variation, &v->most_variation, error);
    v->variation = fmin(v->variation, v->most_variation);
    return agreed;
}

bool survey_take(const RobustPca *pca, const Panels *panels, Buffer *memory, Arena *arena,
                 Survey *survey) {
    Surveyor s = {pca, panels, survey};
    Bulk bulk;
    if (!sample_bulk(&s, arena->error, &bulk))
        return false;
    *survey = (Survey){creal(bulk.median), bulk.spread, .most_variation = INFINITY};
    Pass pass = {measure_panel, &s, panels_room(panels), SURVEY_SUMS, SIZES, origin_of(&pca->data)};
    const double *sums = panels_run(panels, &pass, memory, arena);
    if (!sums)
        return false;
    conclude(&s, bulk, sums);
    return !robust_pca_is_constrained(pca) || survey->variation == 0 ||
           (measure_lines(&s, memory, arena) && discount_levels(&s, arena->error));
}
