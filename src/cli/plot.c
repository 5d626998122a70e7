/* falc plot: one figure of a result. */
#include "cli/command.h"
#include "cli/messages.h"
#include "cli/plot/figure.h"

#include <string.h>

enum { OUTPUT, FRAME_SIZE, FRAME, AXIS_X, AXIS_Y, AXIS_Z };

static const Option OPTIONS[] = {
    [OUTPUT] = {'o', "output", "FILE",
                "run gnuplot to draw FILE: .png, .svg or .pdf; a .gp file gets the script"},
    [FRAME_SIZE] =
        {0, "frame-size", "ROWSxCOLS",
         "each column is a picture of this size: show one in place of a heat map (a video's own)"},
    [FRAME] = {0, "frame", "N", "the column to show, from 1 (the middle one)"},
    [AXIS_X] = {0, "x", "COLUMN", "the column of sweep.tsv to draw across (the first key)"},
    [AXIS_Y] = {0, "y", "COLUMN", "the one to draw upwards (the next key that is no seed)"},
    [AXIS_Z] = {0, "z", "COLUMN",
                "the one whose mean gives the colour (with a truth, the share of errors under "
                "1e-3; else the objective)"},
};

static bool read_frame(const Arguments *arguments, Error *error, Frame *frame) {
    return option_shape(arguments, FRAME_SIZE, error, &frame->size) &&
           option_integer(arguments, FRAME, 1, MAX_DIMENSION, error, &frame->number);
}

static bool plot(const Arguments *arguments, Arena *arena) {
    const char *output = option_text(arguments, OUTPUT);
    const Medium *medium = NULL;
    Frame frame = {0};
    if (!read_frame(arguments, arena->error, &frame) ||
        (output && strcmp(output, "-") != 0 && !(medium = medium_of(output, arena->error))))
        return false;
    StudyAxes axes = {option_text(arguments, AXIS_X), option_text(arguments, AXIS_Y),
                      option_text(arguments, AXIS_Z)};
    Script script;
    if (!figure_script(arguments->operands[0], frame, axes, arena, &script))
        return false;
    if (medium)
        return render(script, medium, output, arena);
    fputs(script.text, stdout);
    return true;
}

static ExitCode run(const Arguments *arguments, Arena *arena) {
    return plot(arguments, arena) ? EXIT_OK : report_failure(arena->error);
}

const Command COMMAND_PLOT = {
    .name = "plot",
    .operand = "DIR",
    .summary = "draw a result, through gnuplot",
    .description = "Print a gnuplot script, with its data inline, that shows the result in DIR: "
                   "its variables, their spectrum and the convergence, the curves of a sweep, or "
                   "the heat map of a grid. "
                   "Large matrices are thinned.",
    .options = OPTIONS,
    .option_count = COUNT_OF(OPTIONS),
    .run = run,
};
