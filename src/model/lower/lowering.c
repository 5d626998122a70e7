#include "model/lower/lowering.h"

static const double NEGLIGIBLE_COST = 2e7; /* a few milliseconds: not worth putting off */
static const double ENTRYWISE_COST = 20;   /* of a step's passes, for each entry of a block */

bool lowering_affords(Lowering *lowering, double cost) {
    bool now = cost > 0 && (cost <= NEGLIGIBLE_COST || lowering->heavy);
    lowering->deferred += now ? 0 : cost;
    return now;
}

Census census_of(const Form *form, bool allows_prox) {
    Census c = {.all_chains = true, .scaled_proxes = true};
    for (Index j = 0; j < form->variable_count; j++)
        c.primal_size += form->variables[j].size;
    for (const Atom *a = form->atoms; a < form->atoms + form->atom_count; a++) {
        if (a->traits.decomposition != NO_DECOMPOSITION)
            c.svd_cost += (double)a->size * (double)shape_short_side(a->term->of->shape);
        if (atom_is_block(a, allows_prox)) {
            c.lone = c.count++ == 0 ? a : NULL;
            c.dual_size += a->size;
            c.all_chains &= a->chain.variable != NONE;
            c.step_cost += 2 * expr_cost(a->term->of) + ENTRYWISE_COST * (double)a->size;
        } else if (a->implied && !a->dropped) {
            c.has_prox = true;
            c.scaled_proxes &= a->traits.scaled_prox;
        }
    }
    c.identity = c.lone && chain_is_identity(c.lone->chain) && c.primal_size == c.dual_size &&
                 !form->has_linear;
    return c;
}
