/* What L's factors prove of it. */
#include "proof/panels/evaluator.h"
#include "proof/tolerances.h"

typedef struct {
    const PanelEvaluator *p;
    const PanelPoint *point;
} FactorPass;

PanelPoint panel_point_of(const Value *low) {
    Factors f = low->factors;
    if (f.lazy_v || (!f.lazy_u && panels_of(f.shape).wide))
        f = factors_transposed(f);
    return (PanelPoint){.low = low->dense,
                        .long_factor = f.lazy_u ? matrix_lazy(factors_left(&f), f.lazy_u)
                                                : matrix_view(factors_left(&f), f.u),
                        .sigma = f.sigma,
                        .short_factor = tile_of(f.v, DOUBLE, f.shape.cols, f.rank)};
}

static Tile read_long_factor(const FactorPass *f, Index k, double *out) {
    const Panels *p = &f->p->panels;
    Shape shape = {panel_rows(p, k), f->point->short_factor.cols};
    bool read =
        matrix_read(&f->point->long_factor, (Window){p->first + k * p->height, 0, shape}, 0, out);
    return tile_of(read ? out : NULL, DOUBLE, shape.rows, shape.cols);
}

VECTORISED static double squares_of(Index count, const double *values) {
    double squares = 0;
#pragma omp simd reduction(+ : squares)
    for (Index i = 0; i < count; i++)
        squares += values[i] * values[i];
    return squares;
}

static bool measure_panel(const void *context, Index k, double *scratch, double *sums) {
    Tile u = read_long_factor(context, k, scratch);
    for (Index j = 0; u.at && j < u.cols; j++)
        sums[j] += squares_of(u.rows, scratch + j * u.rows);
    return u.at != NULL;
}

bool panel_nuclear_norm(PanelEvaluator *p, const PanelPoint *point, double *norm) {
    Tile v = point->short_factor;
    const double *squares = panel_evaluator_run(
        p, (Pass){measure_panel, &(FactorPass){p, point}, p->panels.height * v.cols, v.cols,
                  .origin = origin_of(&point->long_factor)});
    *norm = 0;
    for (Index j = 0; squares && j < v.cols; j++)
        *norm +=
            fabs(point->sigma[j]) * sqrt(squares[j] * squares_of(v.rows, tile_columns(v, j, 1).at));
    return squares != NULL;
}

/* The sums are the squares of L and of its misfit, and the long factor's Gram matrix. */
static bool compare_panel(const void *context, Index k, double *scratch, double *sums) {
    const FactorPass *f = context;
    const Panels *p = &f->p->panels;
    Tile l = tile_of(scratch, DOUBLE, panel_rows(p, k), p->cols);
    double *spare = scratch + panels_room(p);
    if (!panel_read(p, k, &f->point->low, spare, l.at))
        return false;
    Tile u = read_long_factor(f, k, spare);
    if (!u.at)
        return false;
    tile_add_gram(u, NULL, sums + 2);
    scale_columns((Shape){u.rows, u.cols}, u.at, f->point->sigma, u.at);
    sums[0] += squares_of(tile_size(l), l.at);
    tile_product(-1, u, PLAIN, f->point->short_factor, TRANSPOSED, 1, l);
    sums[1] += squares_of(tile_size(l), l.at);
    return true;
}

/* Clears the upper triangle as it goes. */
static bool is_identity(Index order, double *gram) {
    bool near = true;
    for (Index j = 0; j < order; j++)
        for (Index i = 0; i <= j; i++) {
            near &= fabs(gram[i + j * order] - (i == j)) <= ORTHONORMAL;
            gram[i + j * order] = 0;
        }
    return near;
}

static bool factors_agree(PanelEvaluator *p, const PanelPoint *point, bool *agree) {
    Index rank = point->short_factor.cols;
    double *sums =
        panel_evaluator_run(p, (Pass){compare_panel, &(FactorPass){p, point},
                                      p->panels.height * (2 * p->panels.cols + rank),
                                      2 + rank * rank, .origin = origin_of(&point->low)});
    if (!sums)
        return false;
    *agree = sqrt(sums[1]) <= SAME_PRODUCT * sqrt(sums[0]) && is_identity(rank, sums + 2);
    tile_add_gram(point->short_factor, NULL, sums + 2);
    *agree &= is_identity(rank, sums + 2);
    for (Index j = 0; j < rank; j++)
        *agree &= point->sigma[j] >= (j + 1 < rank ? point->sigma[j + 1] : 0);
    return true;
}

bool panels_verify_factors(const Value *low, Arena *arena, bool *agree) {
    PanelEvaluator evaluator = {.panels = panels_of(low->dense.shape), .arena = arena};
    PanelPoint point = panel_point_of(low);
    return factors_agree(&evaluator, &point, agree);
}
