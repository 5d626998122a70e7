#include "proof/panels/evaluator.h"

#include "base/ranks.h"
#include "linalg/spectral_bound.h"
#include "proof/tolerances.h"

static const double SLACK_SHARE = 0.02; /* of the allowed gap, that the spectral bound may cost */

Index panel_evaluator_memory(const Panels *p) {
    Index lanes = index_min(tile_lanes(), p->count), room = panels_room(p);
    return index_max(lanes * (ENTRY_PANELS * room + p->cols), p->cols * p->cols + 3 * room) +
           room / 4;
}

static bool takes(const Form *form, const Point *point) {
    (void)form;
    return point->variables[0].dense.lazy != NULL;
}

static void *create(Form *form, FunctionContext *context, const Settings *settings) {
    Arena *arena = context->workspace.arena;
    PanelEvaluator *p = ARENA_NEW(arena, PanelEvaluator, 1);
    RobustPca *pca = ARENA_NEW(arena, RobustPca, 1);
    double *terms = arena_doubles(arena, form->atom_count);
    if (!p || !pca || !terms || !robust_pca_find(form, arena, pca)) {
        error_set(arena->error, ERROR_INPUT, "only a robust PCA can be proved by panels");
        return NULL;
    }
    *p = (PanelEvaluator){pca,
                          settings,
                          panels_of(pca->data.shape),
                          .arena = arena,
                          .terms = terms,
                          .term_count = form->atom_count};
    bool created = buffer_reserve(&p->memory, panel_evaluator_memory(&p->panels), arena) &&
                   survey_take(pca, &p->panels, &p->memory, arena, &p->survey) &&
                   (!pca->selects || packing_create(&p->panels, &pca->data, arena, &p->packing));
    p->variation = p->survey.variation;
    return created ? p : NULL;
}

static double term_at_size(const RobustPca *pca, Index i, double size) {
    return size * (i == pca->low_term      ? pca->nuclear
                   : i == pca->sparse_term ? pca->l1
                                           : pca->squares * size);
}

static double natural_term(void *self, Index i) {
    const PanelEvaluator *p = self;
    return term_at_size(p->pca, i, p->variation);
}

static double natural_objective(void *self) {
    const PanelEvaluator *p = self;
    double size = p->survey.norm;
    return size * (p->pca->nuclear + p->pca->l1 + p->pca->squares * size);
}

static double typical_share(const PanelEvaluator *p, double variation) {
    double even = sqrt((double)p->pca->observed) * p->survey.spread;
    return p->survey.rows ? fmin(1, even / variation) : 1;
}

Resolution panel_foresee_resolution(const PanelEvaluator *p, double nuclear, double rest) {
    const RobustPca *pca = p->pca;
    double variation = p->survey.variation;
    double least = fmin(fmax(nuclear, pca->nuclear * variation), fmax(rest, pca->l1 * variation));
    if (pca->squares > 0)
        least = fmin(least, pca->squares * variation * variation);
    least = fmax(least, LEAST_TERM_SHARE * (nuclear + rest));
    return (Resolution){.gap = 1 / least, .typical_share = typical_share(p, variation)};
}

/* Sets `terms`, and returns their sum. */
static double sum_terms(const PanelEvaluator *p) {
    const RobustPca *pca = p->pca;
    double squares = pca->squares * p->entries.miss.squares;
    for (Index i = 0; i < p->term_count; i++)
        p->terms[i] = i == pca->fit_term && pca->fit == FIT_SQUARES ? squares : NAN;
    p->terms[pca->low_term] = pca->nuclear * p->nuclear_norm;
    p->terms[pca->sparse_term] = pca->l1 * p->entries.outliers;
    return p->terms[pca->low_term] + p->terms[pca->sparse_term] + squares;
}

typedef struct {
    const PanelEvaluator *p;
    const Matrix *dual;
} GramPass;

static bool add_gram(const void *context, Index k, double *scratch, double *gram) {
    const PanelEvaluator *p = ((const GramPass *)context)->p;
    const Matrix *dual = ((const GramPass *)context)->dual;
    Index room = panels_room(&p->panels);
    double *y = scratch, *spare = y + room, *d = spare + room;
    bool is_packed = !shape_equal(dual->shape, p->panels.shape);
    if ((is_packed && !panel_read(&p->panels, k, &p->pca->data, spare, d)) ||
        !panel_read_dual(p, k, dual, d, spare, y))
        return false;
    tile_add_gram(tile_of(y, DOUBLE, panel_rows(&p->panels, k), p->panels.cols), NULL, gram);
    return true;
}

/* |Y|_2 from above, by Y^T Y. The first rank finds it, and sends it to the others. */
static bool bound_spectral_norm(PanelEvaluator *p, const PanelPoint *point, double slack,
                                double *norm) {
    Index n = p->panels.cols;
    Arena scratch = arena_create(p->arena->error);
    Pass pass = {add_gram, &(GramPass){p, &point->dual}, 3 * panels_room(&p->panels), n * n,
                 .origin = origin_of(&point->dual)};
    double *gram = panel_evaluator_run(p, pass);
    SpectralHint hint = {point->short_factor.cols, point->short_factor.at, slack};
    if (gram && ranks_first())
        *norm = spectral_bound_of_gram(&(Workspace){.arena = &scratch}, (Shape){n, n}, gram, hint);
    bool found = gram && !scratch.exhausted;
    arena_free(&scratch);
    return found && ranks_follow(sizeof *norm, norm, p->arena->error);
}

/* -fit*(y) - <y, D> for y over the gauge. */
static double bound_of(const RobustPca *pca, const Entries *e, double gauge) {
    double conjugate =
        pca->fit == FIT_SQUARES
            ? e->dual.squares / gauge / (4 * pca->squares)
            : pca->radius * fit_norm(pca, e->dual.sum, e->dual.most, e->dual.squares);
    return -(conjugate + e->pairing) / gauge;
}

static double miss_of(const RobustPca *pca, const Entries *e) {
    double norm = fit_norm(pca, e->miss.most, e->miss.sum, e->miss.squares);
    return robust_pca_is_constrained(pca) ? greater(0, norm - pca->radius) : 0;
}

/* A miss of an l2 or l1 ball is spread over the entries in proportion. */
static Miss line_miss(const RobustPca *pca, const Entries *e) {
    Miss line = e->line;
    double miss = miss_of(pca, e);
    if (pca->fit != FIT_LINF_BALL)
        line.share *= miss > 0 ? miss / (miss + pca->radius) : 0;
    return line;
}

static PanelPoint read_point(const PanelEvaluator *p, const Point *given) {
    const RobustPca *pca = p->pca;
    PanelPoint point = panel_point_of(&given->variables[pca->low]);
    if (pca->sparse != NONE)
        point.sparse = given->variables[pca->sparse].dense;
    point.dual = given->duals[pca->fit_term];
    return point;
}

/* The share of the objective that the spectral bound may give away: a little of the gap that would
 * resolve the least term. With gross outliers, the bound that matters is on far less than this
 * objective. */
static double affordable_slack(const PanelEvaluator *p, double objective) {
    double nuclear = p->terms[p->pca->low_term], rest = p->survey.gross ? 0 : objective - nuclear;
    Resolution r = panel_foresee_resolution(p, nuclear, rest);
    double share =
        fmin(TERM_TOLS / (r.gap * (nuclear + rest)), fmin(1, TERM_TOLS * r.typical_share));
    if (p->survey.gross)
        share = fmin(share, 1 / sqrt((double)p->pca->observed));
    return fmax(SLACK_SHARE * share * p->settings->tol, PROOF_ROUNDING);
}

/* The multipliers balance if both norms have -y, where y is that of the fit. So y is divided by
 * gauge = max(1, max |y_ij| / l1, |y|_2 / nuclear), which puts it in both dual balls. */
static bool evaluate(void *self, const Point *given, Evidence *e) {
    PanelEvaluator *p = self;
    const RobustPca *pca = p->pca;
    const Entries *sums = &p->entries;
    PanelPoint point = read_point(p, given);
    double spectral_norm = NAN;
    if (!panel_nuclear_norm(p, &point, &p->nuclear_norm) ||
        !entries_sum(p, &point, (Winsorising){INFINITY, 0}, &p->entries))
        return false;
    double objective = sum_terms(p);
    if (!bound_spectral_norm(p, &point, affordable_slack(p, objective), &spectral_norm))
        return false;
    p->gauge = greater(fmax(1, sums->dual.most / pca->l1), spectral_norm / pca->nuclear);
    *e = (Evidence){.objective = objective,
                    .infeasibility = relative(miss_of(pca, sums), p->survey.data_scale),
                    .bound = bound_of(pca, sums, p->gauge),
                    .error = SUM_ROUNDING * sums->products / p->gauge,
                    .magnitude = sums->products / p->gauge,
                    .dual_residual = 1 - 1 / p->gauge,
                    .nonzeros = (Index)sums->nonzeros};
    return true;
}

static bool winsorise_entries(PanelEvaluator *p, const PanelPoint *point) {
    Sizes fit;
    Winsorising winsorising;
    if (!entries_of_fit(p, point, &fit) || !panel_noise_level(p, point, &winsorising.noise))
        return false;
    p->variation = clamp(sqrt(fit.squares), p->survey.variation, p->survey.most_variation);
    winsorising.reach = WINSOR_REACH * fmax(fit.most, p->survey.spread) + winsorising.noise;
    return entries_sum(p, point, winsorising, &p->entries);
}

static bool break_down(void *self, const Point *given, const Certificate *c, Breakdown *parts) {
    PanelEvaluator *p = self;
    const RobustPca *pca = p->pca;
    PanelPoint point = read_point(p, given);
    bool is_gross = p->survey.gross;
    if (is_gross && !winsorise_entries(p, &point))
        return false;
    double total = sum_terms(p);
    double bound = is_gross ? fmax(bound_of(pca, &p->entries, p->gauge), 0) : c->dual_bound;
    if (is_gross)
        p->terms[pca->sparse_term] = fmin(p->terms[pca->sparse_term], pca->l1 * p->entries.near);
    *parts = (Breakdown){.term_count = p->term_count,
                         .terms = p->terms,
                         .total = total,
                         .width = fabs(total - bound),
                         .magnitude = is_gross ? 0 : p->entries.products / p->gauge,
                         .rest = {.miss = line_miss(pca, &p->entries),
                                  .typical_share = typical_share(p, p->variation)}};
    return true;
}

const Evaluator EVALUATOR_PANELS = {takes,
                                    create,
                                    evaluate,
                                    break_down,
                                    natural_term,
                                    natural_objective,
                                    .always_breaks_down = true};
