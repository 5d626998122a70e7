/* Where a command puts its matrix: on stdout, in a file of numbers, or in pictures. */
#ifndef FALC_CLI_DESTINATION_H
#define FALC_CLI_DESTINATION_H

#include "cli/command.h"
#include "io/frames.h"

/* A command's table of options starts with these, and numbers its own from DESTINATION_OPTIONS. */
enum { OPTION_OUTPUT, OPTION_LABELS, OPTION_FRAME_SIZE, OPTION_THRESHOLD, DESTINATION_OPTIONS };

#define OPTIONS_OF_DESTINATION                                                                     \
    {'o', "output", "FILE",                                                                        \
     "write FILE in the format of its extension: .mat, .mtx, .mtx.gz, .npy, .csv, .tsv, .txt or "  \
     ".dat; or through ffmpeg .png, %04d.png for each frame, .mp4, .mkv or .gif"},                 \
        {0, "labels", NULL, "put the names of the columns and rows before them"},                  \
        {0, "frame-size", "ROWSxCOLS",                                                             \
         "for pictures: each column is a frame of this size, if the data does not say"},           \
    {                                                                                              \
        0, "threshold", "T",                                                                       \
            "a mask: 255 where the size of an entry exceeds T, in any colour, and 0 elsewhere"     \
    }

typedef struct {
    const char *path; /* NULL for stdout */
    bool is_video, labelled;
    bool without_header; /* for the caller to set: a table has the rows' labels alone */
    Shape frame;         /* 0 x 0 unless given */
    Shading shading;
} Destination;

/* `input` is a file that must not be replaced, or NULL. `output` is the name of the result's output
 * that will be written, or NULL: S and outliers are shown by their size. */
bool destination_parse(const Arguments *arguments, const char *input, const char *output,
                       Error *error, Destination *destination);

/* Only a .mat keeps the name. Warnings are printed. */
bool destination_write(const Destination *destination, const char *name, Array array, Arena *arena);

#endif
