/* The solver's face: solve a model, judge a point, or tell what a solve would do. */
#ifndef FALC_ENGINE_ENGINE_H
#define FALC_ENGINE_ENGINE_H

#include "engine/settings.h"
#include "model/model.h"
#include "model/point.h"
#include "model/series.h"

#include <math.h>

typedef enum {
    STATUS_OPTIMAL,
    STATUS_ITERATION_LIMIT,
    STATUS_TIME_LIMIT,
    STATUS_UNCERTIFIED,
    STATUS_INFEASIBLE, /* the point's duals are the ray that proves it */
    STATUS_UNBOUNDED,  /* the point is feasible, and a ray of descent leads on from it */
    STATUS_INTERRUPTED,
} Status;

/* The largest miss of a constraint in one row or column of its data, over that line's scale. */
typedef struct {
    double share;
    Index term, line;
    bool is_column;
} Miss;

/* How well the parts are resolved, each on its own scale. It is measured only at a point that is
 * feasible; zeros find no fault. */
typedef struct {
    double gap, size;      /* objective less bound, over the size of the least term */
    Index term;            /* which that is */
    bool lost_in_rounding; /* of the others, so that `size` is larger than it */
    double typical_share;  /* of the objective, that is owed to no level and no large line */
    double nothing;        /* the objective of residuals that are next to rounding; 0 if unknown */
    Miss miss;
    double far_bound; /* how many times further out than the other data one lies; 0 if unknown */
    double blur;      /* the relative rounding error of the residuals */
} Resolution;

/* A figure that does not exist is NAN. */
typedef struct {
    double objective, infeasibility;
    double dual_bound, gap; /* NAN where no dual-feasible point could be restored */
    double dual_residual;   /* decides in their place */
    Resolution resolution;
} Certificate;

/* What a step tells the log, where no bound has been proved. */
static inline Certificate certificate_estimate(double objective, double infeasibility, double gap) {
    return (Certificate){objective, infeasibility, NAN, gap, gap};
}

typedef struct {
    Index outer_iterations, iterations, svds;
} Counts;

typedef struct {
    Counts counts;
    double seconds, lambda;
    Index rank;          /* of the last shrinkage, or -1 */
    Certificate figures; /* cheap estimates, without a bound, unless `checked` */
    bool checked;
} Progress;

/* `report` is called after every step; by returning false it ends the solve as interrupted. */
typedef struct {
    bool (*report)(void *context, const Progress *progress);
    void *context;
} Monitor;

enum { MAX_METHODS = 16 };

/* The methods that ran, in the order in which they first did. Starts zeroed. */
typedef struct {
    const char *names[MAX_METHODS];
    Index count;
} MethodNames;

/* Does nothing if the name is there already. */
void method_names_add(MethodNames *methods, const char *name);

typedef struct {
    Status status;
    MethodNames methods;
    Point point;
    Certificate certificate;
    Counts counts;
    Settings settings; /* as used: threads resolved, and the paper's constants under its schedule */
    double seconds;
} Solution;

/* False only on an error; a solve that stops short still has a status and its best point. `start`
 * and `monitor` may be NULL, and so may the arrays of any variable or dual in `start`; those
 * present have the model's shapes. */
bool engine_solve(const Model *model, const Settings *settings, const Point *start,
                  const Monitor *monitor, Arena *arena, Solution *solution);

/* The same, as one of a series of solves that share norms and factorisations; or NULL. */
bool engine_solve_in(Series *series, const Model *model, const Settings *settings,
                     const Point *start, const Monitor *monitor, Arena *arena, Solution *solution);

/* The certificate of a given point, by plain dense arithmetic where the size allows. */
bool engine_verify(const Model *model, const Settings *settings, const Point *point, Arena *arena,
                   Certificate *certificate);

/* Whether the point's duals prove that the constraints cannot be met. */
bool engine_verify_infeasible(const Model *model, const Point *point, Arena *arena, bool *proved);

/* Whether the objective falls for ever along the point's ray, while the constraints stay met. */
bool engine_verify_unbounded(const Model *model, const Point *point, Arena *arena, bool *proved);

/* Whether the gap and the infeasibility are within tol and feas_tol. */
bool certificate_meets_tolerances(const Certificate *certificate, const Settings *settings);

typedef enum { ALL_RESOLVED, TERM_UNRESOLVED, LINE_UNRESOLVED, POINT_BLURRED } Unresolved;

Unresolved certificate_unresolved(const Certificate *certificate, const Settings *settings);

/* Both of those: what `optimal` promises. */
bool certificate_holds(const Certificate *certificate, const Settings *settings);

/* How many times it exceeds what a solve aims for, which resolves the parts more finely than is
 * promised. Infinite if a figure is missing. */
double certificate_shortfall(const Certificate *certificate, const Settings *settings);

/* Whether it holds, by a bound, and does not fall short of that aim. */
bool certificate_meets_aim(const Certificate *certificate, const Settings *settings);

/* The two halves of the shortfall: what a smaller gap would mend, and what a smaller infeasibility
 * would. */
double certificate_gap_shortfall(const Certificate *certificate, const Settings *settings);
double certificate_miss_shortfall(const Certificate *certificate, const Settings *settings);

typedef struct {
    const char **lines; /* the lowering and the fast paths chosen, in words */
    Index line_count;
    double bytes;  /* the memory a solve needs beyond the model's data */
    bool factored; /* the only variable is kept as factors */
} Explanation;

/* Takes no memory of the problem's size, unless it looks `closely`: at how far a finisher's sparse
 * factor fills in. */
bool engine_explain(const Model *model, const Settings *settings, bool closely, Arena *arena,
                    Explanation *explanation);

/* "optimal", "iteration_limit", ... */
const char *status_name(Status status);

#endif
