/* Problem types: one file a type, behind one table. A type builds a graph and names its outputs;
 * it knows nothing of how the graph is solved. */
#ifndef FALC_PROBLEM_TYPES_TYPE_H
#define FALC_PROBLEM_TYPES_TYPE_H

#include "problem/apply.h"
#include "problem/builder.h"

typedef bool CreateExtras(const Problem *problem, const Point *point, Arena *arena,
                          Outputs *outputs);

/* What a type writes besides its variables, their factors and the duals. */
typedef struct {
    /* Both append to `outputs`; the first gives shapes only. */
    void (*foresee)(const Problem *problem, Outputs *outputs);
    CreateExtras *create;
    /* Sets *wrong to the name of a stored output that does not follow from the point. */
    bool (*check)(const Problem *problem, const Point *point, const Outputs *stored, Arena *arena,
                  const char **wrong);
    /* Optional: the summary's rank, where it is not that of a variable. */
    Index (*rank)(const Problem *problem, const Outputs *outputs);
} Extras;

/* The check of outputs that the point determines: they are made again, and compared. */
bool extras_check_by_creating(CreateExtras *create, const Problem *problem, const Point *point,
                              const Outputs *stored, Arena *arena, const char **wrong);

struct ProblemType {
    const Key *keys;
    bool (*build)(Builder *builder);
    const Extras *extras; /* or NULL */
    /* Optional: these two take the place of driver_solve and driver_recall, and call them. They are
     * for work that goes with every way of solving, such as a refit. */
    bool (*solve)(Problem *problem, const Start *start, const Monitor *monitor, Arena *arena,
                  Solution *solution);
    bool (*recall)(Problem *problem, const StoredResult *result, Arena *arena);
    /* Optional: adds figures to the summary, and perhaps warnings to the problem. It is also given
     * the stored outputs of a result that is being verified, once `extras` has checked them. */
    bool (*assess)(Problem *problem, const Outputs *outputs, Arena *arena, Figures *figures);
    /* Optional: the memory that the type needs beyond its data, given that of the solve. */
    double (*bytes)(const Problem *problem, double of_solve);
    /* Optional: adds the warnings that go by the status, the rank or the nonzeros. */
    bool (*advise)(Problem *problem, const Solution *solution, const Statistics *statistics,
                   Arena *arena);
    /* Why each variable may come out as zero, and the cure. */
    const char *if_zero[2];
    const Applier *applier; /* NULL if its results cannot be applied */
};

extern const ProblemType TYPE_BP, TYPE_PCP, TYPE_SPCP, TYPE_COMPLETION, TYPE_HANKEL, TYPE_SYSID,
    TYPE_NUCLEAR, TYPE_SPCA, TYPE_COMPOSITE;

extern const Choice PROBLEM_TYPES[];

/* An Outputs has room for this many beyond the variables, their rays and the duals. */
enum { MAX_EXTRA_OUTPUTS = 32 };

static inline void outputs_add(Outputs *outputs, const char *name, Matrix matrix) {
    outputs->items[outputs->count++] = (NamedMatrix){name, matrix};
}

static inline void outputs_promise(Outputs *outputs, const char *name, Shape shape) {
    outputs_add(outputs, name, matrix_view(shape, NULL));
}

/* The relative difference that rounding may leave between two ways to the same output. */
#define ROUNDING 1e-8

/* A singular value below this share of the largest is within the error of an ordinary solve. */
#define NEGLIGIBLE 1e-4

#endif
