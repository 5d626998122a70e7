/* The presolve seam: which equivalent form is easier, and how does its answer map back? Variables
 * and atoms keep their numbers through every step, so a step changes only the arrays it must. */
#ifndef FALC_METHODS_PRESOLVE_PRESOLVE_H
#define FALC_METHODS_PRESOLVE_PRESOLVE_H

#include "methods/lower/lowering.h"

typedef struct PresolveKind PresolveKind;
typedef struct Reduction Reduction;

/* A form, and the chain of steps that leads to it from the user's. */
struct Reduction {
    Form form;
    const PresolveKind *kind; /* NULL for the user's own form */
    Reduction *parent;
    void *state;    /* the kind's own */
    Point point;    /* for the way back */
    Matrix *farkas; /* multipliers of the parent that show it infeasible, if any turned up */
};

/* Which methods a step helps. */
typedef enum { FOR_EVERY_METHOD, FOR_FIRST_ORDER } PresolveStage;

struct PresolveKind {
    const char *description;
    PresolveStage stage;
    bool structural; /* `reduce` needs no compiled form, and takes no memory of its size */
    bool (*suits)(const Form *form, Lowering *lowering);
    double (*doubles)(const Form *form); /* optional: the memory that it takes */
    double (*work)(const Form *form);    /* optional: its multiplications, if not put off */
    /* Edits r->form, which starts as a copy of the parent's. */
    bool (*reduce)(Reduction *r, Lowering *lowering);
    /* Both replace arrays of the point, and write to none that they were given. `forward` meets
     * missing arrays; `back` may meet NULL for the variables. A constraint may be missed by
     * `allowed_miss`, relatively, for the sake of exact zeros. Both are optional. */
    bool (*forward)(const Reduction *r, Arena *arena, Point *point);
    void (*back)(const Reduction *r, double allowed_miss, Point *point);
};

extern const PresolveKind PRESOLVE_ORTHOGONALISATION, PRESOLVE_ELIMINATION, PRESOLVE_CENTRING,
    PRESOLVE_WHITENING, PRESOLVE_EQUILIBRATION;

/* Every kind in the order in which they are tried, then NULL. */
extern const PresolveKind *const PRESOLVE_KINDS[];

/* One step, with room for `extra` variables and atoms. NULL on failure. */
Reduction *presolve_apply(Reduction *parent, const PresolveKind *kind, Index extra,
                          Lowering *lowering);

/* Every step of the stage that suits; r itself if there is none. */
Reduction *presolve(Reduction *r, PresolveStage stage, Lowering *lowering);

/* PRESOLVE_WHITENING if an equality has nearly dependent rows, as far as that is cheap to find out;
 * else r itself. A point may all but meet such rows, and yet be far from any that does. */
Reduction *presolve_if_rows_nearly_depend(Reduction *r, Arena *arena);

/* What those steps would take at once, as far as they say. */
double presolve_work(const Form *form, PresolveStage stage);

/* A point of the user's form as one of r's. */
bool presolve_point(const Reduction *r, const Point *given, Arena *arena, Point *point);

/* A point of r's form as one of `to`'s, or of the user's if that is NULL. It borrows from the given
 * point and from the steps, until the next call. */
Point postsolve(Reduction *r, const Reduction *to, double allowed_miss, Point point);

#endif
