/* When a finisher runs: once the steps have cost about as much as it will. Whichever of the two
 * would have ended the solve sooner, the time is then at most doubled. */
#ifndef FALC_ENGINE_FINISHERS_H
#define FALC_ENGINE_FINISHERS_H

#include "methods/method.h"

/* A method, and its state once it has started. */
typedef struct {
    const Method *method;
    void *self;
} Runner;

typedef struct Finishers Finishers;

/* How the steps are doing. */
typedef enum {
    NOT_BEGUN,
    FALLING,       /* steadily, as on the way to an exact recovery */
    NEARLY_PROVED, /* within a small factor of the aim */
    CRAWLING,
    SPENT, /* they can get no further */
} Headway;

/* Those that suit the task, whose form it presolves. NULL on an error. */
Finishers *finishers_create(Task *task);

/* Counts the work of an advance, by the main method or by the finisher that is running. */
void finishers_pay(Finishers *finishers, double work);

/* The one to advance next, or NULL for the main method. One that is running goes on, unless it has
 * cost as much as one that starts afresh would. */
Runner *finishers_choose(Finishers *finishers, Runner main, Headway headway);

/* The one that is running, or NULL. */
Runner *finishers_running(Finishers *finishers);

/* Stops it. It may run again once the steps have cost as much again. */
void finishers_stop(Finishers *finishers);

void finishers_explain(Explainer *explainer, const Form *form);

#endif
