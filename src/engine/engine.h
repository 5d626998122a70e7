/* The solver's face: solve a model, judge a point, or tell what a solve would do. */
#ifndef FALC_ENGINE_ENGINE_H
#define FALC_ENGINE_ENGINE_H

#include "methods/counts.h"
#include "model/model.h"
#include "model/point.h"
#include "model/series.h"
#include "proof/judge.h"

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
    double first_step_seconds; /* foreseen for one step and its proof, if that exceeded the limit */
} Solution;

/* False only on an error; a solve that stops short still has a status and its best point, which
 * is its start or 0 if the limits allow no step. `start`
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

/* Whether the point is feasible, and the objective falls for ever along its ray while the
 * constraints stay met. */
bool engine_verify_unbounded(const Model *model, const Settings *settings, const Point *point,
                             Arena *arena, bool *proved);

typedef struct {
    const char **lines; /* the lowering and the fast paths chosen, in words */
    Index line_count;
    double bytes;       /* the memory a solve needs beyond the model's data */
    bool factored;      /* the only variable is kept as factors */
    bool factored_dual; /* a multiplier is */
} Explanation;

/* Takes no memory of the problem's size, unless it looks `closely`: at how far a finisher's sparse
 * factor fills in. */
bool engine_explain(const Model *model, const Settings *settings, bool closely, Arena *arena,
                    Explanation *explanation);

#endif
