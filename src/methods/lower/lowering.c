#include "methods/lower/lowering.h"

#include "linalg/blas.h"
#include "linalg/sampling.h"

static const double NEGLIGIBLE_COST = 2e7; /* a few milliseconds: not worth putting off */
static const double ENTRYWISE_COST = 20;   /* of a step's passes, for each entry of a block */
static const double PRIMAL_COST = 10;      /* and for each entry of a variable */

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

double form_step_cost(const Form *form) {
    Census census = census_of(form, true);
    return census.step_cost + census.svd_cost + PRIMAL_COST * (double)census.primal_size;
}

bool form_has_time_for(const Form *form, double multiplications) {
    return blas_can_finish(FLOPS_A_MULTIPLICATION * multiplications,
                           form->context->workspace.deadline);
}

/* A bound takes a Gram matrix and its Cholesky factor. The value of a norm takes all the singular
 * values too, unless its argument is the result of its own shrinkage. */
Flops form_flops(const Form *form, bool is_factored) {
    double products = FLOPS_A_MULTIPLICATION * census_of(form, true).step_cost;
    Flops flops = {products, products};
    for (const Atom *a = form->atoms; a < form->atoms + form->atom_count; a++) {
        Shape shape = a->term->of->shape;
        Decomposition kind = a->dropped ? NO_DECOMPOSITION : a->traits.decomposition;
        double n = (double)shape_short_side(shape), field = shape.is_complex ? 4 : 1;
        double cube = field * n * n * n, gram = field * (double)shape_size(shape) * n;
        if (kind == NO_DECOMPOSITION || (is_factored && !sampling_fits_gram(shape)))
            continue;
        flops.step += kind == PARTIAL_SVD ? 0
                      : kind == FULL_SVD  ? 20 * gram + 12 * cube
                                          : 12 * cube;
        flops.proof += cube + (is_factored ? 0 : gram);
        flops.proof += kind == PARTIAL_SVD && a->implied ? 0 : 4 * gram + 10 * cube;
    }
    return flops;
}
