#include "proof/terms/lines.h"

#include "linalg/vector.h"
#include "proof/terms/probe.h"
#include "proof/tolerances.h"

/* The matrix that an atom's entries come from. */
typedef struct {
    Shape shape;
    const Index *positions; /* NULL if they are all of it */
} DataGrid;

static DataGrid grid_of(const Atom *a) {
    const Operator *op = a->term->of->op;
    return op && op->args.positions ? (DataGrid){op->input, op->args.positions}
                                    : (DataGrid){a->term->of->shape, NULL};
}

/* Entries come column by column as a rule, which spares most divisions. Starts zeroed. */
typedef struct {
    Index row, column;
} GridCursor;

static void move_to(DataGrid grid, Index k, GridCursor *cell) {
    Index position = grid.positions ? grid.positions[k] : k;
    cell->row = position - cell->column * grid.shape.rows;
    if (cell->row < 0 || cell->row >= grid.shape.rows)
        *cell = (GridCursor){position % grid.shape.rows, position / grid.shape.rows};
}

/* Sums about the first entry, so that a level does not cancel in them. */
typedef struct {
    Scalar first, sum;
    double squares, count;
} Moments;

static void add_entry(Moments *m, Scalar entry) {
    if (m->count++ == 0)
        m->first = entry;
    m->sum += entry - m->first;
    m->squares += scalar_dot(2, entry - m->first, entry - m->first);
}

double line_scale(double count, double level, double deviation, double typical, double centre) {
    double rounding = PROOF_ROUNDING * (centre + typical);
    double scale = count < LEAST_FOR_SPREAD ? fmax(level, typical)
                   : deviation > rounding   ? deviation
                   : level > rounding       ? fmin(level, typical)
                                            : typical;
    return fmax(scale, rounding / LINE_PROMISE);
}

static double deviation_of(const Moments *m) {
    Scalar mean = m->sum / m->count;
    return sqrt(fmax(m->squares / m->count - scalar_dot(2, mean, mean), 0));
}

static Scalar winsorised_datum(const Atom *a, const AtomData *d, Index k) {
    Scalar datum = scalar_at(shape_parts(a->f->shape), a->offset, k);
    double most = WINSOR_REACH * d->bulk.spread;
    double distance = d->gross ? cabs(datum - d->bulk.median) : 0;
    return distance > most ? d->bulk.median + (datum - d->bulk.median) * (most / distance) : datum;
}

static bool measure_lines(const Atom *a, const AtomData *d, Arena *arena, LineScales *scales) {
    DataGrid grid = grid_of(a);
    Index rows = grid.shape.rows, lines = rows + grid.shape.cols, count = shape_size(a->f->shape);
    Moments *moments = ARENA_NEW(arena, Moments, lines);
    double *all = arena_doubles(arena, lines);
    if (!moments || !all)
        return false;
    GridCursor cell = {0};
    for (Index k = 0; k < count; k++) {
        Scalar datum = winsorised_datum(a, d, k);
        move_to(grid, k, &cell);
        add_entry(&moments[cell.row], datum);
        add_entry(&moments[rows + cell.column], datum);
    }
    double typical = d->variation / sqrt((double)count);
    for (Index line = 0; line < lines; line++)
        all[line] = line_scale(moments[line].count, cabs(moments[line].first),
                               deviation_of(&moments[line]), typical, cabs(d->bulk.median));
    arena_release(arena, moments);
    double within = fmin(vector_norm(rows, all) / sqrt((double)rows),
                         vector_norm(grid.shape.cols, all + rows) / sqrt((double)grid.shape.cols));
    *scales = (LineScales){all, all + rows, within * sqrt((double)count)};
    return true;
}

/* share x entries */
typedef struct {
    const double *entries;
    double share;
} Excess;

static double excess_at(Excess excess, Index parts, Index k) {
    return excess.share * scalar_modulus(parts, scalar_at(parts, excess.entries, k));
}

static void measure_matrix(TermEvaluator *p, Index i, Excess excess, Miss *worst) {
    const Atom *a = &p->form->atoms[i];
    const LineScales *scales = &p->lines[i];
    DataGrid grid = grid_of(a);
    GridCursor cell = {0};
    for (Index k = 0, parts = shape_parts(a->f->shape); k < shape_size(a->f->shape); k++) {
        move_to(grid, k, &cell);
        double row = scales->rows[cell.row], column = scales->columns[cell.column];
        double miss = excess_at(excess, parts, k);
        if (miss > worst->share * lesser(row, column))
            *worst = (Miss){miss / lesser(row, column), i, row < column ? cell.row : cell.column,
                            row >= column};
    }
}

static Miss worst_row(const Atom *a, Index i, Excess excess, const double *scales, double unit) {
    Miss worst = {0};
    for (Index k = 0, parts = shape_parts(a->f->shape); k < shape_size(a->f->shape); k++) {
        double miss = excess_at(excess, parts, k);
        if (miss > worst.share * unit * scales[k])
            worst = (Miss){miss / (unit * scales[k]), i, k, false};
    }
    return worst;
}

/* An inequality's datum is a limit that someone chose, and large entries of x that are not in its
 * row do not excuse a miss. */
static bool has_limits(const Atom *a) {
    return a->traits.domain == DOMAIN_CONE && a->offset;
}

/* A row's scale is its datum, or what it makes of a point of this one's size; for a limit, of this
 * very point. Probes find that from below, so they are taken only while some row looks bad. */
static bool measure_rows(TermEvaluator *p, const Point *point, Index i, Excess excess,
                         Arena *scratch, Miss *worst) {
    const Atom *a = &p->winsor.atoms[i];
    Bulk bulk = p->winsor.data[i].bulk;
    Index parts = shape_parts(a->f->shape), count = shape_size(a->f->shape);
    double unit = bulk.spread < cabs(bulk.median) ? bulk.spread / cabs(bulk.median) : 1;
    double *scales = arena_doubles(scratch, count), largest = 0;
    for (Index k = 0; scales && a->offset && k < count; k++)
        scales[k] = cabs(scalar_at(parts, a->offset, k));
    Probe probe;
    if (!scales || !probe_create(p, point, a, scratch, &probe))
        return false;
    Miss miss = {.share = INFINITY};
    for (int taken = 0; taken < MOST_PROBES && miss.share > LINE_TOLS * p->settings->feas_tol;
         taken++) {
        const double *image = probe_evenly(&probe);
        for (Index k = 0; k < count; k++) {
            double size = cabs(scalar_at(parts, image, k));
            bool is_limit = has_limits(a) && fabs(a->offset[k]) > PROOF_ROUNDING * size;
            scales[k] = fmax(scales[k], is_limit ? 0 : size);
            largest = fmax(largest, size);
        }
        image = has_limits(a) ? probe_as_it_is(&probe) : NULL;
        for (Index k = 0; image && k < count; k++)
            scales[k] = fmax(scales[k], fabs(image[k]));
        for (Index k = 0; k < count; k++)
            scales[k] = fmax(scales[k], PROOF_ROUNDING * largest / (LINE_PROMISE * unit));
        miss = worst_row(a, i, excess, scales, unit);
    }
    *worst = miss.share > worst->share ? miss : *worst;
    return true;
}

/* The residual less its projection on the set; NULL entries if memory ran out. */
static Excess excess_of(const Atom *a, const double *residual, double miss, Arena *scratch) {
    if (a->traits.origin)
        return (Excess){residual, 1};
    if (a->traits.euclidean)
        return (Excess){residual, miss / vector_norm(a->size, residual)};
    double *beyond = arena_doubles(scratch, a->size);
    if (beyond) {
        function_prox(a->f, residual, (Step){1, NULL}, beyond);
        vector_combine(a->size, 1, residual, -1, beyond, beyond);
    }
    return (Excess){beyond, 1};
}

/* Sets that mix their entries, as cones and balls of matrices do, have no lines of their own. */
bool lines_measure_miss(TermEvaluator *p, const Point *point, Index i, const double *residual,
                        Miss *worst) {
    const Atom *a = &p->winsor.atoms[i];
    bool has_lines = (a->traits.entrywise || a->traits.clamp != CLAMP_NONE) &&
                     (a->offset || a->chain.variable == NONE);
    bool is_matrix =
        has_lines && p->winsor.data[i].variation > 0 && shape_short_side(grid_of(a).shape) > 1;
    if (is_matrix && !p->lines[i].rows &&
        !measure_lines(&p->form->atoms[i], &p->winsor.data[i], p->arena, &p->lines[i]))
        return false;
    double miss = has_lines ? function_value(a->f, residual) : 0;
    if (!(miss > 0))
        return true;
    Arena scratch = arena_create(p->arena->error);
    Excess excess = excess_of(a, residual, miss, &scratch);
    if (excess.entries && is_matrix)
        measure_matrix(p, i, excess, worst);
    bool judged =
        excess.entries && (is_matrix || measure_rows(p, point, i, excess, &scratch, worst));
    arena_free_scratch(&scratch, p->arena);
    return judged;
}
