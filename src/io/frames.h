/* Video in and out a frame at a time, in memory that does not grow with its length. A frame is a
 * column as read_array gives it: see Legend. Freeing the arena ends a stream, and discards a file
 * that was not finished. Errors and warnings start with the file's name. */
#ifndef FALC_IO_FRAMES_H
#define FALC_IO_FRAMES_H

#include "io/read.h"

typedef struct FrameReader FrameReader;

/* Whether the source is a file or a pattern of pictures or video, from which nothing is chosen. */
bool frames_can_stream(const DataSource *source);

/* A lone picture is one frame. */
FrameReader *frames_open(const DataSource *source, Arena *arena, Warnings *warnings,
                         Legend *legend);

/* Fills the legend_frame_length entries of the next frame, or sets *ended. */
bool frames_next(FrameReader *reader, double *column, bool *ended);

/* How numbers become levels. They are rounded and clipped to the range from black to white. */
typedef struct {
    bool by_size; /* show the absolute value, so that what is darker than a background shows */
    bool as_mask; /* 255 where the size exceeds the threshold in any colour, else 0 */
    double threshold;
    double largest; /* of the entries, if known; it suggests white where the legend has no bits */
} Shading;

typedef struct FrameWriter FrameWriter;

/* Whether the path's extension is that of a picture or a video. */
bool frames_can_write(const char *path);

/* Whether it names a series of pictures, with %d or %04d for a number from 1. */
bool frames_are_numbered(const char *path);

FrameWriter *frames_create(const char *path, Legend legend, Shading shading, Arena *arena);
bool frames_put(FrameWriter *writer, const double *column);

/* Puts the files in place, once all of them are written. */
bool frames_finish(FrameWriter *writer, Warnings *warnings);

/* A whole array: a frame a column if its legend has frames, else one picture. Complex entries give
 * their moduli. */
bool frames_write(const char *path, const Array *array, Shading shading, Arena *arena,
                  Warnings *warnings);

/* Replaces the array by the mask that Shading describes, in which three colours make one plane. */
bool frames_mask(Array *array, double threshold, Arena *arena);

#endif
