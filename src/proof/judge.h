/* The judge: every rule by which a status is granted. It sees only numbers, which an evaluator has
 * summed from the user's model and a point. Its constants are in tolerances.h.
 *
 * For the model min sum_i f_i(K_i x - c_i), take any multipliers y_i that balance,
 * sum_i K_i^T y_i = 0. Fenchel's inequality f(r) >= <y, r> - f*(y) then gives, for every x,
 *
 *     objective(x) >= bound = -sum_i (f_i*(y_i) + <c_i, y_i>).
 *
 * So a point whose objective is within tol of a bound is no more than that above the optimum. It
 * can be below it only by missing a constraint, which feas_tol limits. With the objective left out,
 * a bound above 0 shows that no point is feasible. */
#ifndef FALC_PROOF_JUDGE_H
#define FALC_PROOF_JUDGE_H

#include "model/settings.h"
#include "proof/certificate.h"

/* The sizes that the data suggest. They may take some products to find, and are asked for only
 * where a term or the optimum is too small to be its own scale. */
typedef struct {
    void *context;
    double (*term)(void *context, Index i); /* at an argument as large as its data's variation */
    double (*objective)(void *context);     /* at a point as large as the data demand */
} NaturalSizes;

/* The sums over a whole point. */
typedef struct {
    double objective, infeasibility;
    double bound;     /* of multipliers in their domains, or NAN if there are none */
    double error;     /* the most by which rounding and imbalance may have raised it */
    double magnitude; /* the sum of the absolute values of the products in it */
    bool has_linear;  /* else no term is negative */
    double dual_residual, condition; /* for the certificate */
    Index nonzeros;
} Evidence;

/* The parts of a feasible point; with gross outliers, those of the winsorised problem. */
typedef struct {
    Index term_count;
    const double
        *terms;       /* each one's value, without the cost of such outliers; NAN if it is none */
    double total;     /* the sum of their absolute values, with that cost */
    double width;     /* objective - bound */
    double magnitude; /* as in Evidence */
    Resolution rest;  /* all but what concerns the least term */
} Breakdown;

/* Multipliers of the constraints alone. */
typedef struct {
    double bound, error; /* as in Evidence */
    double magnitude;    /* as in Evidence, and at least size x point */
    double imbalance;    /* the norm of sum K^T y, as far as it could not be accounted for */
    double size;         /* the largest |K_i| |y_i| */
    double point;        /* the |x| that the data suggest */
} FarkasEvidence;

/* A direction d. */
typedef struct {
    double slope;     /* of the objective, far out along d */
    double magnitude; /* |d| times the size of the linear terms' gradient */
    double opposed;   /* how fast d leaves the constraints or raises a square, over |d| |K| */
} DescentEvidence;

/* |objective - bound| over the larger of the two, or over the data's scale for an optimum of 0. */
double judge_gap(double objective, double bound, const NaturalSizes *sizes, double tol);

/* A certificate without its resolution. */
Certificate judge_sums(const Evidence *evidence, const NaturalSizes *sizes, double tol);

Resolution judge_parts(const Breakdown *parts, const NaturalSizes *sizes, double tol);

/* Any bound holds for any point: the certificate of one's variables with another's multipliers. */
Certificate judge_pair(Certificate primal, const Certificate *dual, const NaturalSizes *sizes,
                       double tol);

/* Whether the gap and the infeasibility are within tol and feas_tol. */
bool certificate_meets_tolerances(const Certificate *certificate, const Settings *settings);

typedef enum { ALL_RESOLVED, TERM_UNRESOLVED, LINE_UNRESOLVED, POINT_TOO_LARGE } Unresolved;

Unresolved certificate_unresolved(const Certificate *certificate, const Settings *settings);

/* Both of those: what `optimal` promises. */
bool certificate_holds(const Certificate *certificate, const Settings *settings);

/* The verdicts. Each is STATUS_UNCERTIFIED unless the claim is proved. */
Status judge_optimal(const Certificate *certificate, const Settings *settings);
Status judge_infeasible(const FarkasEvidence *evidence);
Status judge_unbounded(const Certificate *from, const DescentEvidence *evidence,
                       const Settings *settings);

#endif
