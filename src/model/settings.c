#include "model/settings.h"

#include <math.h>

Settings settings_default(void) {
    const double tol = 1e-4;
    return (Settings){.tol = tol,
                      .feas_tol = settings_default_feas_tol(tol),
                      .max_iter = 100000,
                      .time_limit = INFINITY,
                      .paper = {NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN}};
}

double settings_default_feas_tol(double tol) {
    return fmin(tol, 1e-6);
}
