/* Norms, penalties and sets: one file a kind, behind one table. A set is the function that is 0
 * inside it and infinite outside. Where a decomposition fails, results are NAN.
 *
 * On complex values an entrywise norm is that of the moduli. Arrays are still of doubles, and the
 * two parts of an entry must be given the same step. */
#ifndef FALC_PROX_FUNCTION_H
#define FALC_PROX_FUNCTION_H

#include "base/vectorised.h"
#include "linalg/lapack.h"
#include "linalg/level.h"

typedef struct FunctionKind FunctionKind;
typedef struct ConicForm ConicForm;

/* A function as the user states it. The matrices are borrowed, dense or sparse; each has as many
 * entries as the argument, or is 1 x 1 and stands for them all. */
typedef struct {
    const FunctionKind *kind;
    double weight;               /* >= 0, or any sign for linear; sets ignore it */
    const FunctionKind *norm;    /* ball */
    double radius;               /* ball: >= 0 */
    const Matrix *lower, *upper; /* box: NULL or an infinite entry for no bound */
    const Matrix *coefficients;  /* linear */
    const Matrix *labels;        /* groups: equal labels make a group */
    double threshold;            /* huber: > 0 */
    double level;                /* quantile: between 0 and 1 */
    bool is_complex;             /* the argument; set for you when a term or a Function is made */
} FunctionSpec;

/* Shared by the functions of one solve. */
typedef struct {
    Workspace workspace;
    double accuracy; /* the relative error allowed to a shrinkage, and the slack of a bound */
    bool plain;      /* full decompositions only */
    bool thorough;   /* the next prox should be accurate by itself, and not only in the limit */
    uint64_t seed;
    Index svds, rank; /* shrinkages so far, and the rank of the last */
} FunctionContext;

/* Where the conjugate f*(y) = sup <y, x> - f(x) is finite: the slopes that f can have. A function
 * with any other domain, as y <= 1, is to be stated as a sum of these. */
typedef enum {
    DOMAIN_EVERYWHERE, /* f outgrows every slope, as squares and bounded sets do */
    DOMAIN_BOUNDED,    /* a bounded set with 0 inside: f grows linearly far out */
    DOMAIN_CONE,       /* f is an unbounded set, or outgrows every slope on one side only */
    DOMAIN_POINT,      /* f is linear */
} DualDomain;

/* Whether the multiplier (v - prox(v)) / lambda is a Clamp of v, or of its moduli. */
typedef enum {
    CLAMP_NONE,
    CLAMP_FIXED,  /* the same for every v */
    CLAMP_FITTED, /* found from the whole of v */
} ClampForm;

/* What a prox takes. A partial SVD finds only the values above a threshold. */
typedef enum { NO_DECOMPOSITION, PARTIAL_SVD, FULL_SVD, EIGENDECOMPOSITION } Decomposition;

/* What a norm is the plain sum of. Its prox sets the small ones to 0. Entries are real. */
typedef enum {
    SUMS_NOTHING,
    SUMS_ENTRIES,
    SUMS_MODULI,
    SUMS_GROUPS,
    SUMS_SINGULAR_VALUES
} Summands;

/* What the engine may rely on. Each but the domain is safe to leave out. */
typedef struct {
    DualDomain domain;
    ClampForm clamp;
    Decomposition decomposition;
    Summands sums;
    bool entrywise;         /* a sum, or for a set a product, over the doubles */
    bool absolute;          /* depends on the entries' magnitudes alone, and rises with them */
    bool euclidean;         /* depends on the l2 norm alone */
    bool quadratic;         /* f(t x) = t^2 f(x) */
    bool maximum;           /* a norm that may be as small as the l2 norm over sqrt(size) */
    bool origin, orthant;   /* the set x = 0; the set x >= 0 */
    bool scaled_prox;       /* the prox takes Step.scales */
    bool scaled_projection; /* so does a norm's projection */
} Traits;

static inline bool traits_are_squares(Traits traits) {
    return traits.quadratic && traits.euclidean;
}

/* Whether it is the l1 norm, in either field. */
static inline bool traits_are_l1(Traits traits) {
    return traits.sums == SUMS_ENTRIES || traits.sums == SUMS_MODULI;
}

/* Whether the prox gives exact zeros. */
static inline bool traits_sparsify(Traits traits) {
    return traits_are_l1(traits) || traits.sums == SUMS_GROUPS;
}

/* Whether an entry that is far out pulls no harder for being further. */
static inline bool traits_resist_outliers(Traits traits) {
    bool by_moduli = traits.absolute && traits.clamp == CLAMP_FIXED;
    return (traits.entrywise || by_moduli) && traits.domain == DOMAIN_BOUNDED;
}

typedef struct {
    FunctionSpec spec;
    Traits traits;
    Shape shape;
    Index size; /* in doubles */
    FunctionContext *context;
    void *state; /* the kind's own */
} Function;

/* Entry i steps by size x scales[i]; by size if scales is NULL. */
typedef struct {
    double size;
    const double *scales;
} Step;

static inline double step_scale(const double *scales, Index i) {
    return scales ? scales[i] : 1;
}

/* v -> slope x (what of v lies beyond +-dead), held within +-cap */
typedef struct {
    double dead, slope, cap;
} Clamp;

static inline double clamp_apply(Clamp c, double v) {
    return clamp(c.slope * (v - clamp(v, -c.dead, c.dead)), -c.cap, c.cap);
}

typedef enum { ROLE_NORM, ROLE_PENALTY, ROLE_SET } FunctionRole;

/* The entries that a kind compares by size, and that must therefore be real. */
typedef enum { ORDER_OF_NONE, ORDER_OF_FIRST, ORDER_OF_ALL } OrderedEntries;

/* Hooks leave the weight out unless they say otherwise. An `out` may be the input. */
struct FunctionKind {
    const char *name;
    FunctionRole role;
    OrderedEntries order;
    Traits traits;
    Traits (*traits_of)(const FunctionSpec *spec); /* optional, where they depend on the spec */
    FunctionSpec (*simplify)(FunctionSpec spec);   /* optional: the same as a simpler kind */
    bool (*prepare)(Function *f);                  /* optional */

    /* For a set: by how much x misses it. */
    double (*value)(const Function *f, const double *x);
    /* out = argmin f(x) + sum (x_i - v_i)^2 / (2 step_i) */
    void (*prox)(const Function *f, const double *v, Step step, double *out);
    /* On its domain, weight included. NULL for 0. */
    double (*conjugate)(const Function *f, const double *y);

    /* Norms: the dual norm, or a bound a little above it; the projection on a ball. */
    double (*dual_norm)(const Function *f, const double *y);
    void (*project)(const Function *f, const double *v, double radius, const double *scales,
                    double *out);

    /* Norms, optional, where a decomposition can be spared: the value of the last prox's result,
     * and an estimate of the dual norm. */
    double (*last_value)(const Function *f);
    double (*rough_dual_norm)(const Function *f, const double *y);

    /* Norms, optional: moves y towards the face of the dual ball that the last prox shows. */
    void (*trim_dual)(const Function *f, Trim trim, double *y);

    /* Optional: starts from the subspace in which another copy of the function last worked. */
    void (*take_hint)(const Function *f, const Function *from);

    /* Sets, optional: the size of their data, given the term's offset; for a ball, of its centre.
     */
    double (*data_scale)(const Function *f, const double *offset);

    /* The conjugate's domain, weight included, if it is a cone or is bounded; a norm's follows from
     * the hooks above. `excess` is convex and <= 0 exactly on the domain. It falls by 1 along a
     * unit of margin: in a cone that is a unit of y, and in a bounded domain the way to 0.
     * `overshoot` is y less its projection on the part of the domain that is `margin` deep. */
    double (*excess)(const Function *f, const double *y);
    void (*overshoot)(const Function *f, const double *y, double margin, double *out);

    /* Curved cones, optional: takes off y what the domain forbids once the entries within `level`
     * of 0 are 0. Sets `is_zero` to 1 at the entries that are thus decided, and else to 0. */
    void (*clear_face)(const Function *f, double level, double *y, double *is_zero);

    /* For a domain that is bounded or a point: the limit of f(t x) / t, if that is not f(x). */
    double (*recession)(const Function *f, const double *x);

    /* Roughly the value at an x of that length, unless it is that length or, for a quadratic, its
     * square. It sets the scale on which an optimum of 0 is judged. */
    double (*growth)(const FunctionSpec *spec, double length);

    /* With a ClampForm, weight included: the multiplier's clamp for min_s cap ||s||_1 + f(r + s),
     * which is f itself if cap is infinite. Optionally, the t for which -soft(r, t) is that s. */
    Clamp (*dual_clamp)(const Function *f, const double *v, double lambda, double cap);
    double (*outlier_level)(const Function *f, const double *r, double cap);

    /* Optional, for barrier steps: states f, weight included, as conic.h describes. A norm also
     * states its ball. */
    void (*conic)(const Function *f, ConicForm *form);
    void (*conic_ball)(const Function *f, double radius, ConicForm *form);
};

/* The Frobenius norm is FN_L2. */
extern const FunctionKind FN_NUCLEAR, FN_SPECTRAL, FN_L1, FN_L2, FN_LINF, FN_L21, FN_GROUPS,
    FN_SUM_SQUARES, FN_LINEAR, FN_HUBER, FN_QUANTILE;
extern const FunctionKind SET_ZERO, SET_NONNEGATIVE, SET_BOX, SET_BALL, SET_PSD, SET_SOC;

/* Every kind, then NULL. */
extern const FunctionKind *const FUNCTION_KINDS[];

bool function_specs_equal(const FunctionSpec *a, const FunctionSpec *b);

Traits function_traits(const FunctionSpec *spec);

/* Takes its memory from the context's arena. */
Function *function_create(FunctionSpec spec, Shape shape, FunctionContext *context);

/* As the kind's take_hint, if it has one. */
void function_take_hint(const Function *f, const Function *from);

/* The rest include the weight. */
double function_value(const Function *f, const double *x);
void function_prox(const Function *f, const double *v, Step step, double *out);
double function_conjugate(const Function *f, const double *y);

/* The slope far out along x, for a domain that is bounded or a point. */
double function_recession(const Function *f, const double *x);

/* For steering only: the value at the result of the last prox, and roughly the least step at which
 * a norm's prox takes y to 0. */
double function_value_after_prox(const Function *f, const double *x);
double function_vanishing_step(const Function *f, const double *y);

/* Convex, and <= 0 exactly where the conjugate is finite. Relative in a bounded domain. */
double function_dual_excess(const Function *f, const double *y);

/* out = y less its projection on the conjugate's domain, narrowed by `margin` (in the units of
 * the excess). */
void function_dual_overshoot(const Function *f, const double *y, double margin, double *out);

#endif
