/* What a run of barrier steps will take, told before anything of the problem's size is made. */
#ifndef FALC_METHODS_BARRIER_FORECAST_H
#define FALC_METHODS_BARRIER_FORECAST_H

#include "methods/barrier/newton.h"

typedef struct {
    double setup, step;    /* the work of making the program, and of a step outside its factor */
    double bytes;          /* outside the factor */
    Expense factorisation; /* at least: how far a sparse factor fills in is not known yet */
} Forecast;

/* From the atoms' traits and shapes. The form need not be compiled. */
Forecast forecast_roughly(const Form *form);

/* From the counts of their conic forms, and a few products with K. It must be compiled. */
Forecast forecast_closely(const Form *form);

/* Once the equations are set up, and their factors known. */
Forecast forecast_revise(Forecast forecast, const Newton *newton);

/* Sets them up only for that, unless the close forecast is over `most_work` or memory is short. */
Forecast forecast_by_trial(const Form *form, double most_work);

/* Of a typical run. */
Expense forecast_total(Forecast forecast);

#endif
