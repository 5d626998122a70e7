/* The panels of a figure. Each reads what it needs and draws it in the current cell. */
#ifndef FALC_CLI_PLOT_PANELS_H
#define FALC_CLI_PLOT_PANELS_H

#include "cli/plot/picture.h"
#include "cli/plot/subject.h"

typedef struct {
    Subject subject;
    Canvas canvas;
    const cJSON *legends; /* as stored; or NULL */
    Frame frame;
    bool frame_shown;
} Figure;

/* The figure's frame, in colour if the variable is. */
bool figure_frame(const Figure *figure, const char *name, Frame *frame);

/* `name` is the variable to show, or for a sweep the key of the summary. */
typedef bool Panel(Figure *figure, const char *name);

/* The gap and the infeasibility, step by step. */
Panel panel_convergence;

/* A heat map, a frame, stems or a line, as suits its shape. */
Panel panel_variable;

/* The same for a matrix kept as factors; `name` is that of its sigma. */
Panel panel_factors;

/* L + S, in the colours of L. */
Panel panel_sum;

/* Singular values as they were written, with a realization's order marked; or of a matrix. */
Panel panel_sigma, panel_spectrum;

/* The sizes of a vector's entries, largest first. */
Panel panel_magnitudes;

/* A model's impulse response and the fitted sequence, over the record h; the eigenvalues of its A.
 */
Panel panel_response, panel_poles;

/* The outputs of an identified model over the measured ones. */
Panel panel_simulation;

/* The leading columns of a matrix, as stems. */
Panel panel_columns;

/* Against a sweep's values: one figure of the summaries; their `errors`; a vector's entries. */
Panel panel_sweep_figure, panel_sweep_errors, panel_sweep_coefficients;

/* Against the penalties of a path: a vector's entries; the nonzeros or the rank; the error of
 * cross-validation, or without folds the objective. */
Panel panel_path_coefficients, panel_path_size, panel_path_error;

/* The two norms that a sweep of `penalty` or `lambda` trades against each other. */
bool has_trade_off(const Subject *sweep);
Panel panel_trade_off;

#endif
