/* A panel of lines, points and stems. */
#ifndef FALC_CLI_PLOT_CHART_H
#define FALC_CLI_PLOT_CHART_H

#include "cli/plot/canvas.h"
#include "io/labels.h"

enum { MAX_SERIES = 32, COLOUR_COUNT = 6, COLOUR_GREY = -1 };

typedef enum {
    MARK_LINE,
    MARK_DASHES,
    MARK_JOINED_DOTS,
    MARK_DOTS,
    MARK_BIG_DOTS,
    MARK_RINGS,
    MARK_STEMS
} Mark;

typedef enum { KEY_HIGH_RIGHT, KEY_HIGH_CENTRE, KEY_LOW_LEFT, KEY_BESIDE } KeyPlace;

/* Points that an axis cannot show are left out, and so are stems of no height. */
typedef struct {
    const char *title; /* in the key; or NULL */
    Mark mark;
    Index colour; /* from 0, or COLOUR_GREY */
    Index count;
    const double *x, *y; /* without x, the points lie at 1, 2, ... */
    Index y_stride;      /* 0 stands for 1 */
} Curve;

typedef struct {
    const char *title;
    bool logarithmic;
    bool whole;          /* its values are counts */
    Extremes include;    /* it spans at least this, unless both ends are 0 */
    const Labels *names; /* of the places 1, 2, ... along x, shown if they are few; or NULL */
} ChartAxis;

typedef struct {
    const char *title;
    const char *if_empty; /* stands in the place of no points at all */
    KeyPlace key;
    ChartAxis x, y;
    double upright; /* a dashed line stands at this x, if it is above 0 */
    Curve series[MAX_SERIES];
    Index series_count;
} Chart;

/* Whether a logarithmic axis suits the values. */
bool spans_a_decade(Index count, const double *values);

/* 1, 2 or 5 times a power of ten, for about five tics. */
double tic_step(double span);

/* Does nothing to a chart that is full. */
void chart_add(Chart *chart, Curve series);

/* Of a long series, only the least and the greatest of each short stretch are written. */
void chart_draw(const Chart *chart, Canvas *canvas);

#endif
