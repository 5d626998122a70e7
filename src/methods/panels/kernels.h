/* The entrywise work of the panel method, in each precision. The arrays are panels: d of the data,
 * NaN where it is missing, and x of the state. The scaled multiplier is t = clamp(d - x), or 0
 * where d is missing. A datum enters through that alone, so it may be as large as it likes. */
#ifndef FALC_METHODS_PANELS_KERNELS_H
#define FALC_METHODS_PANELS_KERNELS_H

#include "linalg/tile.h"
#include "prox/function.h"

typedef struct {
    Clamp before, after;
    double relaxation;
    double rescale;     /* the next tau over this one */
    double near, far;   /* SUM_NEAR, and the objective, count no residual as larger */
    bool noise_is_free; /* as in a ball, where the objective has no squares */
} Advance;

/* What an advance sums over the entries. The objective and its gap come multiplied by tau. */
enum {
    SUM_RESIDUAL,  /* (x + t - l)^2, which is 0 at the optimum */
    SUM_DUAL,      /* t^2 */
    SUM_NEAR,      /* |d - l| */
    SUM_OBJECTIVE, /* g(d - l) */
    SUM_GAP,       /* g(d - l) + g*(y) - y (d - l) */
    SUM_CAPPED,    /* 1 where t is at its cap, and so there is an outlier */
    SUM_ABOVE,     /* |d - x| there */
    SUM_BELOW,     /* (d - x)^2 elsewhere */
    SUM_MISS,      /* (d - l)^2 elsewhere */
    ADVANCE_SUMS,
};

typedef struct {
    /* out = x_share x + t_share t */
    void (*blend)(Index count, Clamp clamp, double x_share, double t_share, const void *d,
                  const void *x, void *out);
    /* x -= relaxation (x + t - l), and then l = x + 2 t */
    void (*advance)(Index count, const Advance *advance, const void *d, void *x, void *l,
                    double *sums);
    /* w += share (t without its cap - w), which is NaN where d is missing */
    void (*unclip)(Index count, Clamp clamp, double share, const void *d, const void *x, void *w);
    /* y = clip(w, cap), and 0 for NaN; y may be w */
    void (*clip)(Index count, double cap, const void *w, void *y);
    /* w_ij -= change_ij / (least + (1 - 2 least) p_i), where p_i is the share of row i that is
     * inside the cap. `spare` holds a column. */
    void (*correct)(Tile w, double cap, double least, const void *change, void *spare);
} Kernels;

extern const Kernels SINGLE_KERNELS, DOUBLE_KERNELS;

#endif
