#include "model/units.h"

#include "base/random.h"
#include "linalg/vector.h"

#include <math.h>

enum { WHOLE = 1 << 18, STRIP = 32 }; /* entries, and lines across those that are measured */
enum { PROBES = 24 };                 /* norms are then within about 15% */

/* Lines are uneven if the longest is so far above their geometric mean, or they scatter so much
 * about it. Below that, scaling them is as likely to cost steps as to save them. */
static const double MOST_EXCESS = 8, MOST_SCATTER = 3;
enum { MOST_ROUNDS = 8 };
static const double SETTLED = 1.5; /* the most that a round may change a row by, and be the last */
static const double ROUNDING_SQUARE = 1e-30;

/* Of lengths about their geometric mean, as factors. */
typedef struct {
    double excess, typical;
} Scatter;

static Scatter scatter_of(Index count, const double *squares) {
    double lines = 0, sum = 0, sum_of_squares = 0, most = -INFINITY;
    for (Index k = 0; k < count; k++)
        if (squares[k] > 0) {
            double order = log(squares[k]) / 2;
            lines++, sum += order, sum_of_squares += order * order, most = fmax(most, order);
        }
    double mean = sum / fmax(lines, 1), variance = sum_of_squares / fmax(lines, 1) - mean * mean;
    return (Scatter){exp(most - mean), exp(sqrt(fmax(variance, 0)))};
}

static void add_squares(const Matrix *a, Lines lines, double *squares) {
    Index rows = a->shape.rows, parts = shape_parts(a->shape);
    for (Index k = 0; a->positions && k < a->count; k++)
        squares[lines == ROWS ? a->positions[k] % rows : a->positions[k] / rows] +=
            entry_square(parts, a->values, k);
    Index most = a->count > WHOLE ? STRIP : a->count;
    Index height = lines == ROWS ? rows : index_min(rows, most);
    Index width = lines == ROWS ? index_min(a->shape.cols, most) : a->shape.cols;
    for (Index j = 0; !a->positions && j < width; j++)
        for (Index i = 0; i < height; i++)
            squares[lines == ROWS ? i : j] += entry_square(parts, a->values, i + j * rows);
}

static bool matrix_is_uneven(const Matrix *a, Lines lines, Arena *arena) {
    Index count = !a ? 0 : lines == ROWS ? a->shape.rows : a->shape.cols;
    double *squares = count > 1 && count <= a->count ? arena_doubles(arena, count) : NULL;
    if (!squares)
        return false;
    add_squares(a, lines, squares);
    Scatter scatter = scatter_of(count, squares);
    arena_release(arena, squares);
    return scatter.excess > MOST_EXCESS || scatter.typical > MOST_SCATTER;
}

bool expr_is_uneven(const Expr *expr, Lines lines, Arena *arena) {
    const Operator *op = expr->op;
    if (op && (matrix_is_uneven(op->args.left, lines, arena) ||
               matrix_is_uneven(op->args.right, lines == ROWS ? COLUMNS : ROWS, arena) ||
               (op->coefficient && matrix_is_uneven(op->args.matrix, lines, arena)) ||
               (op->scaling.uneven && matrix_is_uneven(op->args.matrix, ROWS, arena))))
        return true;
    for (Index k = 0; k < expr->input_count; k++)
        if (expr_is_uneven(expr->inputs[k], lines, arena))
            return true;
    return false;
}

/* Probe number k, scaled so that the squares of all the images add up to the norms'. Each entry is
 * divided by the root of its divisor, if there are any. */
static void fill_probe(Index size, Index k, const double *divisors, Random *random, double *probe) {
    double entry = 1 / sqrt(PROBES);
    for (Index i = 0; i < size; i++) {
        probe[i] = size <= PROBES ? i == k : random_bits(random) & 1 ? entry : -entry;
        probe[i] /= divisors ? sqrt(divisors[i]) : 1;
    }
}

static void add_columns(const Atom *a, double weight, const double *rows, double *scratch,
                        const Packed *probe, double *squares) {
    Random random = {0};
    for (Index k = 0; k < index_min(a->size, PROBES); k++) {
        fill_probe(a->size, k, rows, &random, scratch);
        vector_fill(probe->size, 0, probe->all);
        linear_map_add_adjoint(a->map, scratch, probe->of);
        for (Index j = 0; j < probe->size; j++)
            squares[j] += weight * probe->all[j] * probe->all[j];
    }
}

void atom_add_column_squares(const Atom *a, double weight, double *scratch, const Packed *probe,
                             double *squares) {
    add_columns(a, weight, NULL, scratch, probe, squares);
}

static void measure_rows(const Atom *a, const double *columns, double *scratch, const Packed *probe,
                         double *squares) {
    Random random = {0};
    vector_fill(a->size, 0, squares);
    for (Index k = 0; k < index_min(probe->size, PROBES); k++) {
        fill_probe(probe->size, k, columns, &random, probe->all);
        linear_map_apply(a->map, probe->of, scratch);
        for (Index i = 0; i < a->size; i++)
            squares[i] += scratch[i] * scratch[i];
    }
    squares_tidy(a->f->shape, vector_abs_max(a->size, squares), squares);
}

/* Sinkhorn's iteration on the squared entries, until the rows stay as they are. */
bool atom_row_squares(const Form *form, const Atom *a, Arena *arena, double *squares) {
    Packed probe, columns;
    double *scratch = arena_doubles(arena, a->size), *before = arena_doubles(arena, a->size);
    if (!scratch || !before || !packed_create(form, arena, &probe) ||
        !packed_create(form, arena, &columns))
        return false;
    measure_rows(a, NULL, scratch, &probe, squares);
    bool moves = expr_is_uneven(a->term->of, COLUMNS, arena);
    for (int round = 0; moves && round < MOST_ROUNDS; round++) {
        vector_fill(columns.size, 0, columns.all);
        add_columns(a, 1, squares, scratch, &probe, columns.all);
        squares_tidy((Shape){columns.size, 1}, vector_abs_max(columns.size, columns.all),
                     columns.all);
        vector_copy(a->size, squares, before);
        measure_rows(a, columns.all, scratch, &probe, squares);
        for (Index i = 0; i < a->size; i++)
            before[i] /= squares[i];
        moves = scatter_of(a->size, before).excess > SETTLED;
    }
    return true;
}

void squares_tidy(Shape shape, double largest, double *squares) {
    for (Index k = 0; shape.is_complex && k < shape_doubles(shape); k += 2)
        squares[k] = squares[k + 1] = (squares[k] + squares[k + 1]) / 2;
    for (Index k = 0; k < shape_doubles(shape); k++)
        if (!(squares[k] > ROUNDING_SQUARE * largest))
            squares[k] = largest > 0 ? largest : 1;
}
