#include "engine/engine.h"
#include "engine/polish.h"
#include "engine/step/anderson.h"
#include "linalg/sampling.h"
#include "model/linear_map.h"
#include "model/lower/layout.h"

#include <math.h>

enum { LINES_A_TERM = 3, OTHER_LINES = 4, ASSUMED_RANK = 30 };

typedef struct {
    const Layout *layout;
    Arena *arena;
    Outline *outline;
    bool is_auto;
} Writer;

#define SAY(writer, ...)                                                                           \
    ((writer)->outline->lines[(writer)->outline->line_count++] =                                   \
         arena_format((writer)->arena, __VA_ARGS__))

static const char *function_name(const Writer *w, const TermLayout *t) {
    const FunctionSpec *f = &t->function;
    return f->kind == &SET_BALL ? arena_format(w->arena, "%s ball", f->norm->name) : f->kind->name;
}

static const char *treatment(const Writer *w, const TermLayout *t) {
    const Layout *layout = w->layout;
    if (t->use == USE_PROX) {
        const char *name = layout->model->variables[t->chain.variable].name;
        if (layout->variables[t->chain.variable].eliminated)
            return arena_format(w->arena, "%s is minimised out, and caps a multiplier", name);
        return arena_format(w->arena, "in the prox of %s", name);
    }
    if (t->use == USE_BLOCK)
        return t->traits.clamp != CLAMP_NONE ? "a multiplier, updated in a fused entrywise pass"
                                             : "a multiplier, updated through the prox";
    return t->use == USE_SLACK    ? "a slack variable and a multiplier"
           : t->use == USE_LINEAR ? "a constant gradient"
                                  : "dropped, as its weight is 0";
}

static void describe_term(const Writer *w, Index i) {
    const TermLayout *t = &w->layout->terms[i];
    const char *name = function_name(w, t), *how = treatment(w, t);
    if (!name || !how)
        return;
    SAY(w, "%s: %s", name, how);
    if (t->whitened)
        SAY(w, "%s: rows made orthonormal by a pivoted QR", name);
    const FunctionKind *kind = t->function.kind == &SET_BALL ? t->function.norm : t->function.kind;
    if (t->use == USE_NOT || !t->traits.decomposition)
        return;
    if (w->layout->factored)
        SAY(w, "%s: kept as factors, shrunk by warm subspace steps on low rank plus sparse", name);
    else if (kind == &SET_PSD)
        SAY(w, "%s: an eigendecomposition a step, or a Cholesky test while it is idle", name);
    else if ((kind == &FN_NUCLEAR) != (t->function.kind == &SET_BALL))
        SAY(w, "%s: shrunk by a warm subspace step, the Gram matrix or a full SVD, by rank", name);
    else
        SAY(w, "%s: a full SVD a step", name);
}

static void describe(const Writer *w) {
    static const char *const METRICS[] = {
        [METRIC_SCALAR] = "one step size for each variable",
        [METRIC_DIAGONAL] = "the diagonal matrix K'K",
        [METRIC_DENSE] = "the Cholesky factor of K'K",
    };
    const Layout *layout = w->layout;
    for (Index i = 0; i < layout->model->term_count; i++)
        describe_term(w, i);
    SAY(w, "metric: %s", layout->identity ? "none needed, as K = I" : METRICS[layout->metric]);
    if (w->is_auto && polish_fit_term(layout) != NONE)
        SAY(w, "finish: an exact solve on the support, once that has settled");
    if (layout->heavy_cost > 0)
        SAY(w, "metric: a factorisation of K takes over if the steps come to cost as much");
}

/* In doubles. */
static double factored_storage(const Layout *layout) {
    Shape shape = layout->model->variables[0].shape;
    double side = (double)shape_short_side(shape);
    return 8 * (double)layout->dual_size + 8.0 * ASSUMED_RANK * (double)(shape.rows + shape.cols) +
           (sampling_fits_gram(shape) ? side * side : 0);
}

static double dense_storage(const Layout *layout) {
    const Model *model = layout->model;
    double n = (double)layout->primal_size, m = (double)layout->dual_size;
    double iterate = layout->identity ? n : n + m;
    double carried = layout->identity || layout->metric == METRIC_DIAGONAL ? m : n + 2 * m;
    double held = carried * (anderson_memory((Index)carried) + 2);
    double doubles = iterate + m + fmax(2 * iterate + m, held) + (n + 2 * m); /* with the best */
    for (Index j = 0; j < model->variable_count; j++)
        doubles += (double)shape_size(model->variables[j].shape) *
                   (layout->variables[j].eliminated ? 2 : 1);
    for (Index i = 0; i < model->term_count; i++) {
        const TermLayout *t = &layout->terms[i];
        double size = (double)shape_size(model->terms[i].of->shape);
        doubles += linear_map_storage(model->terms[i].of) +
                   (t->traits.decomposition ? 2 * size : 0) + (t->whitened ? 3 * size * n : 0);
    }
    return doubles + (layout->metric == METRIC_DENSE ? n * n : 0);
}

bool engine_outline(const Model *model, const Settings *settings, Arena *arena, Outline *outline) {
    Layout layout;
    Lowering lowering = settings->schedule == SCHEDULE_PAPER ? LOWERING_PAPER : LOWERING_LIGHT;
    if (!layout_create(model, lowering, arena, &layout))
        return false;
    double doubles = layout.factored ? factored_storage(&layout) : dense_storage(&layout);
    *outline = (Outline){
        .lines = ARENA_NEW(arena, const char *, LINES_A_TERM * model->term_count + OTHER_LINES),
        .bytes = doubles * sizeof(double),
        .factored = layout.factored};
    if (outline->lines)
        describe(&(Writer){&layout, arena, outline, lowering != LOWERING_PAPER});
    return !arena->exhausted;
}
