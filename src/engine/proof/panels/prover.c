#include "engine/proof/panels/prover.h"

#include "base/ranks.h"
#include "engine/proof/panels/entries.h"
#include "engine/proof/tolerances.h"
#include "linalg/spectral_bound.h"

static const double FINEST_TERM_AIM = 1e-4;
static const double SLACK_SHARE = 0.1; /* of the allowed gap, that the spectral bound may cost */

Index panel_prover_memory(const Panels *p) {
    Index lanes = index_min(tile_lanes(), p->count), room = panels_room(p);
    return index_max(lanes * (ENTRY_PANELS * room + p->cols), p->cols * p->cols + 3 * room) +
           room / 4;
}

bool panel_prover_create(const RobustPca *pca, const Settings *settings, Arena *arena,
                         PanelProver *p) {
    *p = (PanelProver){
        .pca = pca, .settings = settings, .panels = panels_of(pca->data.shape), .arena = arena};
    return buffer_reserve(&p->memory, panel_prover_memory(&p->panels), arena) &&
           survey_take(pca, &p->panels, &p->memory, arena, &p->survey) &&
           (!pca->selects || packing_create(&p->panels, &pca->data, arena, &p->packing));
}

/* The objective's three terms. */
typedef struct {
    double nuclear, l1, squares;
} Terms;

static double total_of(Terms terms) {
    return terms.nuclear + terms.l1 + terms.squares;
}

static Terms terms_of(const RobustPca *pca, double nuclear_norm, const Entries *e) {
    return (Terms){pca->nuclear * nuclear_norm, pca->l1 * e->outliers,
                   pca->squares * e->miss.squares};
}

/* A term that is small at the optimum is resolved on the scale that D's variation would give it. */
static Resolution least_term(const RobustPca *pca, Terms terms, double variation, double total) {
    const double sizes[] = {fmax(terms.nuclear, pca->nuclear * variation),
                            fmax(terms.l1, pca->l1 * variation),
                            fmax(terms.squares, pca->squares * variation * variation)};
    const Index names[] = {pca->low_term, pca->sparse_term, pca->fit_term};
    Resolution r = {.size = INFINITY};
    for (Index i = 0; i < COUNT_OF(sizes); i++)
        if (sizes[i] > 0 && sizes[i] < r.size)
            r = (Resolution){.size = sizes[i], .term = names[i]};
    r.lost_in_rounding = r.size < LEAST_TERM_SHARE * total;
    r.size = fmax(r.size, LEAST_TERM_SHARE * total);
    return r;
}

static double typical_share(const PanelProver *p, double variation) {
    double even = sqrt((double)p->pca->observed) * p->survey.spread;
    return p->survey.rows ? fmin(1, even / variation) : 1;
}

/* The least term is aimed at less finely than on the common path, where that alone makes S
 * accurate: at a tight tol it would cost the last steps their single precision. */
double panel_shortfall(const PanelProver *p, Certificate c) {
    double common = term_aim(p->settings->tol);
    c.resolution.gap *= common / clamp(FINEST_TERM_AIM, common, 10 * common);
    return certificate_shortfall(&c, p->settings);
}

double panel_allowed_gap(const PanelProver *p, double nuclear, double rest) {
    double total = nuclear + rest, variation = p->survey.variation;
    Certificate unit = {.objective = total, .gap = 1 / total};
    unit.resolution.gap = 1 / least_term(p->pca, (Terms){nuclear, rest}, variation, total).size;
    unit.resolution.typical_share = typical_share(p, variation);
    return total > 0 ? 1 / panel_shortfall(p, unit) : 0;
}

typedef struct {
    const PanelProver *p;
    const Matrix *dual;
} Multiplier;

static bool add_gram(const void *context, Index k, double *scratch, double *gram) {
    const PanelProver *p = ((const Multiplier *)context)->p;
    const Matrix *dual = ((const Multiplier *)context)->dual;
    Index room = panels_room(&p->panels);
    double *y = scratch, *spare = y + room, *d = spare + room;
    bool is_packed = !shape_equal(dual->shape, p->panels.shape);
    if ((is_packed && !panel_read(&p->panels, k, &p->pca->data, spare, d)) ||
        !panel_read_dual(p, k, dual, d, spare, y))
        return false;
    tile_add_gram(tile_of(y, DOUBLE, panel_rows(&p->panels, k), p->panels.cols), NULL, gram);
    return true;
}

/* The first rank's figure stands for all. */
static bool bound_spectral_norm(PanelProver *p, const PanelPoint *point, double slack,
                                double *norm) {
    Index n = p->panels.cols;
    Arena scratch = arena_create(p->arena->error);
    Pass pass = {add_gram, &(Multiplier){p, &point->dual}, 3 * panels_room(&p->panels), n * n,
                 .origin = origin_of(&point->dual)};
    double *gram = panel_prover_run(p, pass);
    SpectralHint hint = {point->short_factor.cols, point->short_factor.at, slack};
    if (gram && ranks_first())
        *norm = spectral_bound_of_gram(&(Workspace){.arena = &scratch}, (Shape){n, n}, gram, hint);
    bool found = gram && !scratch.exhausted;
    arena_free(&scratch);
    return found && ranks_follow(sizeof *norm, norm, p->arena->error);
}

/* -fit*(y) - <y, D> for y over the gauge. No term is negative, so neither is the bound. */
static double bound_of(const RobustPca *pca, const Entries *e, double gauge) {
    double conjugate =
        pca->fit == FIT_SQUARES
            ? e->dual.squares / gauge / (4 * pca->squares)
            : pca->radius * fit_norm(pca, e->dual.sum, e->dual.most, e->dual.squares);
    return fmax(-(conjugate + e->pairing) / gauge, 0);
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

static bool tame(PanelProver *p, const PanelPoint *point, Entries *entries, double *variation) {
    Sizes fit;
    Taming taming;
    if (!entries_of_fit(p, point, &fit) || !panel_noise_level(p, point, &taming.noise))
        return false;
    *variation = clamp(sqrt(fit.squares), *variation, p->survey.most_variation);
    taming.reach = WINSOR_REACH * fmax(fit.most, p->survey.spread) + taming.noise;
    return entries_sum(p, point, taming, entries);
}

/* The parts are judged with wild outliers moved in, and without their cost. */
static bool resolve(PanelProver *p, const PanelPoint *point, double nuclear_norm, Entries entries,
                    PanelProof *proof) {
    double variation = p->survey.variation;
    if (p->survey.wild && !tame(p, point, &entries, &variation))
        return false;
    Terms terms = terms_of(p->pca, nuclear_norm, &entries);
    double total = total_of(terms);
    if (p->survey.wild)
        terms.l1 = fmin(terms.l1, p->pca->l1 * entries.near);
    Resolution *r = &proof->certificate.resolution;
    *r = least_term(p->pca, terms, variation, total);
    r->gap = fabs(total - bound_of(p->pca, &entries, proof->gauge)) / r->size;
    r->typical_share = typical_share(p, variation);
    r->miss = line_miss(p->pca, &entries);
    return true;
}

bool panel_prove(PanelProver *p, const PanelPoint *point, PanelProof *proof) {
    const RobustPca *pca = p->pca;
    Entries entries;
    double nuclear_norm, spectral_norm = NAN;
    if (!panel_nuclear_norm(p, point, &nuclear_norm) ||
        !entries_sum(p, point, (Taming){INFINITY, 0}, &entries))
        return false;
    Terms terms = terms_of(pca, nuclear_norm, &entries);
    double objective = total_of(terms);
    double allowed = panel_allowed_gap(p, terms.nuclear, terms.l1 + terms.squares);
    double slack = SLACK_SHARE * relative(allowed, objective);
    if (p->survey.wild) /* the bound that matters is on far less than this objective */
        slack = SLACK_SHARE * fmin(p->settings->tol / sqrt((double)pca->observed),
                                   panel_allowed_gap(p, terms.nuclear, 0) / terms.nuclear);
    if (!bound_spectral_norm(p, point, fmax(slack, PROOF_ROUNDING), &spectral_norm))
        return false;
    double gauge = greater(fmax(1, entries.dual.most / pca->l1), spectral_norm / pca->nuclear);
    double bound = bound_of(pca, &entries, gauge);
    *proof = (PanelProof){
        .certificate = {.objective = objective,
                        .infeasibility = relative(miss_of(pca, &entries), p->survey.data_scale),
                        .dual_bound = bound,
                        .gap = relative(fabs(objective - bound), fmax(objective, bound)),
                        .dual_residual = 1 - 1 / gauge},
        .gauge = gauge,
        .nonzeros = (Index)entries.nonzeros};
    return resolve(p, point, nuclear_norm, entries, proof);
}
