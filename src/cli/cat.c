/* falc cat: a matrix as rows of text, or converted to another format. */
#include "cli/command.h"
#include "cli/messages.h"
#include "cli/operand.h"
#include "io/frames.h"
#include "io/path.h"
#include "io/write.h"

#include <ctype.h>
#include <string.h>

enum { OUTPUT, LABELS, FRAME_SIZE, THRESHOLD };

static const Option OPTIONS[] = {
    [OUTPUT] = {'o', "output", "FILE",
                "write FILE in the format of its extension: .mat, .mtx, .mtx.gz, .npy, .csv, .tsv, "
                ".txt or .dat; or through ffmpeg .png, %04d.png for each frame, .mp4 or .gif"},
    [LABELS] = {0, "labels", NULL, "put the names of the columns and rows before them"},
    [FRAME_SIZE] = {0, "frame-size", "ROWSxCOLS",
                    "for pictures: each column is a frame of this size, if the data does not say"},
    [THRESHOLD] =
        {0, "threshold", "T",
         "a mask: 255 where the size of an entry exceeds T, in any colour, and 0 elsewhere"},
};

/* A variable keeps its name, and s.field becomes field; anything else is called X. */
static const char *name_to_write(const char *variable) {
    const char *dot = variable ? strrchr(variable, '.') : NULL, *name = dot ? dot + 1 : variable;
    for (const char *c = name; c && *c; c++)
        if (!isalnum((unsigned char)*c) && *c != '_')
            return "X";
    return name && isalpha((unsigned char)name[0]) ? name : "X";
}

static bool check_output(const Arguments *arguments, const char *output, Error *error) {
    Format format = FORMAT_TSV;
    bool is_video = output && frames_can_write(output);
    if (output)
        format_from_path(output, &format);
    if (option_text(arguments, LABELS) && (is_video || !format_is_table(format)))
        return fail_input(error, "--labels: only a table holds them; write a .csv or .tsv");
    return is_video || !option_text(arguments, FRAME_SIZE) ||
           fail_input(error, "--frame-size is for pictures; give -o a .png, .mp4 or .gif");
}

/* Three times as many entries as pixels are a frame in colour. */
static bool set_frame_size(const Arguments *arguments, Array *array, Error *error) {
    Legend *legend = &array->legend;
    Index rows = array->matrix.shape.rows;
    if (!option_text(arguments, FRAME_SIZE))
        return true;
    if (!option_shape(arguments, FRAME_SIZE, error, &legend->frame))
        return false;
    legend->color = shape_size(legend->frame) < rows;
    return (shape_size(legend->frame) <= rows && legend_frame_length(*legend) == rows) ||
           fail_input(error,
                      "--frame-size: a frame has %" PRI_INDEX
                      " pixels, but a column has %" PRI_INDEX " entries",
                      shape_size(legend->frame), rows);
}

static bool read_shading(const Arguments *arguments, const Operand *data, Error *error,
                         Shading *shading) {
    *shading = (Shading){.by_size = data->result && (strcmp(data->name, "S") == 0 ||
                                                     strcmp(data->name, "outliers") == 0),
                         .as_mask = option_text(arguments, THRESHOLD)};
    return option_number(arguments, THRESHOLD, error, &shading->threshold) &&
           (shading->threshold >= 0 || fail_input(error, "--threshold: a size is 0 or more"));
}

static bool cat(const Arguments *arguments, Arena *arena) {
    const char *output = option_text(arguments, OUTPUT);
    if (output && strcmp(output, "-") == 0)
        output = NULL;
    Operand data;
    if (!check_output(arguments, output, arena->error) ||
        !operand_parse(arguments->operands[0], arena, &data))
        return false;
    if (output && path_same_file(data.source.path, output))
        return fail_input(arena->error, "%s is the input; give -o another file", output);

    bool labelled = option_text(arguments, LABELS), is_video = output && frames_can_write(output);
    Warnings warnings = {.arena = arena}, of_writing = {.arena = arena};
    Shading shading;
    Array array;
    if (!read_shading(arguments, &data, arena->error, &shading) ||
        !operand_read(&data, labelled || is_video || shading.as_mask, arena, &warnings, &array))
        return false;
    message_warnings(NULL, &warnings);
    if (is_video) {
        bool written = set_frame_size(arguments, &array, arena->error) &&
                       frames_write(output, &array, shading, arena, &of_writing);
        message_warnings(NULL, &of_writing);
        return written;
    }
    if (shading.as_mask && !frames_mask(&array, shading.threshold, arena))
        return false;
    NamedMatrix variable = {name_to_write(data.name), array.matrix,
                            labelled ? &array.legend : NULL};
    return output ? write_matrix(output, &variable, arena) : write_rows(stdout, &variable, arena);
}

static ExitCode run(const Arguments *arguments, Arena *arena) {
    return cat(arguments, arena) ? EXIT_OK : report_failure(arena->error);
}

const Command COMMAND_CAT = {
    .name = "cat",
    .operand = "DATA",
    .summary = "print a matrix as rows, or convert it",
    .description = "Print a matrix as tab-separated rows, each number with the digits that read "
                   "back exactly. DATA is a file, file.mat:variable, table.csv:column, "
                   "RESULT:variable for a result folder, - for stdin, or a JSON object as in a "
                   "problem, such as {\"file\": \"t.csv\", \"rows\": [\"1:10\"]}.",
    .options = OPTIONS,
    .option_count = COUNT_OF(OPTIONS),
    .run = run,
};
