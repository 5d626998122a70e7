#include "cli/destination.h"

#include "cli/messages.h"
#include "io/path.h"
#include "io/write.h"

#include <string.h>

static bool check_options(const Destination *to, const char *input, Error *error) {
    Format format = FORMAT_TSV;
    if (to->path)
        format_from_path(to->path, &format);
    if (to->labelled && (to->is_video || !format_is_table(format)))
        return fail_input(error, "--labels: only a table holds them; write a .csv or .tsv");
    if (!to->is_video && to->frame.rows > 0)
        return fail_input(error, "--frame-size is for pictures; give -o a .png, .mp4 or .gif");
    if (to->shading.threshold < 0)
        return fail_input(error, "--threshold: a size is 0 or more");
    return !to->path || !input || !path_same_file(input, to->path) ||
           fail_input(error, "%s is the input; give -o another file", to->path);
}

bool destination_parse(const Arguments *arguments, const char *input, const char *output,
                       Error *error, Destination *to) {
    const char *path = option_text(arguments, OPTION_OUTPUT);
    *to = (Destination){.path = path && strcmp(path, "-") != 0 ? path : NULL,
                        .is_video = path && frames_can_write(path),
                        .labelled = option_text(arguments, OPTION_LABELS),
                        .shading.by_size =
                            output && (strcmp(output, "S") == 0 || strcmp(output, "outliers") == 0),
                        .shading.as_mask = option_text(arguments, OPTION_THRESHOLD)};
    return option_shape(arguments, OPTION_FRAME_SIZE, error, &to->frame) &&
           option_number(arguments, OPTION_THRESHOLD, error, &to->shading.threshold) &&
           check_options(to, input, error);
}

/* Three times as many entries as pixels are a frame in colour. */
static bool set_frame_size(Shape frame, Array *array, Error *error) {
    Index rows = array->matrix.shape.rows;
    array->legend.frame = frame;
    array->legend.color = shape_size(frame) < rows;
    return legend_frame_length(array->legend) == rows ||
           fail_input(error,
                      "--frame-size: a frame has %" PRI_INDEX
                      " pixels, but a column has %" PRI_INDEX " entries",
                      shape_size(frame), rows);
}

bool destination_write(const Destination *to, const char *name, Array array, Arena *arena) {
    if (to->is_video) {
        Warnings warnings = {.arena = arena};
        bool written = (to->frame.rows == 0 || set_frame_size(to->frame, &array, arena->error)) &&
                       frames_write(to->path, &array, to->shading, arena, &warnings);
        message_warnings(NULL, &warnings);
        return written;
    }
    if (to->shading.as_mask && !frames_mask(&array, to->shading.threshold, arena))
        return false;
    NamedMatrix variable = {name, array.matrix, to->labelled ? &array.legend : NULL,
                            to->without_header};
    return to->path ? write_matrix(to->path, &variable, arena)
                    : write_rows(stdout, &variable, arena);
}
