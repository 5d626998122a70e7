#include "cli/plot/coefficients.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    Index entry, nonzeros;
    double peak;
} RankedEntry;

/* Sizes only break ties, since the entries may be in different units. */
static int by_falling_standing(const void *first, const void *second) {
    const RankedEntry *a = first, *b = second;
    if (a->nonzeros != b->nonzeros)
        return a->nonzeros < b->nonzeros ? 1 : -1;
    if (a->peak != b->peak)
        return a->peak < b->peak ? 1 : -1;
    return a->entry > b->entry ? 1 : -1;
}

static RankedEntry *rank_entries(const Matrix *history, Arena *arena) {
    Index rows = history->shape.rows;
    RankedEntry *standings = ARENA_NEW(arena, RankedEntry, rows);
    if (!standings)
        return NULL;
    for (Index k = 0; k < history->count; k++) {
        RankedEntry *standing = &standings[k % rows];
        standing->entry = k % rows;
        standing->nonzeros += history->values[k] != 0;
        standing->peak = fmax(standing->peak, fabs(history->values[k]));
    }
    qsort(standings, (size_t)rows, sizeof *standings, by_falling_standing);
    return standings;
}

static bool add_lines(const Matrix *history, const Labels *names, const double *x, Arena *arena,
                      Chart *chart) {
    const RankedEntry *standings = rank_entries(history, arena);
    if (!standings)
        return false;
    Index rows = history->shape.rows, shown = 0;
    while (shown < index_min(rows, MAX_SERIES) && standings[shown].nonzeros > 0)
        shown++;
    chart->if_empty = "all zero";
    chart->key = KEY_BESIDE;
    for (Index turn = 0; turn < shown; turn++) {
        Index k = shown > COLOUR_COUNT ? (turn + COLOUR_COUNT) % shown : turn; /* grey goes below */
        Index entry = standings[k].entry;
        Curve line = {NULL, MARK_LINE, COLOUR_GREY, history->shape.cols, x, history->values + entry,
                      rows};
        if (k < COLOUR_COUNT) {
            line.colour = k;
            line.title =
                names ? names->names[entry] : arena_format(arena, "entry %" PRI_INDEX, entry + 1);
        }
        chart_add(chart, line);
    }
    return !arena->exhausted;
}

/* Coefficients in different units compare once each is multiplied by its column's deviation. */
static bool standardize(const Subject *result, Matrix *history, Chart *chart) {
    Matrix scales;
    if (!subject_read_dense(result, "column_scales", &scales))
        return false;
    if (scales.count != history->shape.rows)
        return subject_refuse(result, "column_scales");
    for (Index k = 0; k < history->count; k++)
        history->values[k] *= scales.values[k % scales.count];
    chart->title = "Standardised coefficients";
    return true;
}

bool coefficients_add(const Subject *result, Array *history, const double *x, Chart *chart) {
    return (!subject_has(result, "column_scales") ||
            standardize(result, &history->matrix, chart)) &&
           add_lines(&history->matrix, history->legend.rows, x, result->arena, chart);
}
