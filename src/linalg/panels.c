#include "linalg/panels.h"

#include "base/ranks.h"

#include <errno.h>
#include <math.h>
#include <stdatomic.h>
#include <string.h>

/* A panel has about so many entries, to stay in the cache, but enough rows for a product to pay for
 * packing its other factor. Neither gives a power of two, whose columns would share cache sets. */
enum { PANEL_ENTRIES = 24000, LEAST_HEIGHT = 240, LINE = 16 };

/* Each panel adds to all of a Gram matrix, so a broad one is made taller where there are rows
 * enough. */
enum { WIDEST = 4, LEAST_PANELS = 32 };

Panels panels_of(Shape shape) {
    Panels p = {.shape = shape,
                .wide = shape.rows < shape.cols,
                .length = index_max(shape.rows, shape.cols),
                .cols = shape_short_side(shape)};
    Ranks all = ranks();
    p.first = p.length * all.own / all.count;
    p.rows = p.length * (all.own + 1) / all.count - p.first;
    Index height =
        index_max(LEAST_HEIGHT, (PANEL_ENTRIES / index_max(p.cols, 1) / LINE | 1) * LINE);
    height = index_max(height, index_min(p.cols / WIDEST, p.rows / LEAST_PANELS));
    p.height = index_max(1, index_min(height, p.rows));
    p.count = (p.rows + p.height - 1) / p.height;
    return p;
}

Window panels_window(const Panels *p, Index first, Index rows) {
    return p->wide ? (Window){0, first, {p->cols, rows}} : (Window){first, 0, {rows, p->cols}};
}

bool panel_read(const Panels *p, Index k, const Matrix *matrix, double *spare, double *out) {
    Window window = panel_window(p, k);
    if (!matrix_read(matrix, window, 0, p->wide ? spare : out))
        return false;
    if (p->wide)
        transpose(window.shape, spare, out);
    return true;
}

void panels_gather(const Panels *p, const void *array, Precision precision, double scale,
                   Window window, double *out) {
    Shape shape = window.shape;
    Index first = (p->wide ? window.col : window.row) - p->first;
    Index length = p->wide ? shape.cols : shape.rows, col = p->wide ? window.row : window.col;
    for (Index done = 0, rows; done < length; done += rows) {
        Index k = (first + done) / p->height, row = (first + done) % p->height;
        rows = index_min(length - done, panel_rows(p, k) - row);
        Tile from = tile_rows(panel_tile(p, k, array, precision, p->cols), row, rows);
        from = tile_columns(from, col, p->wide ? shape.rows : shape.cols);
        Tile to = tile_of(out, DOUBLE, shape.rows, shape.cols);
        if (p->wide)
            tile_transpose(scale, from, tile_columns(to, done, rows));
        else
            tile_convert(scale, from, tile_rows(to, done, rows));
    }
}

typedef struct {
    const Panels *panels;
    const Pass *pass;
    int lanes;
    Index sums_room, lane_room;
    double *memory;
    atomic_int cause; /* the errno of a read that failed */
} Crossing;

static void cross_lane(void *context, int lane) {
    Crossing *c = context;
    double *sums = c->memory + lane * c->lane_room;
    memset(sums, 0, (size_t)c->pass->sums * sizeof *sums);
    Index count = c->panels->count;
    for (Index k = count * lane / c->lanes; k < count * (lane + 1) / c->lanes && !c->cause; k++)
        if (!c->pass->visit(c->pass->context, k, sums + c->sums_room, sums))
            c->cause = errno ? errno : EIO;
}

static Index whole_lines(Index count) {
    return (count + LINE - 1) / LINE * LINE;
}

/* All lanes together keep no more sums than half the share has entries. If that would leave most
 * threads idle, there is one lane, and BLAS spreads its products. */
static int choose_lanes(const Panels *p, const Pass *pass) {
    Index affordable = p->rows * p->cols / (2 * pass->sums + 1);
    Index wanted = index_min(tile_lanes(), p->count);
    return (int)(2 * affordable < wanted ? 1 : index_max(1, index_min(wanted, affordable)));
}

double *panels_run(const Panels *p, const Pass *pass, Buffer *memory, Arena *arena) {
    Crossing c = {p, pass, choose_lanes(p, pass), .sums_room = whole_lines(pass->sums)};
    c.lane_room = c.sums_room + whole_lines(pass->scratch);
    double *total = c.memory = buffer_reserve(memory, c.lanes * c.lane_room, arena);
    if (!total)
        return NULL;
    tile_run_lanes(c.lanes, cross_lane, &c);
    if (c.cause) {
        error_set(arena->error, ERROR_SYSTEM, "%s: cannot read: %s",
                  pass->origin ? pass->origin : "a matrix", strerror(c.cause));
        return NULL;
    }
    for (int lane = 1; lane < c.lanes; lane++) {
        const double *sums = total + lane * c.lane_room;
        for (Index i = 0; i < pass->maxima; i++)
            total[i] = fmax(total[i], sums[i]);
        for (Index i = pass->maxima; i < pass->sums; i++)
            total[i] += sums[i];
    }
    bool shared = (pass->maxima == 0 || ranks_max(pass->maxima, total, arena->error)) &&
                  ranks_sum(pass->sums - pass->maxima, total + pass->maxima, arena->error);
    return shared ? total : NULL;
}
