/* Alternating projections that bring the Fourier method's multipliers to balance in their domains.
 */
#include "methods/fourier/fourier.h"

#include "linalg/vector.h"
#include "methods/lower/lowering.h"
#include "proof/tolerances.h"

#include <math.h>

/* The multiplier of a fit in the l2 norm has no bounds to keep, so it takes this many times its
 * share. */
static const double FREE_SHARE = 10;
/* Moving that of a bounded box lowers the bound by the move times the width of the box. */
static const double BOX_SHARE = 1e-3;

enum { MOST_BALANCING_STEPS = 200 };
static const double BALANCED = PROOF_ROUNDING / 10; /* which leaves the proof nothing to move */

bool polish_create(const Harmonics *h, Arena *arena, Polish *p) {
    *p = (Polish){.harmonics = h,
                  .of = ARENA_NEW(arena, Polished, h->symbol_count),
                  .gains = arena_doubles(arena, h->frequencies),
                  .imbalance = arena_doubles(arena, h->size),
                  .direction = arena_doubles(arena, h->size),
                  .preconditioned = arena_doubles(arena, h->size)};
    for (Index i = 0; p->of && i < h->symbol_count; i++) {
        Index size = h->symbols[i].atom->size;
        p->of[i] = (Polished){arena_doubles(arena, size), arena_doubles(arena, size),
                              arena_doubles(arena, size)};
    }
    return !arena->exhausted;
}

static bool is_free(const AtomSymbol *c) {
    return c->atom->traits.euclidean && c->atom->traits.domain == DOMAIN_EVERYWHERE;
}

void polish_begin(Polish *p, const Steps *steps) {
    const Harmonics *h = p->harmonics;
    double largest = 0;
    for (Index i = 0; i < h->symbol_count; i++)
        if (!is_free(&h->symbols[i]))
            largest = fmax(largest, steps->duals[i].rho * h->symbols[i].peak);
    vector_fill(h->frequencies, 0, p->gains);
    for (Index i = 0; i < h->symbol_count; i++) {
        const AtomSymbol *c = &h->symbols[i];
        p->of[i].weight = is_free(c) ? FREE_SHARE * largest / c->peak : steps->duals[i].rho;
        if (is_bounded_box(c->atom))
            p->of[i].weight *= BOX_SHARE;
        harmonics_add_symbol(h, c, p->of[i].weight, p->gains);
    }
    harmonics_invert(h, p->gains);
    p->rounds = 0;
}

static void find_imbalance(Polish *p) {
    const Harmonics *h = p->harmonics;
    vector_fill(h->size, 0, p->imbalance);
    for (Index i = 0; i < h->symbol_count; i++)
        linear_map_add_adjoint(h->symbols[i].atom->map, p->of[i].y, &p->imbalance);
}

/* By the multiple of the direction's images that comes closest to balance. */
static void move(Polish *p) {
    const Harmonics *h = p->harmonics;
    double curvature = 0, slope = vector_dot(h->size, p->imbalance, p->direction);
    for (Index i = 0; i < h->symbol_count; i++) {
        const Atom *a = h->symbols[i].atom;
        linear_map_apply(a->map, &p->direction, p->of[i].image);
        curvature += p->of[i].weight * vector_dot(a->size, p->of[i].image, p->of[i].image);
    }
    for (Index i = 0; curvature > 0 && i < h->symbol_count; i++) {
        const Polished *own = &p->of[i];
        vector_combine(h->symbols[i].atom->size, 1, own->y, -own->weight * slope / curvature,
                       own->image, own->y);
    }
}

static void extrapolate(Index size, double momentum, Polished *own) {
    double *next = own->before;
    vector_combine(size, 1 + momentum, own->y, -momentum, momentum > 0 ? next : own->y, next);
    own->before = own->y;
    own->y = next;
}

bool polish_has_time(const Polish *p, double rounds) {
    return form_has_time_for(p->harmonics->form, rounds * form_step_cost(p->harmonics->form));
}

void polish_round(Polish *p, double margin) {
    const Harmonics *h = p->harmonics;
    double momentum = fmax((double)p->rounds - 1, 0) / ((double)p->rounds + 2);
    for (Index i = 0; i < h->symbol_count; i++) {
        const Atom *a = h->symbols[i].atom;
        Polished *own = &p->of[i];
        extrapolate(a->size, momentum, own);
        if (a->traits.domain == DOMAIN_EVERYWHERE)
            continue;
        function_dual_overshoot(a->f, own->y, a->traits.domain == DOMAIN_CONE ? margin : 0,
                                own->image);
        vector_combine(a->size, 1, own->y, -1, own->image, own->y);
    }
    find_imbalance(p);
    harmonics_filter(h, p->gains, p->imbalance, p->direction);
    move(p);
    p->rounds++;
}

double polish_excess(const Polish *p) {
    const Harmonics *h = p->harmonics;
    double worst = 0;
    for (Index i = 0; i < h->symbol_count; i++) {
        const Atom *a = h->symbols[i].atom;
        double excess = function_dual_excess(a->f, p->of[i].y);
        worst = fmax(worst, a->traits.domain == DOMAIN_CONE && excess > 0 ? INFINITY : excess);
    }
    return worst;
}

double polish_value(const Polish *p) {
    const Harmonics *h = p->harmonics;
    double value = 0;
    for (Index i = 0; i < h->symbol_count; i++) {
        const Atom *a = h->symbols[i].atom;
        value -= function_conjugate(a->f, p->of[i].y) +
                 (a->offset ? vector_dot(a->size, a->offset, p->of[i].y) : 0);
    }
    return value;
}

void polish_balance(Polish *p) {
    const Harmonics *h = p->harmonics;
    double size = 0, before = INFINITY;
    for (Index i = 0; i < h->symbol_count; i++) {
        const AtomSymbol *c = &h->symbols[i];
        size = fmax(size, sqrt(c->peak) * vector_norm(c->atom->size, p->of[i].y));
    }
    for (int step = 0; step < MOST_BALANCING_STEPS && polish_has_time(p, 1); step++) {
        find_imbalance(p);
        if (!(vector_norm(h->size, p->imbalance) > BALANCED * size))
            return;
        harmonics_filter(h, p->gains, p->imbalance, p->preconditioned);
        double alignment = vector_dot(h->size, p->imbalance, p->preconditioned);
        vector_combine(h->size, 1, p->preconditioned, alignment / before, p->direction,
                       p->direction);
        before = alignment;
        move(p);
    }
}
